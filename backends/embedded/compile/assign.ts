import type { SqlError } from '../../../core/errors.js';
import { DOUBLE, FLOATING_SCALE, familyOf, integerRange, isNumeric, type SqlType } from '../../../core/sql-type.js';
import { encodeError } from '../duckdb/engine-error.js';
import { hostFunction } from '../duckdb/host-functions.js';
import { castSql, textSql } from '../duckdb/literals.js';
import { decimalStorage, integerStorage, MAX_DECIMAL_DIGITS, storageType } from '../duckdb/storage-type.js';
import { misfit, nullError, storedData, type Target } from '../values/stored-cell.js';
import { timeMicros } from '../values/temporal.js';
import { settled, wholeDigits } from './number-type.js';
import { reusing } from './sql-text.js';
import { asDouble, asNumber } from './to-number.js';
import { asText } from './to-string.js';
import { computed, constantSql, kindOf, type Value } from './value.js';

let lastConversion: { json: string; from: SqlType; target: Target } | undefined;

function convert(data: string | Buffer, json: string): string | Buffer | null {
  if (lastConversion?.json !== json) lastConversion = { json, ...JSON.parse(json) };
  const { from, target } = lastConversion!;
  const stored = storedData({ type: from, data }, target);
  return target.type.name === 'TIME' ? String(timeMicros(String(stored))) : stored;
}

const convertToText = hostFunction(convert);
const convertToBytes = hostFunction(convert, { returns: 'bytes' });

function raise(error: SqlError): string {
  return `error(${textSql(encodeError(error))})`;
}

/** `storedData` in SQL: what the column holds after it is given the value, in the column's storage type. */
export function assignedSql(value: Value, target: Target): string {
  const { type } = target;
  const storage = storageType(type);
  const converted = knownSql(value, target) ?? castSql(directSql(value, target) ?? indirectSql(value, target), storage);
  return value.nullable && !target.nullable ? `coalesce(${converted}, ${raise(nullError(target))})` : converted;
}

/** A constant that does not fit is left to fail when a row is reached, since there may be none. */
function knownSql(value: Value, target: Target): string | undefined {
  const { type } = target;
  if (kindOf(value) === 'null') return constantSql({ type, data: null });
  if (!value.constant) return undefined;
  try {
    return constantSql({ type, data: storedData(value.constant, target) });
  } catch {
    return undefined;
  }
}

/** The common conversions, which DuckDB can do on its own. */
function directSql(value: Value, target: Target): string | undefined {
  const { type } = target;
  const from = kindOf(value);
  const to = kindOf(target);
  const checked = (sql: string, isBad: (x: string) => string): string =>
    reusing([sql], (x) => `CASE WHEN ${isBad(x)} THEN ${raise(misfit('outOfRange', target))} ELSE ${x} END`);
  const isExact = from === 'integer' || from === 'decimal';
  if (value.origin && JSON.stringify(value.type) === JSON.stringify(type) && !value.carriedScale) return value.sql;
  if (to === 'integer' && type.name !== 'YEAR' && isExact) {
    const [min, max] = integerRange(type);
    return checked(
      from === 'decimal' ? `round(${value.sql})` : value.sql,
      (x) => `${castSql(x, integerStorage(wholeDigits(value) + 1))} NOT BETWEEN ${min} AND ${max}`,
    );
  }
  if (to === 'decimal' && isExact) {
    const bound = `1${'0'.repeat(Math.min(type.length, MAX_DECIMAL_DIGITS) - type.scale)}`;
    const rounded = castSql(
      value.sql,
      decimalStorage(Math.max(wholeDigits(value) + 1 + type.scale, type.length + 1), type.scale),
    );
    if (type.length >= MAX_DECIMAL_DIGITS) return type.unsigned ? checked(rounded, (x) => `${x} < 0`) : rounded;
    return checked(rounded, (x) => `${x} >= ${bound} OR ${x} ${type.unsigned ? '< 0' : `<= -${bound}`}`);
  }
  if (type.name === 'DOUBLE' && type.scale === FLOATING_SCALE && !type.unsigned && isNumeric(value.type)) {
    return checked(asDouble(value), (x) => `NOT isfinite(${x})`);
  }
  if (to === 'date' && (from === 'date' || from === 'datetime')) return value.sql;
  if (type.name === 'DATETIME' && (from === 'date' || (from === 'datetime' && value.type.scale <= type.scale)))
    return value.sql;
  if ((type.name === 'VARCHAR' || type.name === 'TEXT') && familyOf(value.type) !== 'binary') {
    const text = asText(value);
    return reusing(
      [text.sql],
      (x) => `CASE WHEN strlen(${x}) <= ${type.length} THEN ${x} ELSE ${indirectSql({ ...text, sql: x }, target)} END`,
    );
  }
  return undefined;
}

function indirectSql(given: Value, { name, type, collation }: Target): string {
  let value = given;
  if (isNumeric(type) && (given.type.members || given.constant?.isHex)) value = asNumber(given);
  if (isNumeric(type) && given.type.name === 'FLOAT') value = computed(asDouble(given), DOUBLE, [given]);
  const isRaw = kindOf(value) === 'binary' || kindOf(value) === 'bit' || (isNumeric(type) && kindOf(value) === 'float');
  const data = isRaw ? castSql(value.sql, kindOf(value) === 'binary' ? 'BLOB' : 'VARCHAR') : asText(settled(value)).sql;
  const json = JSON.stringify({ from: value.type, target: { name, type, collation, nullable: true } });
  return (kindOf({ type }) === 'binary' ? convertToBytes : convertToText)(data, textSql(json));
}
