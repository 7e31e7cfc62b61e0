import { type SqlError, sqlError } from '../../../core/errors.js';
import { assignedSql } from '../compile/assign.js';
import { emptyScope } from '../compile/empty-scope.js';
import { groupKeySql } from '../compile/keys.js';
import { type Scope, withRelations } from '../compile/scope.js';
import { tableRelation } from '../compile/source.js';
import { selectList } from '../compile/sql-text.js';
import { compileStored } from '../compile/stored-sql.js';
import { asCondition } from '../compile/to-number.js';
import { asBytes, asText, isBytes } from '../compile/to-string.js';
import { kindOf, relocated, type Value } from '../compile/value.js';
import { columnIndex, type KeyDefinition, type Table } from '../schema/definitions.js';
import type { Statement } from '../statement.js';

// `rows` stands in FROM. It has the table's columns, c0 and on, and a column `n` that gives the rows their order.

export function rowScope(statement: Statement, table: Table, alias: string): Scope {
  return withRelations(emptyScope(statement), tableRelation(table, alias));
}

export function columnValues(table: Table, names: readonly string[], alias: string): Value[] {
  const { columns } = tableRelation(table, alias);
  return names.map((name) => columns[columnIndex(table, name)]!.value);
}

function keyValues(table: Table, { parts }: KeyDefinition, alias: string): Value[] {
  return columnValues(
    table,
    parts.map(({ column }) => column),
    alias,
  ).map((value, index) => {
    const { length } = parts[index]!;
    if (length === undefined) return value;
    return relocated(value, kindOf(value) === 'text' ? `left(${value.sql}, ${length})` : `${value.sql}[1:${length}]`);
  });
}

export function keyMatchSql(table: Table, key: KeyDefinition, left: string, right: string): string {
  const others = keyValues(table, key, right);
  return keyValues(table, key, left)
    .map((value, index) => `${groupKeySql(value)} = ${groupKeySql(others[index]!)}`)
    .join(' AND ');
}

/** What follows PARTITION BY or GROUP BY, for rows with equal keys. */
export function keyPartitionSql(table: Table, key: KeyDefinition, alias: string): string {
  return keyValues(table, key, alias).map(groupKeySql).join(', ');
}

/** A row's rank among those with its key, from 1. Keys with a NULL equal no other. */
export function keyRankSql(table: Table, key: KeyDefinition, alias: string, direction = 'ASC'): string {
  const values = keyValues(table, key, alias);
  const rank = `row_number() OVER (PARTITION BY ${keyPartitionSql(table, key, alias)} ORDER BY ${alias}.n ${direction})`;
  return `(CASE WHEN ${values.map(({ sql }) => `${sql} IS NULL`).join(' OR ')} THEN 1 ELSE ${rank} END)`;
}

/** Whether two of the rows have the same key. It is quicker than finding which. */
export function repeatsKey(statement: Statement, table: Table, key: KeyDefinition, rows: string): Promise<boolean> {
  const values = keyValues(table, key, 'd');
  const isComplete = values.map(({ sql }) => `${sql} IS NOT NULL`).join(' AND ');
  return statement.exists(
    `SELECT 1 FROM ${rows} AS d WHERE ${isComplete} GROUP BY ${keyPartitionSql(table, key, 'd')} HAVING count(*) > 1`,
  );
}

/** The error for the first of `rows`, if there is one. */
export async function duplicateError(
  statement: Statement,
  table: Table,
  key: KeyDefinition,
  rows: string,
): Promise<SqlError | undefined> {
  const texts = keyValues(table, key, 'd').map((value) =>
    isBytes(value) ? `CAST(${asBytes(value)} AS VARCHAR)` : asText(value).sql,
  );
  const [first] = await statement.rows(`SELECT ${texts.join(', ')} FROM ${rows} AS d ORDER BY d.n LIMIT 1`);
  return (
    first && sqlError('duplicateEntry', `Duplicate entry '${first.join('-').slice(0, 192)}' for key '${key.name}'`)
  );
}

/** Those of `rows` whose key is among `others`. */
function takenSql(table: Table, key: KeyDefinition, rows: string, others: string): string {
  return `(SELECT d.* FROM ${rows} AS d SEMI JOIN ${others} AS t ON ${keyMatchSql(table, key, 'd', 't')})`;
}

function repeatedSql(table: Table, key: KeyDefinition, rows: string): string {
  return `(SELECT d.* FROM ${rows} AS d QUALIFY ${keyRankSql(table, key, 'd')} > 1)`;
}

/** Fails if two of the `count` rows have the same key, or one has the key of one of `others`. */
export async function refuseDuplicates(
  statement: Statement,
  table: Table,
  keys: readonly KeyDefinition[],
  { rows, count, others }: { rows: string; count: number; others?: string },
): Promise<void> {
  for (const key of keys) {
    let error =
      others === undefined
        ? undefined
        : await duplicateError(statement, table, key, takenSql(table, key, rows, others));
    if (!error && count > 1 && (await repeatsKey(statement, table, key, rows))) {
      error = await duplicateError(statement, table, key, repeatedSql(table, key, rows));
    }
    if (error) throw error;
  }
}

export async function enforceChecks(statement: Statement, table: Table, rows: string): Promise<void> {
  for (const { name, condition } of table.checks) {
    const holds = asCondition(compileStored(condition, rowScope(statement, table, 'd')));
    if (await statement.exists(`SELECT 1 FROM ${rows} AS d WHERE NOT ${holds}`)) {
      throw sqlError('checkFailed', `CONSTRAINT \`${name}\` failed for \`${table.database}\`.\`${table.name}\``);
    }
  }
}

/** The rows with their generated columns computed, each from the columns before it. */
export function withGenerated(statement: Statement, table: Table, rows: string): string {
  return table.columns.reduce((from, column, target) => {
    if (!column.generated) return from;
    const sql = assignedSql(compileStored(column.generated, rowScope(statement, table, 'd')), column);
    return `(SELECT ${selectList(table.columns.map((_, index) => (index === target ? sql : `d.c${index}`)))}, d.n FROM ${from} AS d)`;
  }, rows);
}
