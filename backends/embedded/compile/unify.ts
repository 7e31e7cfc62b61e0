import { FLOATING_SCALE, familyOf, integerRange, type SqlType, sqlType } from '../../../core/sql-type.js';
import { castSql } from '../duckdb/literals.js';
import { decimalStorage, storageType } from '../duckdb/storage-type.js';
import { stringType } from '../values/constant.js';
import { temporalType } from '../values/temporal-type.js';
import { decimalType, scaleOf, wholeDigits } from './number-type.js';
import { asDouble, asNumber } from './to-number.js';
import { asBytes, asText, commonCollation, maxBytes, maxLength } from './to-string.js';
import { asMoment } from './to-temporal.js';
import { type Kind, kindOf, type Value } from './value.js';

/** What a value is, apart from how it is computed. */
export type Shape = Omit<Value, 'sql'>;

export function largest<T>(items: readonly T[], measure: (item: T) => number): number {
  return items.reduce((most, item) => Math.max(most, measure(item)), 0);
}

/** The one type that the branches of a CASE or a UNION come to. */
export function commonShape(all: readonly Value[]): Shape {
  const values = all.filter((value) => kindOf(value) !== 'null');
  const nullable = all.some((value) => value.nullable);
  if (values.length === 0) return { type: sqlType('NULL'), nullable };
  const type = commonType(values);
  switch (familyOf(type)) {
    case 'text':
      return { type, nullable, ...commonCollation(values) };
    case 'integer':
      return { type, nullable, digits: largest(values, wholeDigits) };
    case 'decimal': {
      const scale = largest(values, scaleOf);
      return { type, nullable, carriedScale: scale > type.scale ? scale : undefined };
    }
    default:
      return { type, nullable };
  }
}

function commonType(values: readonly Value[]): SqlType {
  const areAll = (...kinds: Kind[]): boolean => values.every((value) => kinds.includes(kindOf(value)));
  const haveName = (name: string): boolean => values.every(({ type }) => type.name === name);
  const scale = largest(values, ({ type }) => type.scale);
  const length = largest(values, ({ type }) => type.length);
  if (areAll('bit')) return sqlType('BIT', { length });
  if (haveName('YEAR') || haveName('JSON')) return values[0]!.type;
  if (areAll('integer', 'bit')) {
    const type = commonInteger(values.map(asNumber));
    if (type) return type;
  }
  if (areAll('integer', 'bit', 'decimal')) return decimalType(largest(values.map(asNumber), wholeDigits), scale);
  if (areAll('integer', 'bit', 'decimal', 'float')) {
    const isSingle = values.every(({ type }) => ['FLOAT', 'TINYINT', 'SMALLINT', 'MEDIUMINT'].includes(type.name));
    return sqlType(isSingle ? 'FLOAT' : 'DOUBLE', { scale: Math.min(scale, FLOATING_SCALE) });
  }
  if (areAll('date')) return temporalType('DATE');
  if (areAll('time')) return temporalType('TIME', scale);
  if (areAll('date', 'datetime', 'time')) return temporalType(haveName('TIMESTAMP') ? 'TIMESTAMP' : 'DATETIME', scale);
  if (values.some((value) => kindOf(value) === 'binary' || kindOf(value) === 'bit')) {
    return stringType(largest(values, maxBytes), true);
  }
  return stringType(largest(values, maxLength));
}

function commonInteger(values: readonly Value[]): SqlType | undefined {
  const unsigned = values.every(({ type }) => type.unsigned);
  const length = largest(values, ({ type }) => type.length);
  return (['TINYINT', 'SMALLINT', 'MEDIUMINT', 'INT', 'BIGINT'] as const)
    .map((name) => sqlType(name, { unsigned, length }))
    .find((type) => values.every((value) => integerRange(value.type)[1] <= integerRange(type)[1]));
}

/** `shape` must come from `commonShape` of values that include this one. */
export function inShape(value: Value, shape: Shape): string {
  const { type, carriedScale = type.scale } = shape;
  const storage =
    type.name === 'DECIMAL' ? decimalStorage(type.length - type.scale + carriedScale, carriedScale) : storageType(type);
  if (kindOf(value) === 'null') return castSql('NULL', storage);
  switch (kindOf(shape)) {
    case 'text':
      return asText(value).sql;
    case 'binary':
      return asBytes(value);
    case 'datetime':
      return asMoment(value).sql;
    case 'float':
      return castSql(asDouble(value), storage);
    default:
      return castSql(value.sql, storage);
  }
}
