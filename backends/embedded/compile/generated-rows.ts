import { LONGTEXT, type SqlType } from '../../../core/sql-type.js';
import { castSql } from '../duckdb/literals.js';
import { storageType } from '../duckdb/storage-type.js';
import { stringType, UNSIGNED_BIGINT } from '../values/constant.js';
import type { Rows } from './rows.js';
import { columnNames, selectList } from './sql-text.js';
import { largest } from './unify.js';
import { constantSql } from './value.js';

export type Cell = string | number | bigint | null | undefined;

/** Rows that the host has made, for SQL to read. A name that starts with `#` is that of a column of numbers. */
export function generatedRows(names: readonly string[], rows: readonly (readonly Cell[])[]): Rows {
  const types = names.map((name, index): SqlType => {
    if (name.startsWith('#')) return UNSIGNED_BIGINT;
    const length = largest(rows, (row) => String(row[index]).length);
    return length > 8192 ? LONGTEXT : stringType(Math.max(length, 64));
  });
  const tuples = rows.map(
    (row) => `(${types.map((type, index) => constantSql({ type, data: row[index]?.toString() ?? null })).join(', ')})`,
  );
  const sql =
    rows.length > 0
      ? `SELECT * FROM (VALUES ${tuples.join(', ')}) AS v(${columnNames(names.length).join(', ')})`
      : `SELECT ${selectList(types.map((type) => castSql('NULL', storageType(type))))} WHERE false`;
  return {
    sql,
    columns: names.map((name, index) => ({
      name: name.replace(/^#/, ''),
      value: { sql: `c${index}`, type: types[index]!, nullable: true },
    })),
  };
}
