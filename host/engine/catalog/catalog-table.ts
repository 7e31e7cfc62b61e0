import type { Session } from '../../../core/backend.js';
import { isError } from '../../../core/errors.js';
import { textLiteral } from '../../../core/sql/quote.js';
import { rowsOf } from './ask-server.js';
import { fromRow, type newRevision, type Stored, toRow } from './catalog-row.js';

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
/** The table's comment while it holds rules. Unlike the rows, it can be read while the table is locked. */
const RULES_MARK = 'holds rules';

export function isCatalogMissing(error: unknown): boolean {
  return isError(error, 'unknownTable', 'unknownDatabase');
}

export async function createCatalog(session: Session): Promise<void> {
  const columns = Object.entries(COLUMNS).map(([name, type]) => `\`${name}\` ${type}`);
  await rowsOf(session, 'CREATE DATABASE IF NOT EXISTS rowhook');
  await rowsOf(session, `CREATE TABLE IF NOT EXISTS ${TABLE} (${columns.join(', ')}) ENGINE=InnoDB`);
}

export async function readRevisions(session: Session): Promise<Map<string, string>> {
  const rows = await rowsOf(session, `SELECT name, revision FROM ${TABLE} LIMIT ${2 * MAX_ROUTINES}`);
  return new Map(rows.map(([key, revision]) => [String(key), String(revision)]));
}

/** Without keys, all rows. */
export async function readStored(session: Session, keys?: readonly string[]): Promise<Stored[]> {
  const where = keys ? `WHERE name IN (${keys.map((key) => textLiteral(key)).join(', ')})` : '';
  const rows = await rowsOf(session, `SELECT ${COLUMN_LIST} FROM ${TABLE} ${where} LIMIT ${2 * MAX_ROUTINES}`);
  return rows.map(fromRow);
}

/** As `readStored`, for those to whom a server without a catalog has an empty one. */
export function readStoredOrNone(session: Session, keys?: readonly string[]): Promise<Stored[]> {
  return readStored(session, keys).catch((error: unknown) => (isCatalogMissing(error) ? [] : Promise.reject(error)));
}

/** REPLACE needs both INSERT and DELETE, which is what OR REPLACE should need. */
export async function writeStored(
  session: Session,
  stored: ReturnType<typeof newRevision>,
  verb: 'INSERT' | 'REPLACE',
): Promise<void> {
  const literals = toRow(stored).map((cell) => (typeof cell === 'string' ? textLiteral(cell) : String(cell ?? 'NULL')));
  await rowsOf(session, `${verb} INTO ${TABLE} (${COLUMN_LIST}) VALUES (${literals.join(', ')})`);
}

/** Whether there was such a row. */
export async function deleteStored(session: Session, key: string): Promise<boolean> {
  const result = await session.query(`DELETE FROM ${TABLE} WHERE name = ${textLiteral(key)}`);
  return result.kind === 'ok' && result.affectedRows > 0;
}

/** It needs ALTER on the table, which is so the privilege that tells those who manage rules from authors of routines. */
export async function setRulesMark(session: Session, holdsRules: boolean): Promise<void> {
  if (session.flavor === 'embedded') return;
  await rowsOf(session, `ALTER TABLE ${TABLE} COMMENT '${holdsRules ? RULES_MARK : ''}'`);
}

export async function hasRuleRows(session: Session): Promise<boolean> {
  return (await rowsOf(session, `SELECT 1 FROM ${TABLE} WHERE kind = 'rule' LIMIT 1`)).length > 0;
}

/** Undefined if the comment is another one: MariaDB shows its error there when it cannot open the table. */
export async function hasRulesMark(session: Session): Promise<boolean | undefined> {
  const where = "TABLE_SCHEMA = 'rowhook' AND TABLE_NAME = 'routines'";
  const rows = await rowsOf(session, `SELECT TABLE_COMMENT FROM information_schema.TABLES WHERE ${where} LIMIT 1`);
  const comment = rows[0]?.[0] ?? '';
  return comment === '' ? false : comment === RULES_MARK || undefined;
}
