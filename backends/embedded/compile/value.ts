import type { ColumnOrigin } from '../../../core/column.js';
import { familyOf, type SqlType, sqlType } from '../../../core/sql-type.js';
import { bytesSql, castSql, textSql } from '../duckdb/literals.js';
import { MAX_DECIMAL_DIGITS, storageType } from '../duckdb/storage-type.js';
import { unsupported } from '../unsupported.js';
import { type Collation, DEFAULT_COLLATION } from '../values/collation.js';
import type { Constant } from '../values/constant.js';
import { timeMicros } from '../values/temporal.js';

/** An expression in DuckDB's SQL, with all that MySQL would know about it. */
export interface Value {
  /** Safe as an operand. Of the type's `storageType`, but for the width of integers and DECIMALs. */
  readonly sql: string;
  readonly type: SqlType;
  readonly nullable: boolean;
  readonly collation?: Collation | undefined;
  /** How firmly the collation holds against another: lower wins. */
  readonly coercibility?: number | undefined;
  /** The same value as a BOOLEAN, where it is always 1, 0 or NULL. */
  readonly condition?: string | undefined;
  /** The scale of `sql` where it has more digits than it shows, as the result of a division does. */
  readonly carriedScale?: number | undefined;
  /** An average that is read as a DOUBLE is divided as one. It holds only while `of` is still the value's `sql`. */
  readonly double?: { readonly of: string; readonly sql: string } | undefined;
  /** A bound on an integer's digits that is tighter than its type's. */
  readonly digits?: number | undefined;
  /** For JSON_EXTRACT: the text without the quotes of a JSON string, which is what MariaDB compares. */
  readonly jsonScalar?: string | undefined;
  readonly constant?: Constant | undefined;
  readonly origin?: ColumnOrigin | undefined;
}

export interface NamedValue {
  readonly name: string;
  readonly value: Value;
}

export const Coercibility = { explicit: 0, column: 2, literal: 4, number: 5 } as const;

export type Kind = 'null' | 'integer' | 'bit' | 'decimal' | 'float' | 'text' | 'binary' | 'date' | 'datetime' | 'time';

const KINDS: Partial<Record<string, Kind>> = { NULL: 'null', BIT: 'bit', DATE: 'date', TIME: 'time' };

export function kindOf({ type }: { readonly type: SqlType }): Kind {
  const family = familyOf(type);
  return KINDS[type.name] ?? (family === 'temporal' ? 'datetime' : family);
}

export function isString(value: { readonly type: SqlType }): boolean {
  return kindOf(value) === 'text' || kindOf(value) === 'binary';
}

export function isTemporal({ type }: { readonly type: SqlType }): boolean {
  return familyOf(type) === 'temporal';
}

export function collationOf(value: Value): Collation {
  return value.collation ?? DEFAULT_COLLATION;
}

/** A value that is NULL only where one of `from` is. */
export function computed(sql: string, type: SqlType, from: readonly Value[]): Value {
  return { sql, type, nullable: from.some((value) => value.nullable) };
}

export function nullable(sql: string, type: SqlType): Value {
  return { sql, type, nullable: true };
}

const TRUTH = sqlType('INT', { length: 1 });

export function truthValue(condition: string, isNullable: boolean): Value {
  return {
    sql: castSql(condition, 'INTEGER'),
    type: TRUTH,
    nullable: isNullable,
    condition: `(${condition})`,
    digits: 1,
  };
}

/** The same kind of value from other SQL, such as the column of a subquery that selects it. */
export function relocated(value: Value, sql: string): Value {
  return { ...value, sql, condition: undefined, jsonScalar: undefined, constant: undefined };
}

export function constantValue(constant: Constant): Value {
  const { type, data } = constant;
  const digits = kindOf(constant) === 'integer' && data ? String(data).replace('-', '').length : undefined;
  return {
    sql: constantSql(constant),
    type,
    nullable: data === null,
    constant,
    digits,
    condition: constant.isBoolean ? String(data === '1') : undefined,
    coercibility: Coercibility.literal,
  };
}

export function constantSql({ type, data }: Constant): string {
  if (data === null) return castSql('NULL', storageType(type));
  if (typeof data !== 'string') return bytesSql(data);
  if (familyOf(type) === 'text') return textSql(data);
  if (type.name === 'TIME') return castSql(String(timeMicros(data)), 'BIGINT');
  if (type.name === 'INT' && !type.unsigned && data.length < 10) return `(${data})`;
  if (type.name === 'DECIMAL' && data.replace(/^-?0?\.?|\./g, '').length > MAX_DECIMAL_DIGITS) {
    throw unsupported(`a DECIMAL of over ${MAX_DECIMAL_DIGITS} digits`, 'write it with an exponent, as a DOUBLE');
  }
  return castSql(textSql(data), storageType(type));
}

/** The number that a constant argument holds, such as the 2 of ROUND(x, 2). */
export function constantNumber(value: Value): number | undefined {
  const data = value.constant?.data;
  return typeof data === 'string' && /^-?\d+$/.test(data) ? Number(data) : undefined;
}

export function constantText(value: Value): string | undefined {
  const data = value.constant?.data;
  return typeof data === 'string' ? data : undefined;
}
