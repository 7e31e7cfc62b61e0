import type { Batch } from '../../../core/batch.js';
import { textAt } from '../../../core/cells.js';
import type { Column } from '../../../core/column.js';
import { isError } from '../../../core/errors.js';
import { readAll } from '../../../core/result.js';
import { quoteName, textLiteral } from '../../../core/sql/quote.js';
import type { SqlType } from '../../../core/sql-type.js';
import { parseType } from '../../../core/type-text.js';
import type { Execution } from './execution.js';
import type { Rows } from './rows.js';

/** Stages rows. An ENUM or SET gets its members back, so that it sorts, counts and is copied as it was. */
export async function stageRows(execution: Execution, rows: Rows): Promise<string> {
  if (!rows.columns.some(isEnum)) return execution.stage(rows);
  const batches = await execution.keep(rows);
  const columns: Column[] = [];
  for (const [index, column] of rows.columns.entries()) {
    const type = isEnum(column) ? await declaredType(execution, column) : undefined;
    columns.push(type && holdsAll(type, batches, index) ? { ...column, type } : column);
  }
  return execution.stage({ columns, batches }).catch((error: unknown) => {
    // Only a temporary table can have an ENUM.
    if (!isError(error, 'privilegeNeeded')) throw error;
    return execution.stage({ columns: rows.columns, batches });
  });
}

export function isEnum({ type }: Column): boolean {
  return type.name === 'ENUM' || type.name === 'SET';
}

async function declaredType({ session }: Execution, { type, origin }: Column): Promise<SqlType | undefined> {
  if (type.members || !origin?.schema) return undefined;
  const table = `${quoteName(origin.schema)}.${quoteName(origin.table)}`;
  try {
    const [row] = await readAll(
      await session.query(`SHOW COLUMNS FROM ${table} WHERE Field = ${textLiteral(origin.name)}`),
    );
    const text = String(row?.[1]);
    return text.toUpperCase().startsWith(`${type.name}(`) ? parseType(text) : undefined;
  } catch (error) {
    // A derived table is an origin too.
    if (isError(error, 'interrupted', 'timeout', 'networkRead')) throw error;
    return undefined;
  }
}

/** It may not: a table can hold the empty ENUM value of a failed conversion, which no strict INSERT takes. */
function holdsAll(type: SqlType, batches: Iterable<Batch>, index: number): boolean {
  const members = new Set(type.members);
  for (const { rows, vectors } of batches) {
    for (let row = 0; row < rows; row++) {
      const text = textAt(vectors[index]!, row, type);
      if (text === null || members.has(text)) continue;
      if (type.name === 'ENUM' || (text !== '' && !text.split(',').every((part) => members.has(part)))) return false;
    }
  }
  return true;
}
