import { type SqlError, sqlError } from '../../../core/errors.js';
import { sameName } from '../schema/definitions.js';
import type { Expression, Limit } from '../syntax/tree.js';
import { groupKeySql } from './keys.js';
import { settled } from './number-type.js';
import { selectList } from './sql-text.js';
import { type NamedValue, relocated, type Value } from './value.js';

/** A DuckDB query whose columns are c0, c1 and so on, which is also the `sql` of each of `columns`. */
export interface Rows {
  readonly sql: string;
  readonly columns: readonly NamedValue[];
}

export interface CompiledQuery extends Rows {
  /** Known to have so few rows that streaming them would only cost time. */
  readonly isShort: boolean;
  /** MySQL would merge it into an outer query, which then sees the digits that its DECIMALs carry. */
  readonly isMergeable: boolean;
}

const SHORT_RESULT_ROWS = 2048n;

const MAX_LIMIT = 2n ** 61n;

export function outputsOf(columns: readonly NamedValue[]): NamedValue[] {
  return columns.map(({ name, value }, index) => ({ name, value: relocated(value, `c${index}`) }));
}

function projected(rows: Rows, values: readonly Value[]): Rows {
  const columns = outputsOf(values.map((value, index) => ({ name: rows.columns[index]!.name, value })));
  return { sql: `SELECT ${selectList(values.map(({ sql }) => sql))} FROM (${rows.sql})`, columns };
}

/** With DECIMALs rounded to the digits that they show. */
export function settledRows(rows: Rows): Rows {
  const values = rows.columns.map(({ value }) => value);
  return values.some(({ carriedScale }) => carriedScale !== undefined) ? projected(rows, values.map(settled)) : rows;
}

/** A query as a derived table, a view or a common table sees it, under the column names given to that. */
export function renamed(query: CompiledQuery, names: readonly string[] | undefined): Rows {
  const { sql, columns } = query.isMergeable ? query : settledRows(query);
  if (names && names.length !== columns.length) {
    throw sqlError('viewColumnCount', "The query's select list and its list of column names have different lengths");
  }
  return { sql, columns: columns.map((column, index) => ({ ...column, name: names?.[index] ?? column.name })) };
}

/** Keeps the first of each set of equal rows, in their order. */
export function distinctSql({ sql, columns }: Rows): string {
  const keys = columns.map(({ value }) => groupKeySql(value));
  const items = columns.map(({ value }, index) =>
    keys[index] === value.sql ? value.sql : `arg_min_null(${value.sql}, n)`,
  );
  const groups = `SELECT ${selectList(items, 'd')}, min(n) AS m FROM (SELECT *, row_number() OVER () AS n FROM (${sql})) GROUP BY ${keys.join(', ')}`;
  return `SELECT ${selectList(items.map((_, index) => `d${index}`))} FROM (${groups}) ORDER BY m`;
}

export function limitSql(limit: Limit | undefined): string {
  if (!limit) return '';
  const count = limit.count === undefined || limit.count > MAX_LIMIT ? '' : ` LIMIT ${limit.count}`;
  return `${count} OFFSET ${limit.offset > MAX_LIMIT ? MAX_LIMIT : limit.offset}`;
}

export function limited(query: CompiledQuery, limit: Limit | undefined): CompiledQuery {
  if (!limit) return query;
  const isShort = query.isShort || (limit.count !== undefined && limit.count <= SHORT_RESULT_ROWS);
  return { ...query, sql: `SELECT * FROM (${query.sql})${limitSql(limit)}`, isShort, isMergeable: false };
}

/**
 * The item of the select list that a name means, as MariaDB chooses among several of that name: the first computed one
 * wins, and two different columns before it are ambiguous. `columnOf` identifies an item that is a plain column.
 */
export function itemNamed<Item extends { readonly name: string }>(
  items: readonly Item[],
  name: string,
  clause: string,
  columnOf: (item: Item) => string | undefined,
): Item | undefined {
  let found: Item | undefined;
  for (const item of items) {
    if (!sameName(item.name, name)) continue;
    if (columnOf(item) === undefined) return item;
    found ??= item;
    if (columnOf(item) !== columnOf(found)) throw ambiguousColumn(name, clause);
  }
  return found;
}

export function ambiguousColumn(name: string, clause: string): SqlError {
  return sqlError('ambiguousColumn', `Column '${name}' in ${clause} is ambiguous`);
}

/** `columnOf` for compiled items. */
export function plainColumn({ value }: NamedValue): string | undefined {
  return value.origin && value.sql;
}

/** The item of the select list that an ORDER BY item means by its number or its name. */
export function selectedPosition(expression: Expression, items: readonly NamedValue[]): number | undefined {
  if (expression.kind !== 'column' || expression.path.length > 1) {
    return numberedPosition(expression, items.length, 'ORDER BY');
  }
  const item = itemNamed(items, expression.path[0]!, 'ORDER BY', plainColumn);
  return item && items.indexOf(item);
}

/** The item of the select list that a whole number stands for. */
export function numberedPosition(expression: Expression, count: number, clause: string): number | undefined {
  if (expression.kind !== 'literal' || !['INT', 'BIGINT'].includes(expression.constant.type.name)) return undefined;
  const position = Number(expression.constant.data);
  if (position < 1 || position > count) throw sqlError('unknownColumn', `Unknown column '${position}' in '${clause}'`);
  return position - 1;
}
