import type { Session } from '../../../core/backend.js';
import type { Value } from '../../../core/cells.js';
import { isError, SqlError } from '../../../core/errors.js';
import { readAll } from '../../../core/result.js';
import { quoteName, textLiteral } from '../../../core/sql/quote.js';
import type { QualifiedName } from '../../../planner/definitions/catalog-object.js';
import { isServerFunction, isSyntaxWord } from '../../../planner/syntax/server-functions.js';

/** "Incorrect parameter count", "Incorrect parameters", a syntax error, and MariaDB's "Unknown data type" for CAST. */
const NATIVE_CALL_ERRORS = [1582, 1583, 1064, 4161];
/** What a server says of a call that it takes for a stored function's, with and without a current database. */
const STORED_CALL_ERRORS = [1584, 1305, 1630, 1046];
const MAX_LISTED = 100;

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

export async function databaseAccess(session: Session, database: string): Promise<'granted' | 'denied' | 'missing'> {
  try {
    await checkDatabase(session, database);
    return 'granted';
  } catch (error) {
    if (isError(error, 'databaseAccessDenied')) return 'denied';
    if (isError(error, 'unknownDatabase')) return 'missing';
    throw error;
  }
}

/** The databases in which the server has a stored program of this name that the account can see. */
export async function databasesWithStored(
  session: Session,
  word: 'FUNCTION' | 'PROCEDURE',
  { database, name }: QualifiedName,
): Promise<string[]> {
  if (session.flavor === 'embedded') return [];
  const conditions = [`ROUTINE_TYPE = '${word}'`, `ROUTINE_NAME = ${nameLiteral(name)}`];
  if (database !== undefined) conditions.push(`ROUTINE_SCHEMA = ${nameLiteral(database)}`);
  const select = `SELECT ROUTINE_SCHEMA FROM information_schema.ROUTINES WHERE ${conditions.join(' AND ')}`;
  return (await rowsOf(session, `${select} ORDER BY 1 LIMIT ${MAX_LISTED}`)).map(([found]) => String(found));
}

/** A plain literal lets information_schema look one name up, where it would otherwise open every table. */
export function nameLiteral(name: string): string {
  return /^\w+$/.test(name) ? `'${name}'` : textLiteral(name);
}

/** Whether a function of ours may not have this name. PERCENTILE_CONT is MariaDB's, and free in front of MySQL. */
export async function isReservedName(session: Session, name: string): Promise<boolean> {
  if (!isServerFunction(name.toUpperCase())) return false;
  // AGAINST and OVER are no functions, but a statement that has them before a parenthesis is no call either.
  if (session.flavor === 'embedded' || isSyntaxWord(name.toUpperCase())) return true;
  return (await kindOfCall(session, name.toUpperCase())) === 'native';
}

/**
 * What the server takes `spelling(…)` for, without running anything. Its parser refuses `f(x AS y)` with one error for
 * a native function and with another for a stored one, and accepts it only for a loadable function.
 */
export async function kindOfCall(session: Session, spelling: string): Promise<'native' | 'stored' | 'loadable'> {
  try {
    await session.describe(`SELECT ${spelling}(rowhook_no_such_column AS x)`);
  } catch (error) {
    if (error instanceof SqlError && NATIVE_CALL_ERRORS.includes(error.code)) return 'native';
    if (error instanceof SqlError && STORED_CALL_ERRORS.includes(error.code)) return 'stored';
    if (!isError(error, 'unknownColumn')) throw error;
  }
  return 'loadable';
}
