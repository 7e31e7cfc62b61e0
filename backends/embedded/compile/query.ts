import { sqlError } from '../../../core/errors.js';
import type { Ordering, Query, SetOperation, ValueRows } from '../syntax/tree.js';
import { unsupported } from '../unsupported.js';
import { withCommonTables } from './common-tables.js';
import { compileExpression } from './expression.js';
import { groupKeySql, sortKeySql } from './keys.js';
import { settled } from './number-type.js';
import { type CompiledQuery, distinctSql, limited, selectedPosition } from './rows.js';
import type { Scope } from './scope.js';
import { compileSelect } from './select.js';
import { selectList } from './sql-text.js';
import { commonShape, inShape, type Shape } from './unify.js';
import { type NamedValue, relocated } from './value.js';

export function compileQuery(query: Query, outerScope: Scope): CompiledQuery {
  return outerScope.statement.nested(() =>
    withCommonTables(query.commonTables, outerScope, (scope) => compileBody(query, scope)),
  );
}

function compileBody({ body, orderBy, limit }: Pick<Query, 'body' | 'orderBy' | 'limit'>, scope: Scope): CompiledQuery {
  if (body.kind === 'select') return compileSelect(body, orderBy, limit, scope);
  if (body.kind === 'query') return limited(ordered(compileQuery(body, scope), orderBy, scope), limit);
  const rows = scope.statement.nested(() =>
    body.kind === 'set' ? compileSetOperation(body, scope) : compileValues(body, scope),
  );
  return limited(ordered(rows, orderBy, scope), limit);
}

function ordered(query: CompiledQuery, orderBy: readonly Ordering[], base: Scope): CompiledQuery {
  const alias = base.statement.nextAlias();
  const columns = query.columns.map(({ name, value }) => ({ name, value: relocated(value, `${alias}.${value.sql}`) }));
  const scope = { ...base, columns, clause: 'ORDER BY', windows: new Map() };
  const orderings = orderBy.flatMap(({ expression, isDescending }) => {
    const position = selectedPosition(expression, columns);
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
  const queries = branches.map((body) => compileBody({ body, orderBy: [], limit: undefined }, scope));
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
