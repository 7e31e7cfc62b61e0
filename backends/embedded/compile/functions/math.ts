import { DOUBLE, FLOATING_SCALE, sqlType } from '../../../../core/sql-type.js';
import { castSql } from '../../duckdb/literals.js';
import { decimalStorage, MAX_DECIMAL_DIGITS } from '../../duckdb/storage-type.js';
import { unsupported } from '../../unsupported.js';
import { decimalType, integerValue, scaleOf, wholeDigits } from '../number-type.js';
import { DIVISION_BY_ZERO, reusing } from '../sql-text.js';
import { asCount, asDouble, asNumber } from '../to-number.js';
import { computed, constantNumber, isTemporal, kindOf, nullable, type Value } from '../value.js';
import { doubleValue, finite } from './arithmetic.js';
import { binary, type FunctionDefinition, type FunctionTable, named, nullary, takes, unary } from './definition.js';

function ofDouble(build: (x: string) => string): FunctionDefinition {
  return unary((a) => nullable(reusing([asDouble(a)], build), DOUBLE));
}

function logarithm(name: string, x: string): string {
  return `CASE WHEN ${x} <= 0 THEN ${DIVISION_BY_ZERO} ELSE ${name}(${x}) END`;
}

function absolute(value: Value): Value {
  const a = asNumber(value);
  if (kindOf(a) === 'float') return doubleValue(`abs(${asDouble(a)})`, a.type.scale, [a]);
  if (kindOf(a) === 'decimal') {
    return {
      ...computed(`abs(${a.sql})`, decimalType(wholeDigits(a), a.type.scale), [a]),
      carriedScale: a.carriedScale,
    };
  }
  return integerValue(a.type.unsigned ? a.sql : `abs(${castSql(a.sql, 'BIGINT')})`, wholeDigits(a), a.type.unsigned, [
    a,
  ]);
}

function roundable(value: Value): Value {
  if (isTemporal(value) && value.type.name !== 'DATE') throw unsupported('rounding a time', 'use CAST');
  return asNumber(value);
}

function toWhole(name: 'floor' | 'ceil'): FunctionDefinition {
  return unary((value) => {
    const a = roundable(value);
    if (kindOf(a) === 'float') return doubleValue(`${name}(${asDouble(a)})`, 0, [a]);
    if (kindOf(a) === 'integer') return integerValue(a.sql, wholeDigits(a), a.type.unsigned, [a]);
    const digits = wholeDigits(a) + 1;
    if (digits <= 18) return integerValue(castSql(`${name}(${a.sql})`, 'BIGINT'), digits, false, [a]);
    return computed(`${name}(${a.sql})`, decimalType(digits, 0), [a]);
  });
}

export function rounded(value: Value, places: Value | undefined, truncates: boolean): Value {
  const a = roundable(value);
  const known = places ? constantNumber(places) : 0;
  const from = places ? [a, places] : [a];
  if (kindOf(a) === 'float') {
    // MySQL rounds a float's tie to even.
    const toWholeSql = (x: string): string =>
      truncates ? `trunc(${x})` : `CASE WHEN abs(${x} % 1) = 0.5 THEN 2 * round(${x} / 2) ELSE round(${x}) END`;
    const sql = reusing([asDouble(a), places ? asCount(places) : '0'], (x, n) => {
      const power = `CAST('1e' || least(abs(${n}), 308) AS DOUBLE)`;
      return `CASE WHEN ${n} < 0 THEN ${toWholeSql(`(${x} / ${power})`)} * ${power} WHEN isinf(${x} * ${power}) THEN ${x}
        WHEN ${n} >= 0 THEN ${toWholeSql(`(${x} * ${power})`)} / ${power} END`;
    });
    return doubleValue(sql, known === undefined ? FLOATING_SCALE : Math.max(known, 0), from);
  }
  if (known === undefined) {
    if (places && kindOf(places) === 'null') return nullable('CAST(NULL AS DOUBLE)', DOUBLE);
    throw unsupported(
      'ROUND and TRUNCATE of an exact number to a count of digits that is no literal',
      'CAST it AS DOUBLE',
    );
  }
  const scale = Math.min(Math.max(known, 0), MAX_DECIMAL_DIGITS);
  const digits = wholeDigits(a) + 1;
  const wide = castSql(a.sql, decimalStorage(digits + scaleOf(a), scaleOf(a)));
  const sql =
    known >= scaleOf(a) ? a.sql : `${truncates ? 'trunc' : 'round'}(${wide}, ${Math.max(known, -MAX_DECIMAL_DIGITS)})`;
  if (kindOf(a) === 'decimal')
    return computed(castSql(sql, decimalStorage(digits + scale, scale)), decimalType(digits, scale), from);
  return integerValue(
    castSql(sql, a.type.unsigned ? 'UBIGINT' : 'BIGINT'),
    known < 0 ? digits : digits - 1,
    a.type.unsigned,
    from,
  );
}

export const MATH: FunctionTable = {
  ABS: unary(absolute),
  SIGN: unary((a) => integerValue(`sign(${asNumber(a).sql})`, 1, false, [a])),
  FLOOR: toWhole('floor'),
  ...named('CEIL, CEILING', toWhole('ceil')),
  ROUND: takes(1, 2, ([a, places]) => rounded(a!, places, false)),
  TRUNCATE: binary((a, places) => rounded(a, places, true)),
  SQRT: ofDouble((x) => `CASE WHEN ${x} >= 0 THEN sqrt(${x}) END`),
  EXP: ofDouble((x) => finite(`exp(${x})`)),
  ...named(
    'POW, POWER',
    binary((a, b) => nullable(finite(`pow(${asDouble(a)}, ${asDouble(b)})`), DOUBLE)),
  ),
  LN: ofDouble((x) => logarithm('ln', x)),
  LOG2: ofDouble((x) => `${logarithm('ln', x)} / ln(2)`),
  LOG10: ofDouble((x) => logarithm('log10', x)),
  LOG: takes(1, 2, (args) =>
    nullable(
      reusing(args.map(asDouble), (base, x) =>
        x === undefined
          ? logarithm('ln', base!)
          : `CASE WHEN ${base} = 1 THEN ${DIVISION_BY_ZERO} ELSE ${logarithm('ln', x)} / ${logarithm('ln', base!)} END`,
      ),
      DOUBLE,
    ),
  ),
  ...Object.fromEntries(['SIN', 'COS', 'TAN'].map((name) => [name, ofDouble((x) => `${name}(${x})`)])),
  ...Object.fromEntries(
    ['ASIN', 'ACOS'].map((name) => [name, ofDouble((x) => `CASE WHEN abs(${x}) <= 1 THEN ${name}(${x}) END`)]),
  ),
  ...named(
    'ATAN, ATAN2',
    takes(1, 2, (args) => nullable(`atan${args.length === 2 ? '2' : ''}(${args.map(asDouble).join(', ')})`, DOUBLE)),
  ),
  COT: ofDouble((x) => `1 / tan(${x})`),
  DEGREES: ofDouble((x) => `${x} * (180 / pi())`),
  RADIANS: ofDouble((x) => `${x} * (pi() / 180)`),
  PI: nullary(() => computed('pi()', sqlType('DOUBLE', { scale: 6 }), [])),
  RAND: nullary(() => computed('random()', DOUBLE, [])),
};
