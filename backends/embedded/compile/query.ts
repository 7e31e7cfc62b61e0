import { sqlError } from '../../../core/errors.js';
import { sameName } from '../schema/definitions.js';
import type { Expression, Limit, Ordering, Query, SetOperation, ValueRows } from '../syntax/tree.js';
import { unsupported } from '../unsupported.js';
import { withCommonTables } from './common-tables.js';
import { compileExpression } from './expression.js';
import { groupKeySql, sortKeySql } from './keys.js';
import type { Scope } from './scope.js';
import { compileSelect } from './select.js';
import { selectList } from './sql-text.js';
import { settled } from './to-number.js';
import { commonShape, inShape, type Shape } from './unify.js';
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

export function compileQuery(query: Query, outerScope: Scope): CompiledQuery {
  return outerScope.statement.nested(() =>
    withCommonTables(query.commonTables, outerScope, (scope) =>
      limited(compileBody(query.body, query.orderBy, scope), query.limit),
    ),
  );
}

export function compileBody(body: Query['body'], orderBy: readonly Ordering[], scope: Scope): CompiledQuery {
  if (body.kind === 'select') return compileSelect(body, orderBy, scope);
  if (body.kind === 'query') return ordered(compileQuery(body, scope), orderBy, scope);
  const rows = scope.statement.nested(() =>
    body.kind === 'set' ? compileSetOperation(body, scope) : compileValues(body, scope),
  );
  return ordered(rows, orderBy, scope);
}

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

/** The item of the select list that an ORDER BY or GROUP BY item means by its number or its name. */
export function selectedPosition(
  expression: Expression,
  items: readonly { readonly name: string; readonly value?: Value }[],
  clause: string,
): number | undefined {
  if (expression.kind === 'column' && expression.path.length === 1) {
    const [first, ...others] = items.filter(({ name }) => sameName(name, expression.path[0]!));
    if (others.some(({ value }) => value?.sql !== first?.value?.sql)) {
      throw sqlError('ambiguousColumn', `Column '${expression.path[0]}' in ${clause} is ambiguous`);
    }
    return first && items.indexOf(first);
  }
  if (expression.kind !== 'literal' || !['INT', 'BIGINT'].includes(expression.constant.type.name)) return undefined;
  const position = Number(expression.constant.data);
  if (position < 1 || position > items.length)
    throw sqlError('unknownColumn', `Unknown column '${position}' in '${clause}'`);
  return position - 1;
}

function ordered(query: CompiledQuery, orderBy: readonly Ordering[], base: Scope): CompiledQuery {
  const alias = base.statement.nextAlias();
  const columns = query.columns.map(({ name, value }) => ({ name, value: relocated(value, `${alias}.${value.sql}`) }));
  const scope = { ...base, columns, clause: 'ORDER BY', windows: new Map() };
  const orderings = orderBy.flatMap(({ expression, isDescending }) => {
    const position = selectedPosition(expression, columns, 'ORDER BY');
    const value = position === undefined ? compileExpression(expression, scope) : columns[position]!.value;
    return value.constant ? [] : [sortKeySql(value) + (isDescending ? ' DESC' : '')];
  });
  return orderings.length === 0
    ? query
    : { ...query, sql: `SELECT * FROM (${query.sql}) AS ${alias} ORDER BY ${orderings.join(', ')}` };
}

function commonShapes(rows: readonly (readonly NamedValue[])[]): Shape[] {
  if (rows.some((row) => row.length !== rows[0]!.length)) {
    throw sqlError('unionColumnCount', 'The used SELECT statements have a different number of columns');
  }
  return rows[0]!.map((_, index) => commonShape(rows.map((row) => settled(row[index]!.value))));
}

function shaped(row: readonly NamedValue[], shapes: readonly Shape[]): string[] {
  return row.map(({ value }, index) => inShape(settled(value), shapes[index]!));
}

function shapedColumns(first: readonly NamedValue[], shapes: readonly Shape[]): NamedValue[] {
  return first.map(({ name }, index) => ({ name, value: { ...shapes[index]!, sql: `c${index}` } }));
}

function compileValues({ rows }: ValueRows, scope: Scope): CompiledQuery {
  const compiled = rows.map((row) =>
    row.map(({ name, expression }) => ({ name, value: compileExpression(expression, scope) })),
  );
  const shapes = commonShapes(compiled);
  const columns = shapedColumns(compiled[0]!, shapes);
  const tuples = compiled.map((row) => `(${shaped(row, shapes).join(', ')})`);
  const sql = `SELECT * FROM (VALUES ${tuples.join(', ')}) AS v(${columns.map(({ value }) => value.sql).join(', ')})`;
  return { sql, columns, isShort: true, isMergeable: false };
}

/** Joins halves, so that thousands of branches do not nest thousands deep. */
function unionAll(branches: readonly string[]): string {
  if (branches.length === 1) return branches[0]!;
  const half = branches.length >> 1;
  return `(${unionAll(branches.slice(0, half))}) UNION ALL (${unionAll(branches.slice(half))})`;
}

function compileSetOperation({ operator, isAll, branches }: SetOperation, scope: Scope): CompiledQuery {
  const queries = branches.map((branch) => compileBody(branch, [], scope));
  const shapes = commonShapes(queries.map(({ columns }) => columns));
  const columns = shapedColumns(queries[0]!.columns, shapes);
  const parts = queries.map((query) => `SELECT ${selectList(shaped(query.columns, shapes))} FROM (${query.sql})`);
  const keysIn = (alias: string): string[] =>
    columns.map(({ value }) => groupKeySql(relocated(value, `${alias}.${value.sql}`)));
  let sql = `SELECT * FROM (${unionAll(parts)})`;
  if (operator !== 'UNION') {
    if (isAll) throw unsupported(`${operator} ALL`, `use ${operator} with ROW_NUMBER() as a further column`);
    const [own, other] = [scope.statement.nextAlias(), scope.statement.nextAlias()];
    const match = keysIn(own)
      .map((key, index) => `${key} IS NOT DISTINCT FROM ${keysIn(other)[index]}`)
      .join(' AND ');
    const tests = parts
      .slice(1)
      .map(
        (part) => `${operator === 'EXCEPT' ? 'NOT ' : ''}EXISTS (SELECT 1 FROM (${part}) AS ${other} WHERE ${match})`,
      );
    sql = `SELECT * EXCLUDE (n) FROM (SELECT *, row_number() OVER () AS n FROM (${parts[0]})) AS ${own} WHERE ${tests.join(' AND ')} ORDER BY n`;
  }
  const isShort = queries.every((query) => query.isShort);
  return { sql: isAll ? sql : distinctSql({ sql, columns }), columns, isShort, isMergeable: false };
}
