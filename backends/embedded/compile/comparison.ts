import { FLOATING_SCALE } from '../../../core/sql-type.js';
import { castSql } from '../duckdb/literals.js';
import { numberConstant } from '../values/constant.js';
import { leadingNumber } from '../values/number-text.js';
import { fullYear } from '../values/temporal.js';
import { comparableMoments } from './compare-moments.js';
import { textKeySql, textOrderSql } from './keys.js';
import { settled, wholeDigits } from './number-type.js';
import { reusing } from './sql-text.js';
import { asDecimal, asDouble, asNumber, isSpeltNumber } from './to-number.js';
import { asBytes, commonCollation } from './to-string.js';
import { asTime } from './to-temporal.js';
import { largest } from './unify.js';
import {
  constantNumber,
  constantText,
  constantValue,
  isString,
  type Kind,
  kindOf,
  relocated,
  truthValue,
  type Value,
} from './value.js';

/** A string meets an exact number as a DECIMAL with this scale, which leaves 20 digits for the largest BIGINT. */
const STRING_SCALE = 18;

/** SQL for two values that DuckDB compares as MySQL would compare the values. */
export function comparable(left: Value, right: Value, needsOrder: boolean): [string, string] {
  const both = (convert: (value: Value) => string): [string, string] => [convert(left), convert(right)];
  const isEither = (...kinds: Kind[]): boolean => kinds.includes(kindOf(left)) || kinds.includes(kindOf(right));
  if (isEither('null')) return both((value) => (kindOf(value) === 'null' ? 'NULL' : value.sql));
  if (isString(left) && isString(right)) {
    if (isEither('binary')) return both(asBytes);
    const { collation } = commonCollation([left, right]);
    return both((value) =>
      (needsOrder ? textOrderSql : textKeySql)(
        value.jsonScalar ? relocated(value, value.jsonScalar) : value,
        collation,
      ),
    );
  }
  if (kindOf(left) === 'date' && kindOf(right) === 'date') return [left.sql, right.sql];
  if (isEither('date', 'datetime')) return comparableMoments(left, right);
  if (isEither('time')) return both((value) => asTime(value, 'zero').sql);
  return comparableNumbers(numberFor(left, right), numberFor(right, left));
}

/** A string stays one unless it is a constant, which can be read here and now. */
function numberFor(value: Value, other: Value): Value {
  const year = other.type.name === 'YEAR' ? constantNumber(value) : undefined;
  if (year !== undefined && year > 0 && year < 100) return constantValue(numberConstant(String(fullYear(year))));
  if (!isSpeltNumber(value)) return asNumber(value);
  const { number, isWhole } = leadingNumber(constantText(value) ?? '');
  return isWhole && number.length < 38 && kindOf(other) !== 'float' && !/e/i.test(number)
    ? constantValue(numberConstant(number))
    : value;
}

function comparableNumbers(left: Value, right: Value): [string, string] {
  const values = [left, right];
  const both = (convert: (value: Value) => string): [string, string] => [convert(left), convert(right)];
  const numbers = values.filter((value) => !isString(value));
  if (numbers.some((value) => kindOf(value) === 'float')) {
    const scale = numbers.length === 2 ? largest(values, ({ type }) => type.scale) : FLOATING_SCALE;
    // Floats with a fixed number of decimals are equal if they print alike.
    return both((value) => (scale < FLOATING_SCALE ? `round(${asDouble(value)}, ${scale})` : asDouble(value)));
  }
  if (numbers.length === 2) {
    const isMixed = left.type.unsigned !== right.type.unsigned && largest(values, wholeDigits) > 19;
    return both((value) =>
      isMixed && kindOf(value) === 'integer' ? castSql(value.sql, 'HUGEINT') : settled(value).sql,
    );
  }
  const scale = Math.max(numbers[0]!.type.scale, Math.min(STRING_SCALE, 37 - wholeDigits(numbers[0]!)), 9);
  return both((value) => asDecimal(settled(value), scale));
}

export function compare(operator: string, left: Value, right: Value): Value {
  const [a, b] = comparable(left, right, !['=', '<>', '<=>'].includes(operator));
  if (operator === '<=>') return truthValue(`${a} IS NOT DISTINCT FROM ${b}`, false);
  return truthValue(`${a} ${operator} ${b}`, left.nullable || right.nullable);
}

/** Compares rows, or single values as rows of one. */
export function compareRows(operator: string, left: readonly Value[], right: readonly Value[]): Value {
  if (left.length === 1) return compare(operator, left[0]!, right[0]!);
  const test = (how: string, index: number): string => compare(how, left[index]!, right[index]!).condition!;
  const isNullable = operator !== '<=>' && [...left, ...right].some((value) => value.nullable);
  if (['=', '<>', '<=>'].includes(operator)) {
    return truthValue(left.map((_, i) => test(operator, i)).join(operator === '<>' ? ' OR ' : ' AND '), isNullable);
  }
  let condition = test(operator, left.length - 1);
  for (let i = left.length - 2; i >= 0; i--)
    condition = `(${test(operator[0]!, i)} OR (${test('=', i)} AND ${condition}))`;
  return truthValue(condition, isNullable);
}

/** Builds one condition from an operand's comparisons with several values, with the operand evaluated once. */
export function comparingWithEach(
  operand: Value,
  others: readonly Value[],
  needsOrder: boolean,
  build: (pairs: [string, string][]) => string,
): string {
  const pairs = others.map((other) => comparable(operand, other, needsOrder));
  if (pairs.length === 1) return `(${build(pairs)})`;
  const lefts = [...new Set(pairs.map(([left]) => left))];
  return reusing([...lefts, ...pairs.map(([, right]) => right)], (...names) =>
    build(pairs.map(([left], index) => [names[lefts.indexOf(left)]!, names[lefts.length + index]!])),
  );
}

export function isAmong(operand: Value, list: readonly Value[]): Value {
  if (kindOf(operand) === 'null') return truthValue('CAST(NULL AS BOOLEAN)', true);
  const lists = new Map<string, string[]>();
  for (const item of list) {
    const [left, right] = comparable(operand, item, false);
    if (!lists.has(left)) lists.set(left, []);
    lists.get(left)!.push(right);
  }
  const tests = [...lists].map(([left, rights]) => `${left} IN (${rights.join(', ')})`);
  return truthValue(tests.join(' OR '), operand.nullable || list.some((item) => item.nullable));
}
