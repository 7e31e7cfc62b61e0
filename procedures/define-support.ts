import type { Batch } from '../core/batch.js';
import { CellWriter } from '../core/cell-writer.js';
import { type Value, valueAt } from '../core/cells.js';
import type { Column } from '../core/column.js';
import { messageOf, SqlError, sqlError } from '../core/errors.js';
import type { SqlType } from '../core/sql-type.js';
import { parseType } from '../core/type-text.js';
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
    throw error instanceof SqlError
      ? error
      : sqlError('routineFailed', `Error in ${routine}: ${messageOf(error)}`, error);
  }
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

export function resultWriter(routine: string, type: SqlType, rows: number): CellWriter {
  return new CellWriter({ type, label: `the result of ${routine}` }, rows);
}
