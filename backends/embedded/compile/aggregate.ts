import { sqlError } from '../../../core/errors.js';
import { BIGINT, FLOATING_SCALE, sqlType } from '../../../core/sql-type.js';
import { castSql } from '../duckdb/literals.js';
import { decimalStorage, MAX_DECIMAL_DIGITS } from '../duckdb/storage-type.js';
import type { Call, Expression } from '../syntax/tree.js';
import { contains } from '../syntax/tree-walk.js';
import { unsupported } from '../unsupported.js';
import { UNSIGNED_BIGINT } from '../values/constant.js';
import { divide, doubleValue } from './functions/arithmetic.js';
import { asBits } from './functions/bits.js';
import { compileGroupConcat, compileJsonAggregate } from './group-concat.js';
import { groupKeySql, textOrderSql } from './keys.js';
import { decimalType, scaleOf, settled, wholeDigits } from './number-type.js';
import { candidates, type Scope } from './scope.js';
import { asDouble, asNumber } from './to-number.js';
import { commonShape } from './unify.js';
import { collationOf, kindOf, nullable, type Value } from './value.js';

/** Writes a call of one of DuckDB's aggregates, with the DISTINCT and the OVER of the call at hand. */
type Apply = (name: string, ...args: string[]) => string;

/** The digits that MySQL adds for the sum of many rows. */
const SUM_DIGITS = 22;

function sum(value: Value, apply: Apply): Value {
  const number = asNumber(value);
  const { scale } = number.type;
  if (kindOf(number) === 'float') return { ...doubleValue(apply('sum', asDouble(number)), scale, []), nullable: true };
  const sql = castSql(apply('sum', number.sql), decimalStorage(MAX_DECIMAL_DIGITS, scaleOf(number)));
  return { ...nullable(sql, decimalType(wholeDigits(number) + SUM_DIGITS, scale)), carriedScale: number.carriedScale };
}

function average(value: Value, apply: Apply): Value {
  const number = asNumber(value);
  const total = sum(number, apply);
  const count = nullable(`nullif(${apply('count', number.sql)}, 0)`, BIGINT);
  const mean = divide(total, count);
  if (kindOf(mean) === 'float') return mean;
  const double = { of: mean.sql, sql: `(${asDouble(total)} / ${asDouble(count)})` };
  return { ...mean, type: decimalType(wholeDigits(number), mean.type.scale), double };
}

function extreme(name: 'min' | 'max'): (value: Value, apply: Apply) => Value {
  return (value, apply) => {
    const sql =
      kindOf(value) === 'text'
        ? apply(`arg_${name}`, value.sql, textOrderSql(value, collationOf(value)))
        : apply(name, value.sql);
    return { ...commonShape([value]), sql, nullable: true };
  };
}

function spread(name: string): (value: Value, apply: Apply) => Value {
  return (value, apply) => {
    const scale = Math.min(asNumber(value).type.scale + 4, FLOATING_SCALE);
    return nullable(apply(name, asDouble(value)), sqlType('DOUBLE', { scale }));
  };
}

function bits(name: string, empty: string): (value: Value, apply: Apply) => Value {
  return (value, apply) => ({
    sql: `coalesce(${apply(name, asBits(value, false))}, ${castSql(empty, 'UBIGINT')})`,
    type: UNSIGNED_BIGINT,
    nullable: false,
  });
}

const SIMPLE_AGGREGATES = new Map<string, (value: Value, apply: Apply) => Value>([
  ['SUM', sum],
  ['AVG', average],
  ['MIN', extreme('min')],
  ['MAX', extreme('max')],
  ...['STD', 'STDDEV', 'STDDEV_POP'].map((name) => [name, spread('stddev_pop')] as const),
  ...['VARIANCE', 'VAR_POP'].map((name) => [name, spread('var_pop')] as const),
  ['STDDEV_SAMP', spread('stddev_samp')],
  ['VAR_SAMP', spread('var_samp')],
  ['BIT_AND', bits('bit_and', '18446744073709551615')],
  ['BIT_OR', bits('bit_or', '0')],
  ['BIT_XOR', bits('bit_xor', '0')],
]);

export function isAggregate(name: string): boolean {
  return SIMPLE_AGGREGATES.has(name) || ['COUNT', 'GROUP_CONCAT', 'JSON_ARRAYAGG', 'JSON_OBJECTAGG'].includes(name);
}

export function isAggregateCall(expression: Expression): boolean {
  return expression.kind === 'call' && !expression.over && isAggregate(expression.name);
}

export function compileAggregate(call: Call, scope: Scope): Value {
  const isColumn = (item: Expression): boolean => item.kind === 'column';
  const isOwnColumn = (item: Expression): boolean => item.kind === 'column' && candidates(scope, item.path).length > 0;
  const isOuter = scope.outer && contains(call.args, isColumn) && !contains(call.args, isOwnColumn);
  if (!scope.grouping && !isOuter) throw sqlError('misplacedAggregate', 'Invalid use of group function');
  const value = applyAggregate(call, { ...scope, grouping: undefined, windows: undefined, prefersSelected: false }, '');
  if (isOuter) throw unsupported("an aggregate of an outer query's columns", 'compute it in a derived table');
  return value;
}

/** `over` is empty, or the OVER clause of a window function. */
export function applyAggregate(call: Call, scope: Scope, over: string): Value {
  const { name, isDistinct } = call;
  const args = call.args.map((arg) => scope.compile.expression(arg, scope));
  if (name === 'GROUP_CONCAT' || name.startsWith('JSON_')) {
    if (over) throw unsupported(`${name} as a window function`, 'use it with GROUP BY');
    return (name === 'GROUP_CONCAT' ? compileGroupConcat : compileJsonAggregate)(call, args, scope);
  }
  const simple = SIMPLE_AGGREGATES.get(name);
  if (simple ? args.length !== 1 : args.length > 1 && !isDistinct) {
    throw sqlError('syntax', `You have an error in your SQL syntax: ${name} takes one argument`);
  }
  const apply: Apply = (target, ...sqls) => `${target}(${isDistinct ? 'DISTINCT ' : ''}${sqls.join(', ')})${over}`;
  if (simple) return simple(isDistinct ? settled(args[0]!) : args[0]!, apply);
  let counted = args.map((arg) => (isDistinct ? groupKeySql(arg) : arg.sql)).join(', ') || '*';
  if (args.length > 1)
    counted = `CASE WHEN ${args.map(({ sql }) => `${sql} IS NOT NULL`).join(' AND ')} THEN row(${counted}) END`;
  return { sql: apply('count', counted), type: { ...BIGINT, length: 21 }, nullable: false };
}
