import type { Batch, Vector } from '../core/batch.js';
import { CellWriter } from '../core/cell-writer.js';
import { type Value, valueAt } from '../core/cells.js';
import type { Column } from '../core/column.js';
import { messageOf, SqlError, sqlError } from '../core/errors.js';
import type { SqlType } from '../core/sql-type.js';
import { parseType } from '../core/type-text.js';
import type { FailureListener } from './function.js';
import type { Parameter } from './language.js';

/** Names and SQL types in the order of the arguments, such as `{ net: 'DOUBLE', country: 'CHAR(2)' }`. */
export type ParameterTypes = Readonly<Record<string, string>>;

export function parseParameters(types: ParameterTypes | undefined): Parameter[] | undefined {
  return types && Object.entries(types).map(([name, type]) => ({ name, type: declaredType(type, `'${name}'`) }));
}

export function declaredType(text: string, owner: string): SqlType {
  try {
    return parseType(text);
  } catch (error) {
    throw sqlError('syntax', `The type of ${owner}, ${JSON.stringify(text)}, is not valid: ${messageOf(error)}`, error);
  }
}

/** Runs hooks. What they throw becomes an error that names the routine, unless it is a `SqlError` already. */
export function blaming<T>(routine: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw blamed(routine, error);
  }
}

/** Runs `work` for each row. When one fails, `onFailure` is told, and the others go on unless it throws. */
export function forEachRow(
  routine: string,
  rows: number,
  onFailure: FailureListener,
  work: (row: number) => void,
): void {
  for (let row = 0; row < rows; row++) {
    try {
      work(row);
    } catch (error) {
      onFailure(row, blamed(routine, error));
    }
  }
}

/** The results of `compute` for each row, with NULL for one that fails. */
export function computeRows(
  routine: string,
  type: SqlType,
  rows: number,
  onFailure: FailureListener,
  compute: (row: number) => unknown,
): Vector {
  const writer = new CellWriter({ type, label: `the result of ${routine}` }, rows);
  const skip: FailureListener = (row, error) => {
    onFailure(row, error);
    writer.writeNull();
  };
  forEachRow(routine, rows, skip, (row) => writer.write(synchronous(compute(row))));
  return writer.finish();
}

function blamed(routine: string, error: unknown): SqlError {
  return error instanceof SqlError
    ? error
    : sqlError('routineFailed', `Error in ${routine}: ${messageOf(error)}`, error);
}

/** Passes a hook's result on. An async hook would go on after its rows are gone, so it is refused. */
export function synchronous<T>(result: T): T {
  if (!(result instanceof Promise)) return result;
  result.catch(() => {});
  throw new Error('hooks cannot be async');
}

export function rowValues(batch: Batch, row: number, columns: readonly Column[]): Value[] {
  return columns.map((column, index) => valueAt(batch.vectors[index]!, row, column.type));
}
