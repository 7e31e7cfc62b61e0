import { INTEGER_BITS, type SqlType, sqlType } from '../../../core/sql-type.js';
import { castSql } from '../duckdb/literals.js';
import { decimalStorage, MAX_DECIMAL_DIGITS } from '../duckdb/storage-type.js';
import { computed, type Value } from './value.js';

const INTEGER_DIGITS: Readonly<Record<number, number>> = { 8: 3, 16: 5, 24: 8, 32: 10, 64: 19 };

export function decimalType(wholeDigits: number, digitsAfter: number): SqlType {
  const scale = Math.min(digitsAfter, MAX_DECIMAL_DIGITS);
  return sqlType('DECIMAL', { length: Math.min(65, Math.max(wholeDigits + scale, 1)), scale });
}

/** Of an integer or a DECIMAL: the digits before the point. */
export function wholeDigits({ type, digits }: Value): number {
  if (type.name === 'DECIMAL') return type.length - type.scale;
  if (type.name === 'YEAR') return 4;
  const bits = Object.entries(INTEGER_BITS).find(([name]) => name === type.name)?.[1] ?? 64;
  return digits ?? INTEGER_DIGITS[bits]! + (bits === 64 && type.unsigned ? 1 : 0);
}

export function integerValue(sql: string, digits: number, unsigned: boolean, from: readonly Value[]): Value {
  const type = sqlType(digits <= 9 ? 'INT' : 'BIGINT', { unsigned, length: Math.min(digits + (unsigned ? 0 : 1), 21) });
  return { ...computed(sql, type, from), digits: Math.min(digits, 20) };
}

export function scaleOf(value: Value): number {
  return value.carriedScale ?? value.type.scale;
}

/** Rounds away the digits that a DECIMAL carries but does not show. */
export function settled(value: Value): Value {
  if (value.carriedScale === undefined) return value;
  const sql = castSql(value.sql, decimalStorage(value.type.length + 1, value.type.scale));
  return { ...value, sql, carriedScale: undefined };
}

/** Shows the digits that a DECIMAL carries, as a variable or a finer column keeps them. */
export function widened(value: Value): Value {
  const { carriedScale } = value;
  if (carriedScale === undefined) return value;
  return { ...value, type: decimalType(wholeDigits(value), carriedScale), carriedScale: undefined };
}
