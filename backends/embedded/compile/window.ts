import { sqlError } from '../../../core/errors.js';
import { BIGINT, sqlType } from '../../../core/sql-type.js';
import type { Call, Window } from '../syntax/tree.js';
import { unsupported } from '../unsupported.js';
import { applyAggregate, isAggregate } from './aggregate.js';
import { groupKeySql, sortKeySql } from './keys.js';
import type { Scope } from './scope.js';
import { asCount } from './to-number.js';
import { commonShape, inShape } from './unify.js';
import { isTemporal, type Value } from './value.js';

const ARGUMENT_COUNTS = new Map<string, readonly [number, number]>([
  ...['ROW_NUMBER', 'RANK', 'DENSE_RANK', 'PERCENT_RANK', 'CUME_DIST'].map((name) => [name, [0, 0]] as const),
  ...['NTILE', 'FIRST_VALUE', 'LAST_VALUE'].map((name) => [name, [1, 1]] as const),
  ...['LAG', 'LEAD'].map((name) => [name, [1, 3]] as const),
  ['NTH_VALUE', [2, 2]],
]);

export function compileWindowCall(call: Call, window: Window, scope: Scope): Value {
  const { name } = call;
  if (!scope.windows)
    throw sqlError('misplacedWindow', 'Window function is allowed only in SELECT list and ORDER BY clause');
  const inner = { ...scope, windows: undefined };
  const over = ` OVER (${windowSql(withBase(window, scope.windows), { ...inner, selected: scope.selectedInWindows })})`;
  if (isAggregate(name)) return applyAggregate(call, inner, over);
  const [min, max] = ARGUMENT_COUNTS.get(name) ?? [];
  if (min === undefined || max === undefined) throw unsupported(`the window function ${name}`);
  if (call.args.length < min || call.args.length > max) {
    throw sqlError('syntax', `You have an error in your SQL syntax: wrong number of arguments to ${name}`);
  }
  const [first, count, fallback] = call.args.map((arg) => scope.compile.expression(arg, inner));
  if (!first) {
    const type = name === 'PERCENT_RANK' || name === 'CUME_DIST' ? sqlType('DOUBLE', { scale: 10 }) : BIGINT;
    return { sql: `${name}()${over}`, type, nullable: false };
  }
  if (name === 'NTILE') return { sql: `ntile(${asCount(first)})${over}`, type: BIGINT, nullable: true };
  const shape = commonShape(fallback ? [first, fallback] : [first]);
  const args = [
    inShape(first, shape),
    ...(count ? [asCount(count)] : []),
    ...(fallback ? [inShape(fallback, shape)] : []),
  ];
  return { ...shape, sql: `${name}(${args.join(', ')})${over}`, nullable: true };
}

function withBase(window: Window, named: ReadonlyMap<string, Window>): Window {
  if (window.base === undefined) return window;
  const others = new Map(named);
  const declared = others.get(window.base.toLowerCase());
  if (!declared) throw sqlError('unknownWindow', `Window specification with name '${window.base}' is not defined`);
  others.delete(window.base.toLowerCase());
  const base = withBase(declared, others);
  return {
    ...base,
    orderBy: window.orderBy.length > 0 ? window.orderBy : base.orderBy,
    frame: window.frame || base.frame,
  };
}

function windowSql({ partitionBy, orderBy, frame }: Window, scope: Scope): string {
  const partitions = partitionBy.map((expression) => groupKeySql(scope.compile.expression(expression, scope)));
  const orderings = orderBy.map(({ expression, isDescending }) => {
    // A name that stands alone means an item of the select list before it means a column.
    const value = scope.compile.expression(expression, { ...scope, prefersSelected: expression.kind === 'column' });
    if (isTemporal(value) && /^RANGE.*\d/.test(frame))
      throw unsupported('a RANGE frame over dates', 'order by TO_DAYS(d)');
    return sortKeySql(value) + (isDescending ? ' DESC' : '');
  });
  const clause = (words: string, items: string[]): string => (items.length > 0 ? `${words} ${items.join(', ')} ` : '');
  return clause('PARTITION BY', partitions) + clause('ORDER BY', orderings) + frame;
}
