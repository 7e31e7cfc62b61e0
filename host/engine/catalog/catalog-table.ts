import { randomUUID } from 'node:crypto';
import type { Session } from '../../../core/backend.js';
import type { Value } from '../../../core/cells.js';
import { isError, messageOf, sqlError } from '../../../core/errors.js';
import { readAll } from '../../../core/result.js';
import { textLiteral } from '../../../core/sql/quote.js';
import { TokenCursor } from '../../../core/sql/token-cursor.js';
import { parseType } from '../../../core/type-text.js';
import type { RoutineDefinition, RoutineKind, UdfReturnType } from '../../../procedures/language.js';
import { readParameters } from './routine-statements.js';
import { parametersText, returnsText } from './routine-text.js';

/** Stored with each row. A row of a later format is reported, and never guessed at. */
export const CATALOG_FORMAT = 1;
export const MAX_ROUTINES = 100_000;

const TABLE = 'rowhook.routines';
const UTF8 = 'CHARACTER SET utf8mb4 COLLATE utf8mb4_bin';
const COLUMNS = {
  name: `VARCHAR(64) ${UTF8} NOT NULL PRIMARY KEY`,
  format: 'INT NOT NULL',
  revision: `CHAR(36) ${UTF8} NOT NULL`,
  spelling: `VARCHAR(64) ${UTF8} NOT NULL`,
  kind: `VARCHAR(16) ${UTF8} NOT NULL`,
  language: `VARCHAR(64) ${UTF8} NOT NULL`,
  parameters: `MEDIUMTEXT ${UTF8}`,
  returns: `MEDIUMTEXT ${UTF8}`,
  is_deterministic: 'TINYINT NOT NULL',
  comment: `MEDIUMTEXT ${UTF8} NOT NULL`,
  file: `TEXT ${UTF8}`,
  body: `LONGTEXT ${UTF8} NOT NULL`,
};
const COLUMN_LIST = Object.keys(COLUMNS)
  .map((name) => `\`${name}\``)
  .join(', ');
const KINDS: readonly RoutineKind[] = ['procedure', 'function', 'aggregate'];
const UDF_TYPES: readonly UdfReturnType[] = ['STRING', 'INTEGER', 'REAL', 'DECIMAL'];

/** A row of the catalog. `key` is the routine's name in lower case, and `revision` is new with each CREATE. */
export type StoredRoutine = { readonly key: string; readonly revision: string } & (
  | { readonly definition: RoutineDefinition }
  | { readonly definition?: undefined; readonly fault: string }
);

export function isCatalogMissing(error: unknown): boolean {
  return isError(error, 'unknownTable', 'unknownDatabase');
}

export async function createCatalog(session: Session): Promise<void> {
  const columns = Object.entries(COLUMNS).map(([name, type]) => `\`${name}\` ${type}`);
  await run(session, 'CREATE DATABASE IF NOT EXISTS rowhook');
  await run(session, `CREATE TABLE IF NOT EXISTS ${TABLE} (${columns.join(', ')}) ENGINE=InnoDB`);
}

export async function readRevisions(session: Session): Promise<Map<string, string>> {
  const rows = await readOrNone(session, `SELECT name, revision FROM ${TABLE} LIMIT ${MAX_ROUTINES}`);
  return new Map(rows.map(([key, revision]) => [String(key), String(revision)]));
}

export async function readRoutines(session: Session, keys: readonly string[]): Promise<StoredRoutine[]> {
  const where = `name IN (${keys.map((key) => textLiteral(key)).join(', ')})`;
  const rows = await readOrNone(session, `SELECT ${COLUMN_LIST} FROM ${TABLE} WHERE ${where} LIMIT ${MAX_ROUTINES}`);
  return rows.map(fromRow);
}

/** REPLACE needs both INSERT and DELETE, which is what OR REPLACE should need. */
export async function writeRoutine(
  session: Session,
  definition: RoutineDefinition,
  verb: 'INSERT' | 'REPLACE',
): Promise<StoredRoutine> {
  const { name, kind, language, parameters, deterministic, comment, file, body } = definition;
  const stored = { key: name.toLowerCase(), revision: randomUUID(), definition };
  const cells = [
    ...[stored.key, CATALOG_FORMAT, stored.revision, name, kind, language],
    ...[parametersText(parameters), returnsText(definition), Number(deterministic), comment, file ?? null, body],
  ];
  const literals = cells.map((cell) => (typeof cell === 'string' ? textLiteral(cell) : String(cell ?? 'NULL')));
  await run(session, `${verb} INTO ${TABLE} (${COLUMN_LIST}) VALUES (${literals.join(', ')})`);
  return stored;
}

/** Whether there was such a routine. */
export async function deleteRoutine(session: Session, key: string): Promise<boolean> {
  const result = await session.query(`DELETE FROM ${TABLE} WHERE name = ${textLiteral(key)}`);
  return result.kind === 'ok' && result.affectedRows > 0;
}

async function run(session: Session, sql: string): Promise<Value[][]> {
  return readAll(await session.query(sql));
}

function readOrNone(session: Session, sql: string): Promise<Value[][]> {
  return run(session, sql).catch((error: unknown) => (isCatalogMissing(error) ? [] : Promise.reject(error)));
}

function fromRow(row: readonly Value[]): StoredRoutine {
  const [key = '', format, revision = '', ...cells] = row.map((cell) => (cell === null ? undefined : String(cell)));
  try {
    if (Number(format) !== CATALOG_FORMAT) throw sqlError('notSupported', `it has format ${format}: upgrade rowhook`);
    return { key, revision, definition: definitionOf(cells) };
  } catch (error) {
    return { key, revision, fault: messageOf(error) };
  }
}

function definitionOf(cells: readonly (string | undefined)[]): RoutineDefinition {
  const [name = '', kindText, language = '', parameters, returns, isDeterministic, comment = '', file, body = ''] =
    cells;
  const kind = KINDS.find((known) => known === kindText);
  const udfReturns = language === 'C' ? UDF_TYPES.find((known) => known === returns) : undefined;
  const lacksResult = language === 'C' ? !udfReturns : kind !== 'procedure' && returns === undefined;
  if (!kind || lacksResult) throw sqlError('unknown', 'its row in rowhook.routines is damaged');
  return {
    ...{ name, kind, language, udfReturns, body, file, comment, deterministic: isDeterministic === '1' },
    parameters: parameters === undefined ? undefined : readParameters(TokenCursor.of(`(${parameters})`)),
    returns: returns === undefined || udfReturns ? undefined : parseType(returns),
  };
}
