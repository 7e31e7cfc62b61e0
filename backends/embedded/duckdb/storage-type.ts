import { familyOf, type SqlType } from '../../../core/sql-type.js';

export const MAX_DECIMAL_DIGITS = 38;

const INTEGERS: Readonly<Record<string, string>> = {
  TINYINT: 'TINYINT',
  SMALLINT: 'SMALLINT',
  YEAR: 'SMALLINT',
  MEDIUMINT: 'INTEGER',
  INT: 'INTEGER',
  BIGINT: 'BIGINT',
};

/** The DuckDB type that holds values of a MySQL type. TIME is kept as microseconds, and BIT as a number. */
export function storageType(type: SqlType): string {
  switch (familyOf(type)) {
    case 'integer':
      return (type.unsigned ? 'U' : '') + INTEGERS[type.name];
    case 'float':
      return type.name;
    case 'decimal':
      return decimalStorage(type.length, type.scale);
    case 'temporal':
      if (type.name === 'TIME') return 'BIGINT';
      return type.name === 'DATE' ? 'DATE' : 'TIMESTAMP';
    case 'text':
      return 'VARCHAR';
    case 'binary':
      return type.name === 'BIT' ? 'UBIGINT' : 'BLOB';
  }
}

export function decimalStorage(precision: number, scale: number): string {
  return `DECIMAL(${Math.min(Math.max(precision, scale, 1), MAX_DECIMAL_DIGITS)},${scale})`;
}

/** A BIGINT holds every number of this many digits. */
export const BIGINT_DIGITS = 18;

/** For a step of a computation. HUGEINT is several times slower. */
export function integerStorage(digits: number): string {
  return digits <= BIGINT_DIGITS ? 'BIGINT' : 'HUGEINT';
}
