import { FLOATING_SCALE, sqlType } from '../../../../core/sql-type.js';
import { raiseSql } from '../../duckdb/engine-error.js';
import { castSql } from '../../duckdb/literals.js';
import { BIGINT_DIGITS, decimalStorage, integerStorage, MAX_DECIMAL_DIGITS } from '../../duckdb/storage-type.js';
import { decimalType, integerValue, scaleOf, wholeDigits } from '../number-type.js';
import { DIVISION_BY_ZERO, reusing } from '../sql-text.js';
import { asDecimal, asDouble, asNumber } from '../to-number.js';
import { computed, kindOf, type Value } from '../value.js';
import { binary, type FunctionTable, named, unary } from './definition.js';

/** MySQL's div_precision_increment. */
const DIVISION_DIGITS = 4;
/** MySQL computes a quotient in groups of nine digits, and later steps see them all. */
const DIGIT_GROUP = 9;
const MAX_CARRIED_SCALE = 18;
/** These leave a dividend room for 12 digits before the point. */
const MAX_DIVISOR_SCALE = 14;
const MAX_DIVIDEND_SCALE = 26;

export function doubleValue(sql: string, scale: number, from: readonly Value[]): Value {
  return computed(sql, sqlType('DOUBLE', { scale: Math.min(scale, FLOATING_SCALE) }), from);
}

/** For the operations that can leave a DOUBLE's range from operands of an ordinary size. */
export function finite(sql: string): string {
  return reusing(
    [sql],
    (x) =>
      `CASE WHEN NOT isfinite(${x}) THEN ${raiseSql('expressionOutOfRange', 'DOUBLE value is out of range')} ELSE ${x} END`,
  );
}

function decimalValue(sql: string, whole: number, shown: number, carried: number, from: readonly Value[]): Value {
  const type = decimalType(whole, shown);
  return { ...computed(sql, type, from), carriedScale: carried > type.scale ? carried : undefined };
}

function isFloat(...values: Value[]): boolean {
  return values.some((value) => kindOf(value) === 'float');
}

function areIntegers(...values: Value[]): boolean {
  return values.every((value) => kindOf(value) === 'integer');
}

function arithmetic(operator: '+' | '-' | '*', left: Value, right: Value, keepsSign = false): Value {
  const a = asNumber(left);
  const b = asNumber(right);
  const scale = Math.max(a.type.scale, b.type.scale);
  if (isFloat(a, b)) {
    const sql = `(${asDouble(a)} ${operator} ${asDouble(b)})`;
    return doubleValue(operator === '*' ? finite(sql) : sql, scale, [a, b]);
  }
  const whole = operator === '*' ? wholeDigits(a) + wholeDigits(b) : Math.max(wholeDigits(a), wholeDigits(b)) + 1;
  if (areIntegers(a, b)) {
    const unsigned = (a.type.unsigned || b.type.unsigned) && !keepsSign;
    const wide = a.type.unsigned || b.type.unsigned ? integerStorage(whole) : 'BIGINT';
    const sql = `${castSql(a.sql, wide)} ${operator} ${castSql(b.sql, wide)}`;
    return integerValue(castSql(sql, unsigned ? 'UBIGINT' : 'BIGINT'), whole, unsigned, [a, b]);
  }
  if (operator === '*') return multiplyDecimals(a, b, whole);
  const carried = Math.max(scaleOf(a), scaleOf(b));
  const storage = decimalStorage(whole + carried, carried);
  return decimalValue(`(${castSql(a.sql, storage)} ${operator} ${castSql(b.sql, storage)})`, whole, scale, carried, [
    a,
    b,
  ]);
}

function multiplyDecimals(a: Value, b: Value, whole: number): Value {
  const shown = a.type.scale + b.type.scale;
  // The two share what room there is for carried digits, so that the product keeps room before the point.
  const room = Math.max(0, MAX_CARRIED_SCALE + 6 - shown);
  const extraA = Math.min(scaleOf(a) - a.type.scale, Math.max(room - (scaleOf(b) - b.type.scale), room >> 1));
  const scaleA = a.type.scale + extraA;
  const scaleB = Math.min(scaleOf(b), b.type.scale + room - extraA);
  const precision = whole + scaleA + scaleB;
  const sql = `(${castSql(a.sql, decimalStorage(precision, scaleA))} * ${castSql(b.sql, decimalStorage(precision, scaleB))})`;
  return decimalValue(sql, whole, shown, scaleA + scaleB, [a, b]);
}

/** An exact number × 10^scale as an integer, where `scale` is at least its own. */
function unitsSql(value: Value, scale: number): string {
  const own = scaleOf(value);
  const storage = integerStorage(wholeDigits(value) + scale);
  const digits = own === 0 ? value.sql : `replace(${castSql(value.sql, 'VARCHAR')}, '.', '')`;
  const isShort = own > 0 && wholeDigits(value) + 2 * own <= BIGINT_DIGITS;
  const units = castSql(
    isShort ? `${castSql(value.sql, decimalStorage(BIGINT_DIGITS, own))} * ${10 ** own}` : digits,
    storage,
  );
  return scale === own ? units : `(${units} * ${castSql(`'1${'0'.repeat(scale - own)}'`, storage)})`;
}

