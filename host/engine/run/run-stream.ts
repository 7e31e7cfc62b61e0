import type { Batch } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import { notSupported } from '../../../core/errors.js';
import { adaptation, takesBytes } from '../../../planner/lookup/keys.js';
import { type Computation, type Operand, operandName, type StreamedItem } from '../../../planner/plan/plan.js';
import type { RoutineHandle } from '../../runner/routine-handle.js';
import { computeColumns } from '../executor/compute-columns.js';
import type { Execution } from '../executor/execution.js';
import type { Rows } from '../executor/rows.js';
import { type OperandColumn, ScalarFlow } from '../executor/scalar-flow.js';
import type { PlanRun } from './plan-run.js';

/** Runs the statement, given its description if that is known. `ending` is a LIMIT to add. */
export type Read = (described?: readonly Column[], ending?: string) => Promise<Rows>;

/** The statement's rows, which have operands among their columns. */
export interface OperandRows extends Rows {
  readonly operands: readonly OperandColumn[];
  /** Of each operand, also one whose value is left out. */
  readonly places: readonly number[];
  readAgain(): Promise<Rows>;
}

export async function readOperands(
  run: PlanRun,
  operands: readonly Operand[],
  calls: readonly Computation[],
  needsCollations: boolean,
  read: Read,
): Promise<OperandRows> {
  const { execution, substitution } = run;
  const placesIn = (columns: readonly Column[]): number[] => {
    const byName = new Map<string, number | undefined>();
    for (const [index, { name }] of columns.entries()) byName.set(name, byName.has(name) ? undefined : index);
    return operands.map((_, index) => {
      const place = byName.get(operandName(index));
      if (place === undefined) throw notSupported(`a column named '${operandName(index)}' beside calls`, 'rename it');
      return place;
    });
  };
  const adapt = (columns: readonly Column[], roundsFloats = false): boolean => {
    const before = substitution.adaptations.size;
    placesIn(columns).forEach((place, index) => {
      const { type } = columns[place]!;
      const adapted = adaptation(operands[index]!, type, roundsFloats);
      if (adapted) substitution.adaptations.set(index, adapted.write);
    });
    return substitution.adaptations.size > before;
  };
  const constants = await run.constantsOf(operands);
  const long = await run.collector.longConstants(operands);
  for (const index of long.keys()) substitution.adaptations.set(index, () => '0');
  // A C function gets text in the column's own character set.
  const asksFirst =
    needsCollations ||
    calls.some(isNative) ||
    operands.some((operand) => operand.mayHideDigits || takesBytes(operand.parameter));
  const described = asksFirst ? await run.describe() : undefined;
  if (described) adapt(described);
  let input = await read(described);
  // An ENUM for a number, or a FLOAT as text, is rare enough to be met by a second start, so that no other statement pays for asking.
  if (adapt(input.columns, input.roundsFloats)) {
    await execution.abandon();
    input = await read(described);
  }

  const places = placesIn(input.columns);
  const columns = places.map(
    (index, number) => long.get(number) ?? { column: input.columns[index]!, index, constant: constants[number] },
  );
  return { ...input, operands: columns, places, readAgain: () => read(described) };
}

/** Computes the calls of the select list as the rows pass, and leaves the operands out. */
export async function computeItems(
  execution: Execution,
  items: readonly StreamedItem[],
  input: OperandRows,
): Promise<Rows> {
  const { places } = input;
  const flow = new ScalarFlow(execution.uses, input.operands);
  const itemAt = new Map(items.map((item) => [places[item.place]!, item]));
  const isOperand = new Set(places);
  const shown = input.columns.flatMap((_, index) => (itemAt.has(index) || !isOperand.has(index) ? [index] : []));
  const outputs = await Promise.all(
    shown.map((index) => (itemAt.has(index) ? flow.scalar(itemAt.get(index)!.computation) : index)),
  );
  for (const { text } of items) execution.record('rowhook', 'call', () => text);
  async function* batches(): AsyncGenerator<Batch> {
    yield* computeColumns(input.batches, outputs);
    flow.end();
  }
  const columns = outputs.map((output, at) =>
    typeof output === 'number' ? input.columns[output]! : { ...output.column, name: itemAt.get(shown[at]!)!.name },
  );
  return { columns, batches: batches() };
}

export function isNative({ routine, args }: Computation): boolean {
  return (
    (routine as RoutineHandle).placement === 'native' ||
    args.some(({ value }) => value.kind === 'call' && isNative(value))
  );
}
