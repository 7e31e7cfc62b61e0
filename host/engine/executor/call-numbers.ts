import { type Batch, batchBytes, type Vector } from '../../../core/batch.js';
import { integerAt } from '../../../core/cells.js';
import type { SqlType } from '../../../core/sql-type.js';
import { pickRows } from '../../../core/vector-builder.js';
import type { Bound, Computation } from '../../../planner/plan/plan.js';
import type { Execution } from './execution.js';
import { KeyTable } from './key-table.js';
import { type Computed, type Failures, type OperandColumn, ScalarFlow } from './scalar-flow.js';

/** `<` is exact between the two kinds. A DECIMAL is counted in units of its last digit. */
export type Numeric = number | bigint;
/** It sorts first, and no DOUBLE of SQL is infinite. */
export const NULL_NUMBER = Number.NEGATIVE_INFINITY;

/** Equal arguments are computed once, until there are more different ones than this, or more bytes of them. */
const MAX_REMEMBERED = 1 << 17;
const MAX_REMEMBERED_BYTES = 16 << 20;
const SAFE_DIGITS = 15;

/** The results of a DETERMINISTIC call that gives numbers, for each batch of a stream. */
export class CallNumbers {
  /** The columns of the input that it reads. */
  readonly columns: readonly number[];
  readonly #flow: ScalarFlow;
  readonly #computed: Computed;
  readonly #keys: KeyTable;
  readonly #known: Numeric[] = [];
  #learning: Promise<unknown> = Promise.resolve();
  #bytes = 0;

  static async start(
    execution: Execution,
    call: Computation,
    operands: readonly OperandColumn[],
  ): Promise<CallNumbers> {
    const columns = operandsOf(call).flatMap((number) => operands[number]!.index ?? []);
    const own = operands.map((each) =>
      each.index === undefined ? each : { ...each, index: columns.indexOf(each.index) },
    );
    const flow = new ScalarFlow(execution.uses, own);
    return new CallNumbers(columns, flow, await flow.scalar(call), new KeyTable(execution.account));
  }

  private constructor(columns: readonly number[], flow: ScalarFlow, computed: Computed, keys: KeyTable) {
    this.columns = columns;
    this.#flow = flow;
    this.#computed = computed;
    this.#keys = keys;
  }

  /** It throws the error of the first row that fails, and the routine can still be called. */
  async of({ rows, vectors }: Batch): Promise<Numeric[]> {
    const args = { rows, vectors: this.columns.map((index) => vectors[index]!) };
    const isFull = this.#keys.size >= MAX_REMEMBERED || this.#bytes >= MAX_REMEMBERED_BYTES;
    // A `KeyTable` takes -0 for 0, and a routine may not.
    if (isFull || args.vectors.some(hasMinusZero)) return this.#compute(args);
    const first = this.#keys.size;
    const keys = this.#keys.number(args);
    const fresh: number[] = [];
    for (let row = 0; row < rows; row++) if (keys[row] === first + fresh.length) fresh.push(row);
    const asked = fresh.length === rows ? args : pickRows(args, fresh);
    this.#bytes += batchBytes(asked);
    const known = this.#known;
    this.#learning = Promise.all([this.#learning, this.#compute(asked)]).then(([, numbers]) => {
      for (const number of numbers) known.push(number);
    });
    await this.#learning;
    const numbers = new Array<Numeric>(rows);
    for (let row = 0; row < rows; row++) numbers[row] = known[keys[row]!]!;
    return numbers;
  }

  /** Whether a result lies within the bound, as the database would compare them. */
  test({ constant, signs }: Bound): (value: Numeric) => boolean {
    const { type } = this.#computed.column;
    const [floor, isWhole] = type.name === 'DOUBLE' ? [Number(constant), true] : inUnits(constant, scaleOf(type));
    const [below, equal, above] = [-1, isWhole ? 0 : -1, 1].map((sign) => signs.includes(sign));
    return (value) => value !== NULL_NUMBER && (value < floor ? below! : value > floor ? above! : equal!);
  }

  end(): void {
    this.#flow.end();
  }

  async #compute(args: Batch): Promise<Numeric[]> {
    if (args.rows === 0) return [];
    const failures: Failures = new Map();
    const vector = await this.#computed.of(args, failures);
    for (const error of failures.values()) throw error;
    return numbersOf(vector, this.#computed.column.type);
  }
}

function operandsOf({ args }: Computation): number[] {
  return args.flatMap(({ value, asDouble }) => {
    if (value.kind === 'call') return operandsOf(value);
    return value.kind === 'operand' ? [value.index, ...(asDouble === undefined ? [] : [asDouble])] : [];
  });
}

function hasMinusZero(vector: Vector): boolean {
  return vector.kind === 'double' && vector.values.some((value) => Object.is(value, -0));
}

function scaleOf(type: SqlType): number {
  return type.name === 'DECIMAL' ? type.scale : 0;
}

function numbersOf(vector: Vector, type: SqlType): Numeric[] {
  const numbers = new Array<Numeric>(vector.nulls.length);
  for (let row = 0; row < numbers.length; row++) {
    if (vector.nulls[row]) numbers[row] = NULL_NUMBER;
    else if (vector.kind === 'int') numbers[row] = integerAt(vector, row, type.unsigned);
    else if (vector.kind === 'double') numbers[row] = vector.values[row]!;
    else
      numbers[row] = inUnits(
        vector.data.toString('latin1', vector.offsets[row], vector.offsets[row + 1]),
        type.scale,
      )[0];
  }
  return numbers;
}

/** The decimal text times 10^scale, rounded down, and whether nothing was lost by that. */
function inUnits(text: string, scale: number): [Numeric, boolean] {
  const [whole = '', fraction = ''] = text.split('.');
  const digits = whole + fraction.slice(0, scale).padEnd(scale, '0');
  const isWhole = !/[1-9]/.test(fraction.slice(scale));
  const less = Number(!isWhole && text.startsWith('-'));
  return [digits.length <= SAFE_DIGITS ? Number(digits) - less : BigInt(digits) - BigInt(less), isWhole];
}
