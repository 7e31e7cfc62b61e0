import type { Expression } from '../syntax/tree.js';
import { contains } from '../syntax/tree-walk.js';
import { candidates, type Scope } from './scope.js';
import { hasCallback, isVolatile } from './sql-text.js';
import { asCondition } from './to-number.js';

/**
 * A WHERE or an inner join's ON. A routine may fail on a row that a join or another condition drops, so its call is
 * made to wait for those. DuckDB would move it down to the scan of its table.
 */
export function compileFilter(filter: Expression, scope: Scope): string {
  const compile = (expression: Expression): string => asCondition(scope.compile.expression(expression, scope));
  if (!callsBack(filter)) return compile(filter);
  const early: string[] = [];
  const late: string[] = [];
  for (const part of conjuncts(filter)) (callsBack(part) && !joins(part, scope) ? late : early).push(compile(part));
  if (late.length === 0) return early.join(' AND ');
  const guards = early.filter((sql) => !hasCallback(sql) && !isVolatile(sql));
  // It is always true, but needs a row of each table.
  const firstColumns = scope.relations.map(({ columns }) => columns[0]!.value.sql);
  if (firstColumns.length > 1) guards.push(`(hash(${firstColumns.join(', ')}) | 1) <> 0`);
  const last = late.join(' AND ');
  if (guards.length === 0) return [...early, last].join(' AND ');
  return [...early, `(CASE WHEN ${guards.join(' AND ')} THEN CASE WHEN ${last} THEN true END END)`].join(' AND ');
}

function callsBack(expression: Expression): boolean {
  return contains([expression], (part) => part.kind === 'call' && part.name === 'ROWHOOK_CALLBACK');
}

function conjuncts(expression: Expression): readonly Expression[] {
  return expression.kind === 'call' && expression.name === 'AND' ? expression.args.flatMap(conjuncts) : [expression];
}

/** Such as `b.id = f(a.id)`. To make it wait would turn a hash join into a cross join. */
function joins(condition: Expression, scope: Scope): boolean {
  if (condition.kind !== 'call' || !['=', '<=>'].includes(condition.name)) return false;
  const [left = [], right = []] = condition.args.map((side) => tablesIn(side, scope));
  return left.length > 0 && right.length > 0 && !left.some((table) => right.includes(table));
}

/** The aliases of the tables that an expression reads. Those of outer queries count as one, which is undefined. */
function tablesIn(expression: Expression, scope: Scope): (string | undefined)[] {
  const tables = new Set<string | undefined>();
  contains([expression], (part) => {
    if (part.kind === 'column') tables.add(candidates(scope, part.path)[0]?.value.origin?.tableAlias);
    return false;
  });
  return [...tables];
}
