import { formatScaled, parseScaled } from '../../../core/decimal-text.js';
import { DOUBLE, sqlType } from '../../../core/sql-type.js';
import { hostFunction } from '../duckdb/host-functions.js';
import { castSql, textSql } from '../duckdb/literals.js';
import { decimalStorage, MAX_DECIMAL_DIGITS } from '../duckdb/storage-type.js';
import { bytesAsNumber, numberConstant, UNSIGNED_BIGINT } from '../values/constant.js';
import { clamp, leadingNumber, truncatedError } from '../values/number-text.js';
import { decimalType, integerValue, scaleOf, wholeDigits } from './number-type.js';
import { IS_STRICT, reusing } from './sql-text.js';
import { asText } from './to-string.js';
import { computed, constantValue, isString, isTemporal, kindOf, nullable, type Value } from './value.js';

function numberIn(data: string | Buffer, type: string, isStrict: number): string {
  const { number, isWhole } = leadingNumber(String(data), type === 'INTEGER');
  if (!isWhole && isStrict) throw truncatedError(type, String(data));
  return number;
}

const doubleIn = hostFunction((data: string | Buffer, isStrict: number) => {
  const number = Number(numberIn(data, 'DOUBLE', isStrict));
  return String(Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, number)));
});

const integerIn = hostFunction((data: string | Buffer, isStrict: number) =>
  String(clamp(BigInt(numberIn(data, 'INTEGER', isStrict).slice(0, 400)), -(2n ** 63n), 2n ** 64n - 1n)),
);

const decimalIn = hostFunction((data: string | Buffer, scale: number, isStrict: number) => {
  const largest = 10n ** BigInt(MAX_DECIMAL_DIGITS) - 1n;
  const number = numberIn(data, 'DECIMAL', isStrict);
  const units = (parseScaled(number, scale) ?? parseScaled(String(Number(number)), scale))?.units;
  return formatScaled(clamp(units ?? (number.startsWith('-') ? -largest : largest), -largest, largest), scale);
});

const memberBits = hostFunction((set: string, members: string) => {
  const chosen = new Set(set.split(','));
  return String(members.split(',').reduce((bits, name, i) => (chosen.has(name) ? bits | (1n << BigInt(i)) : bits), 0n));
});

/** Whether the value is a string that is read digit by digit where a number is wanted. */
export function isSpeltNumber(value: Value): boolean {
  return isString(value) && !value.constant?.isHex && !value.type.members && !value.jsonScalar;
}

/** An integer, a DECIMAL or a float: what the value is in arithmetic. */
export function asNumber(value: Value): Value {
  const { sql, type, constant } = value;
  const kind = kindOf(value);
  if (kind === 'null') return nullable('CAST(NULL AS DOUBLE)', sqlType('DOUBLE', { scale: 0 }));
  if (kind === 'bit') return computed(sql, UNSIGNED_BIGINT, [value]);
  if (constant?.isHex && Buffer.isBuffer(constant.data)) {
    return constantValue(numberConstant(String(bytesAsNumber(constant.data))));
  }
  if (type.members) return integerValue(memberRank(value), type.name === 'SET' ? 20 : 5, type.name === 'SET', [value]);
  if (value.jsonScalar) return asNumber(nullable(`replace(${value.jsonScalar}, 'true', '1')`, type));
  if (isString(value)) return computed(castSql(doubleIn(sql, IS_STRICT), 'DOUBLE'), DOUBLE, [value]);
  if (!isTemporal(value)) return value;
  const digits = { date: 8, time: 7 }[String(kind)] ?? 14;
  const text = `translate(${asText(value).sql}, '${kind === 'time' ? ':' : '-: '}', '')`;
  if (type.scale === 0) return integerValue(castSql(text, 'BIGINT'), digits, false, [value]);
  return computed(castSql(text, decimalStorage(digits + type.scale, type.scale)), decimalType(digits, type.scale), [
    value,
  ]);
}

/** The position of an ENUM's member, or the bits of a SET's. */
export function memberRank({ sql, type }: Value): string {
  const members = type.members ?? [];
  if (type.name === 'SET') return castSql(memberBits(sql, textSql(members.join(','))), 'UBIGINT');
  return `list_position([${members.map(textSql).join(', ')}], ${sql})`;
}

export function asDouble(value: Value): string {
  if (value.double?.of === value.sql) return value.double.sql;
  const number = asNumber(value);
  if (number.type.name === 'DOUBLE') return number.sql;
  // DuckDB divides a wide DECIMAL by a power of ten, which can miss the nearest double. Its text cannot.
  const isWide = number.type.name === 'DECIMAL' && wholeDigits(number) + scaleOf(number) > 15;
  return castSql(isWide ? castSql(number.sql, 'VARCHAR') : number.sql, 'DOUBLE');
}

/** A HUGEINT between the smallest BIGINT and the largest BIGINT UNSIGNED, rounded as MySQL rounds each type. */
export function asWideInteger(value: Value): string {
  if (isSpeltNumber(value)) return speltInteger(value);
  const number = asNumber(value);
  if (kindOf(number) === 'integer') return castSql(number.sql, 'HUGEINT');
  return reusing(
    [number.sql],
    (x) =>
      `CASE WHEN ${x} <= -9223372036854775808 THEN -9223372036854775808 WHEN ${x} >= 18446744073709551615 THEN 18446744073709551615 ELSE CAST(${x} AS HUGEINT) END`,
  );
}

function speltInteger(value: Value): string {
  const general = (text: string): string => castSql(integerIn(text, IS_STRICT), 'HUGEINT');
  if (kindOf(value) !== 'text') return general(value.sql);
  return reusing(
    [value.sql],
    (x) =>
      `CASE WHEN regexp_full_match(${x}, '-?[0-9]{1,18}|[0-8][0-9]{18}') THEN CAST(CAST(${x} AS BIGINT) AS HUGEINT) ELSE ${general(x)} END`,
  );
}

/** A BIGINT for a count or a position. It stays far enough from the type's ends for arithmetic. */
export function asCount(value: Value): string {
  if (kindOf(value) === 'integer' && wholeDigits(value) <= 9) return castSql(value.sql, 'BIGINT');
  return reusing(
    [asWideInteger(value)],
    (n) =>
      `CAST(CASE WHEN ${n} > 2147483647 THEN 2147483647 WHEN ${n} < -2147483647 THEN -2147483647 ELSE ${n} END AS BIGINT)`,
  );
}

/** A DECIMAL(38, scale). A string that is too large for it gives its largest value. */
export function asDecimal(value: Value, scale: number): string {
  const storage = decimalStorage(MAX_DECIMAL_DIGITS, scale);
  const number = isSpeltNumber(value) ? value : asNumber(value);
  if (kindOf(number) === 'integer' || kindOf(number) === 'decimal') return castSql(number.sql, storage);
  const text = isString(number) ? number.sql : castSql(asDouble(number), 'VARCHAR');
  return castSql(decimalIn(text, String(scale), IS_STRICT), storage);
}

/** A BOOLEAN. */
export function asCondition(value: Value): string {
  return value.condition ?? `(${asNumber(value).sql} <> 0)`;
}
