import type { Session } from '../../core/backend.js';
import { isError } from '../../core/errors.js';
import { readAll } from '../../core/result.js';

/** The rows of a statement about a column's table, as text. None if that table cannot be seen. */
export async function askAboutTable(session: Session, sql: string): Promise<string[][]> {
  const text = (cell: unknown): string => (cell instanceof Uint8Array ? Buffer.from(cell).toString() : String(cell));
  try {
    return (await readAll(await session.query(sql))).map((row) => row.map(text));
  } catch (error) {
    // A derived table has a name too, and the account may see a view without its tables.
    if (isError(error, 'unknownTable', 'tableAccessDenied', 'columnAccessDenied')) return [];
    throw error;
  }
}