/** The DECIMAL that an integer of at most `digits` digits stands for. */
function fromUnits(units: string, digits: number, scale: number): string {
  const whole = castSql(
    units,
    decimalStorage(Math.max(digits, scale) <= BIGINT_DIGITS ? BIGINT_DIGITS : MAX_DECIMAL_DIGITS, 0),
  );
  return scale === 0
    ? whole
    : `(${whole} * ${castSql(`'0.${'1'.padStart(scale, '0')}'`, decimalStorage(scale, scale))})`;
}

function nonZero(divisor: string): string {
  return reusing([divisor], (d) => `CASE WHEN ${d} = 0 THEN ${DIVISION_BY_ZERO} ELSE ${d} END`);
}

/** The number with no more than `scale` decimals, unless it shows more. */
function carryingAtMost(value: Value, scale: number): Value {
  const kept = Math.max(scale, value.type.scale);
  if (value.carriedScale === undefined || value.carriedScale <= kept) return value;
  return decimalValue(
    castSql(value.sql, decimalStorage(MAX_DECIMAL_DIGITS, kept)),
    wholeDigits(value),
    value.type.scale,
    kept,
    [value],
  );
}

export function divide(left: Value, right: Value): Value {
  const a = asNumber(left);
  const b = carryingAtMost(asNumber(right), MAX_DIVISOR_SCALE);
  if (isFloat(a, b)) {
    const scale = Math.max(a.type.scale, b.type.scale) + DIVISION_DIGITS;
    return { ...doubleValue(`(${asDouble(a)} / ${nonZero(asDouble(b))})`, scale, []), nullable: true };
  }
  const inGroups = (digits: number): number => DIGIT_GROUP * Math.ceil(digits / DIGIT_GROUP);
  const shown = Math.min(a.type.scale + DIVISION_DIGITS, MAX_DECIMAL_DIGITS);
  const computedScale = Math.max(
    inGroups(scaleOf(a)) + inGroups(scaleOf(b)),
    inGroups(scaleOf(a) + scaleOf(b) + DIVISION_DIGITS),
  );
  const carried = Math.max(
    Math.min(computedScale, Math.max(Math.min(MAX_CARRIED_SCALE, MAX_DIVIDEND_SCALE - scaleOf(b)), shown + 1)),
    scaleOf(a) - scaleOf(b),
  );
  const units = `${unitsSql(a, carried + scaleOf(b))} // ${nonZero(unitsSql(b, scaleOf(b)))}`;
  return {
    ...decimalValue(
      fromUnits(units, wholeDigits(a) + carried + scaleOf(b), carried),
      wholeDigits(a) + b.type.scale,
      shown,
      carried,
      [],
    ),
    nullable: true,
  };
}

function divideToInteger(left: Value, right: Value): Value {
  const exact = (value: Value): Value => {
    const number = asNumber(value);
    return isFloat(number) ? computed(asDecimal(value, 15), decimalType(23, 15), []) : number;
  };
  const a = exact(left);
  const b = exact(right);
  const scale = Math.max(scaleOf(a), scaleOf(b));
  const unsigned = a.type.unsigned || b.type.unsigned;
  const sql = castSql(`${unitsSql(a, scale)} // ${nonZero(unitsSql(b, scale))}`, unsigned ? 'UBIGINT' : 'BIGINT');
  return { ...integerValue(sql, wholeDigits(a) + scaleOf(b), unsigned, []), nullable: true };
}

function remainder(left: Value, right: Value): Value {
  const a = asNumber(left);
  const b = asNumber(right);
  const shown = Math.max(a.type.scale, b.type.scale);
  if (isFloat(a, b)) return { ...doubleValue(`(${asDouble(a)} % ${nonZero(asDouble(b))})`, shown, []), nullable: true };
  const whole = Math.max(wholeDigits(a), wholeDigits(b));
  if (areIntegers(a, b)) {
    const isPlain = !a.type.unsigned && !b.type.unsigned && b.constant && b.constant.data !== '-1';
    const wide = isPlain ? 'BIGINT' : integerStorage(whole);
    const sql = castSql(
      `${castSql(a.sql, wide)} % ${nonZero(castSql(b.sql, wide))}`,
      a.type.unsigned ? 'UBIGINT' : 'BIGINT',
    );
    return { ...integerValue(sql, Math.min(wholeDigits(a), wholeDigits(b)), a.type.unsigned, []), nullable: true };
  }
  const scale = Math.max(scaleOf(a), scaleOf(b));
  const sql = fromUnits(`${unitsSql(a, scale)} % ${nonZero(unitsSql(b, scale))}`, whole + scale, scale);
  return { ...decimalValue(sql, whole, shown, scale, []), nullable: true };
}

function negate(value: Value): Value {
  const a = asNumber(value);
  if (isFloat(a)) return doubleValue(`(-${asDouble(a)})`, a.type.scale, [a]);
  if (!areIntegers(a)) return decimalValue(`(-${a.sql})`, wholeDigits(a), a.type.scale, scaleOf(a), [a]);
  return integerValue(
    castSql(`-${castSql(a.sql, a.type.unsigned ? 'HUGEINT' : 'BIGINT')}`, 'BIGINT'),
    wholeDigits(a),
    false,
    [a],
  );
}

export const ARITHMETIC: FunctionTable = {
  '+': binary((a, b) => arithmetic('+', a, b)),
  '-': binary((a, b, { session }) => arithmetic('-', a, b, session.variables.hasMode('NO_UNSIGNED_SUBTRACTION'))),
  '*': binary((a, b) => arithmetic('*', a, b)),
  '/': binary(divide),
  DIV: binary(divideToInteger),
  ...named('%, MOD', binary(remainder)),
  'UNARY -': unary(negate),
};
