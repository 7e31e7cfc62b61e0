import type { Session } from '../../../core/backend.js';
import type { Value } from '../../../core/cells.js';
import { readAll } from '../../../core/result.js';
import { quoteName } from '../../../core/sql/quote.js';

export async function rowsOf(session: Session, sql: string): Promise<Value[][]> {
  return readAll(await session.query(sql));
}

export async function currentDatabase(session: Session): Promise<string | undefined> {
  const [[database = null] = []] = await rowsOf(session, 'SELECT DATABASE() LIMIT 1');
  return database === null ? undefined : String(database);
}

/** Throws the server's 1044 unless the account has some privilege on the database, and 1049 if there is none such. */
export async function checkDatabase(session: Session, database: string): Promise<void> {
  await rowsOf(session, `SHOW CREATE DATABASE ${quoteName(database)}`);
}
