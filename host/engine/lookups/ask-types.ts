import type { Column } from '../../../core/column.js';
import { type ErrorKind, errorCode, SqlError } from '../../../core/errors.js';
import type { Frame, Operand, Probe, Sql } from '../../../planner/plan/plan.js';
import type { Execution } from '../executor/execution.js';
import type { TypedOperand, Writer } from './site-keys.js';
import type { Substitution } from './substitution.js';

/** Below the limits of both servers on a select list and on a temporary table. */
export const COLUMNS_PER_QUERY = 1000;

const FATAL_KINDS: readonly ErrorKind[] = [
  ...([
    'interrupted',
    'timeout',
    'networkRead',
    'networkTimeout',
    'connectionKilled',
    'deadlock',
    'lockWaitTimeout',
  ] as const),
  ...(['outOfResources', 'outOfMemory', 'accountLimit', 'packetTooLarge', 'privilegeNeeded', 'unknown'] as const),
];
/** MySQL's own number for a statement that has run out of time. */
const EXECUTION_TIME = 3024;
const FATAL_CODES = new Set([...FATAL_KINDS.map(errorCode), EXECUTION_TIME]);

/** Whether an error of a query of our own must end the statement. All others decide nothing. */
export function isFatal(error: unknown): boolean {
  return !(error instanceof SqlError) || FATAL_CODES.has(error.code);
}

/** `ending` goes where a LIMIT would. */
export function selectIn(frame: Frame, writer: Writer, columns: readonly string[], ending = ''): string {
  const items = columns.map((column, index) => `${column} AS rowhook_${index}`);
  return `${writer.fill(frame.head)}${items.join(', ')}${writer.fill(frame.tail)}${ending}${frame.end}`;
}

/** Asks the database what types operands have where they stand. It runs nothing. */
export class TypeAsker {
  readonly #execution: Execution;
  readonly #substitution: Substitution;

  constructor(execution: Execution, substitution: Substitution) {
    this.#execution = execution;
    this.#substitution = substitution;
  }

  /** For each operand its type, or the first error that the database gave for it. */
  async ask(operands: readonly Operand[], probes: readonly Probe[]): Promise<(TypedOperand | SqlError)[]> {
    const typed: (TypedOperand | SqlError)[] = [];
    for (let start = 0; start < operands.length; start += COLUMNS_PER_QUERY) {
      const part = operands.slice(start, start + COLUMNS_PER_QUERY);
      const spellings = part.map((operand) => operand.spellings[0]!);
      const columns = part.length > 1 ? await this.describe(probes[0]!.frame, spellings) : undefined;
      for (const [index, operand] of part.entries()) {
        const column = Array.isArray(columns) ? columns[index] : undefined;
        typed.push(
          column
            ? { operand, column, spelling: spellings[index]!, isOwnScope: true }
            : await this.#askAlone(operand, probes),
        );
      }
    }
    return typed;
  }

  async describe(frame: Frame, values: readonly Sql[]): Promise<Column[] | SqlError> {
    const sql = await this.#substitution.prepare('probe', (writer) => selectIn(frame, writer, values.map(writer.fill)));
    try {
      return (await this.#execution.describe(sql)).slice(-values.length);
    } catch (error) {
      if (isFatal(error)) throw error;
      return error as SqlError;
    }
  }

  async #askAlone(operand: Operand, probes: readonly Probe[]): Promise<TypedOperand | SqlError> {
    let first: SqlError | undefined;
    for (const { frame, isOwnScope, takesOnlyColumns } of probes) {
      for (const spelling of takesOnlyColumns && !operand.isColumn ? [] : operand.spellings) {
        const answer = await this.describe(frame, [spelling]);
        if (Array.isArray(answer)) return { operand, column: answer[0]!, spelling, isOwnScope };
        first ??= answer;
      }
    }
    return first!;
  }
}
