import type { OkResult } from '../../../core/result.js';
import { type Replacement, replaceSpans } from '../../../core/sql/replace-spans.js';
import { answerLiteral } from '../../../planner/lookup/answer-table.js';
import { type ValueCall, valueCalls } from '../../../planner/plan/value-list.js';
import type { MarkedSource } from '../../../planner/syntax/find-calls.js';
import type { Signature } from '../../../planner/syntax/tree.js';
import type { Execution } from '../executor/execution.js';
import type { Rows } from '../executor/rows.js';
import { ScalarFlow } from '../executor/scalar-flow.js';
import { isFailure } from '../lookups/answer.js';
import { calculate } from '../lookups/scalar-answers.js';

const CALLS_PER_PAUSE = 512;

/** Runs an INSERT whose calls can all become literals. Undefined if the statement needs a plan. */
export async function runValueList(execution: Execution, source: MarkedSource): Promise<OkResult | Rows | undefined> {
  const calls: ValueCall[] = [];
  const batches = new Map<string, number[]>();
  const routines = new Map<Signature, number>();
  for (const call of valueCalls(source)) {
    if (!call) return undefined;
    if (!routines.has(call.routine)) routines.set(call.routine, routines.size);
    const key = `${routines.get(call.routine)} ${call.types.map(({ name }) => name)}`;
    if (!batches.get(key)?.push(calls.length)) batches.set(key, [calls.length]);
    if (calls.push(call) % CALLS_PER_PAUSE === 0) await execution.breathe();
  }
  const { session } = execution;
  const dialect = { flavor: session.flavor, ...(await session.currentSettings()) };
  const literals = new Array<Replacement>(calls.length);
  for (const places of batches.values()) {
    const { routine, types } = calls[places[0]!]!;
    const operands = types.map((type, index) => ({ column: { name: '', type, nullable: true }, index }));
    const flow = new ScalarFlow(execution.uses, operands);
    const args = types.map((_, index) => ({ label: '', value: { kind: 'operand', index } as const }));
    const computed = await flow.scalar({ kind: 'call', routine, args });
    const rows = places.map((place) => calls[place]!.row);
    const answers = await calculate(execution, computed, rows, types);
    flow.end();
    // A value goes straight into its column, so its own collation does not matter.
    const options = { type: computed.column.type, yields: true, dialect };
    for (const [index, answer] of answers.entries()) {
      // The error belongs to the moment when the database reaches the call. The plan warns of the others again.
      if (isFailure(answer)) return void execution.dropWarnings(() => true);
      const { start, end } = calls[places[index]!]!;
      const text = answerLiteral(answer, options);
      literals[places[index]!] = { start: source.tokens[start]!.start, end: source.tokens[end - 1]!.end, text };
      if ((index + 1) % CALLS_PER_PAUSE === 0) await execution.breathe();
    }
  }
  return execution.run(replaceSpans(source.sql, literals));
}
