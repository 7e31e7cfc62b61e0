import { BIGINT } from '../../../../core/sql-type.js';
import { castSql } from '../../duckdb/literals.js';
import { MAX_DECIMAL_DIGITS } from '../../duckdb/storage-type.js';
import { UNSIGNED_BIGINT } from '../../values/constant.js';
import { decimalType } from '../number-type.js';
import { reusing } from '../sql-text.js';
import { asDecimal, asWideInteger } from '../to-number.js';
import { computed, kindOf, nullable, type Value } from '../value.js';
import { binary, type FunctionTable, unary } from './definition.js';

export const TWO_64 = '18446744073709551616';

/** The 64 bits of a value, as a UBIGINT. MariaDB's operators round floats and strings as they would a DECIMAL. */
export function asBits(value: Value, isOperand = true): string {
  const isDirect = !isOperand || ['integer', 'decimal', 'bit'].includes(kindOf(value));
  const whole = asWideInteger(isDirect ? value : nullable(asDecimal(value, 0), decimalType(MAX_DECIMAL_DIGITS, 0)));
  return castSql(`(${whole} + ${TWO_64}) % ${TWO_64}`, 'UBIGINT');
}

function bitwise(build: (a: string, b: string) => string): FunctionTable[string] {
  return binary((a, b) => computed(build(asBits(a), asBits(b)), UNSIGNED_BIGINT, [a, b]));
}

function shift(build: (bits: string, count: string) => string): FunctionTable[string] {
  return bitwise((a, b) =>
    reusing([a, b], (x, n) => `CAST(CASE WHEN ${n} >= 64 THEN ${x} * 0 ELSE ${build(x, n)} END AS UBIGINT)`),
  );
}

export const BITS: FunctionTable = {
  '&': bitwise((a, b) => `(${a} & ${b})`),
  '|': bitwise((a, b) => `(${a} | ${b})`),
  '^': bitwise((a, b) => `xor(${a}, ${b})`),
  '~': unary((a) => computed(`(~ ${asBits(a)})`, UNSIGNED_BIGINT, [a])),
  '>>': shift((x, n) => `${x} >> ${n}`),
  '<<': shift(
    (x, n) => `CAST((CAST(${x} AS UHUGEINT) << CAST(${n} AS UHUGEINT)) % CAST(${TWO_64} AS UHUGEINT) AS UBIGINT)`,
  ),
  BIT_COUNT: unary((a) => nullable(`bit_count(${castSql(asBits(a), 'HUGEINT')})`, BIGINT)),
};
