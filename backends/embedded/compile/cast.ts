import { BIGINT, DOUBLE, type SqlType } from '../../../core/sql-type.js';
import { raiseSql } from '../duckdb/engine-error.js';
import { castSql } from '../duckdb/literals.js';
import { decimalStorage, MAX_DECIMAL_DIGITS, storageType } from '../duckdb/storage-type.js';
import { unsupported } from '../unsupported.js';
import { UNSIGNED_BIGINT } from '../values/constant.js';
import { TWO_64 } from './functions/bits.js';
import { IS_STRICT, reusing } from './sql-text.js';
import { asDecimal, asDouble, asWideInteger } from './to-number.js';
import { asBytes, asText, bytesValue, maxBytes, maxLength, textValue } from './to-string.js';
import { asDate, asMoment, asTime, withSecondsScale } from './to-temporal.js';
import { Coercibility, computed, isTemporal, kindOf, nullable, type Value } from './value.js';

const MAX_SIGNED = '9223372036854775807';

export function compileCast(value: Value, type: SqlType, isSized: boolean): Value {
  switch (kindOf({ type })) {
    case 'integer':
      return castToInteger(value, type.unsigned);
    case 'decimal':
      return computed(castToDecimal(value, type), type, [value]);
    case 'float':
      return computed(castSql(asDouble(value), storageType(type)), type.name === 'FLOAT' ? type : DOUBLE, [value]);
    case 'date':
      return nullable(asDate(value), type);
    case 'datetime':
      return withSecondsScale(asMoment(value), type.scale);
    case 'time':
      return withSecondsScale(asTime(value), type.scale);
    case 'binary':
      return isSized
        ? bytesValue(paddedBytes(asBytes(value), type.length), type.length)
        : bytesValue(asBytes(value), maxBytes(value));
    default: {
      if (type.name === 'JSON') throw unsupported('CAST(… AS JSON)', "use JSON_EXTRACT(x, '$')");
      const { sql } = asText(value);
      const text = isSized
        ? textValue(`left(${sql}, ${type.length})`, type.length, [])
        : textValue(sql, maxLength(value), []);
      return { ...text, coercibility: Coercibility.column };
    }
  }
}

function paddedBytes(bytes: string, length: number): string {
  return `unhex(rpad(hex(${bytes}), ${2 * length}, '0'))`;
}

/** Integers and strings wrap around, and other numbers stop at the type's end. */
function castToInteger(value: Value, unsigned: boolean): Value {
  const stops = kindOf(value) === 'decimal' || kindOf(value) === 'float' || isTemporal(value);
  const whole = isTemporal(value) && value.type.scale > 0 ? withSecondsScale(value, 0) : value;
  const sql = reusing([asWideInteger(whole)], (n) =>
    unsigned
      ? `CAST(CASE WHEN ${n} < 0 THEN ${stops ? '0' : `${n} + ${TWO_64}`} ELSE ${n} END AS UBIGINT)`
      : `CAST(CASE WHEN ${n} > ${MAX_SIGNED} THEN ${stops ? MAX_SIGNED : `${n} - ${TWO_64}`} ELSE ${n} END AS BIGINT)`,
  );
  return computed(sql, unsigned ? UNSIGNED_BIGINT : BIGINT, [value]);
}

function castToDecimal(value: Value, { length, scale }: SqlType): string {
  const storage = decimalStorage(length, scale);
  const precision = Math.min(length, MAX_DECIMAL_DIGITS);
  const top = castSql(`'0${'9'.repeat(Math.max(precision - scale, 0))}.${'9'.repeat(scale)}'`, storage);
  const outOfRange = raiseSql('outOfRange', `Out of range value for DECIMAL(${precision},${scale})`);
  const isError = length > MAX_DECIMAL_DIGITS ? `>= ${top}` : `> ${top} AND ${IS_STRICT}`;
  return reusing([asDecimal(value, scale)], (x) =>
    castSql(
      `CASE WHEN abs(${x}) ${isError} THEN ${outOfRange} WHEN ${x} > ${top} THEN ${top} WHEN ${x} < -${top} THEN -${top} ELSE ${x} END`,
      storage,
    ),
  );
}
