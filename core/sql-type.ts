export type IntegerTypeName = 'TINYINT' | 'SMALLINT' | 'MEDIUMINT' | 'INT' | 'BIGINT';

export type TypeName =
  | IntegerTypeName
  | ('YEAR' | 'FLOAT' | 'DOUBLE' | 'DECIMAL' | 'BIT')
  | ('DATE' | 'TIME' | 'DATETIME' | 'TIMESTAMP')
  | ('CHAR' | 'VARCHAR' | 'TEXT' | 'ENUM' | 'SET' | 'JSON')
  | ('BINARY' | 'VARBINARY' | 'BLOB' | 'GEOMETRY' | 'NULL');

export interface SqlType {
  readonly name: TypeName;
  /**
   * Integers, FLOAT and DOUBLE: the display width. DECIMAL: the precision. BIT: bits. CHAR, VARCHAR, ENUM and SET:
   * characters. TEXT, JSON and the binary types: bytes.
   */
  readonly length: number;
  /** Digits after the point, for seconds too. `FLOATING_SCALE` for a FLOAT or DOUBLE that has no fixed number. */
  readonly scale: number;
  readonly unsigned: boolean;
  readonly zerofill: boolean;
  /** A YEAR that a server has computed, as in `MAX(y)`. It prints 0 where a column prints 0000. */
  readonly isComputedYear?: boolean;
  /** The members of an ENUM or SET, where they are known. Result sets do not carry them. */
  readonly members?: readonly string[];
}

export const FLOATING_SCALE = 39;
export const LONG_LENGTH = 0xffffffff;

export function isZeroFilled({ zerofill, name, isComputedYear }: SqlType): boolean {
  return zerofill || (name === 'YEAR' && !isComputedYear);
}

export const INTEGER_BITS: Readonly<Record<IntegerTypeName, number>> = {
  TINYINT: 8,
  SMALLINT: 16,
  MEDIUMINT: 24,
  INT: 32,
  BIGINT: 64,
};

const DEFAULT_LENGTHS: Readonly<Record<TypeName, number>> = {
  ...{ TINYINT: 4, SMALLINT: 6, MEDIUMINT: 9, INT: 11, BIGINT: 20, YEAR: 4 },
  ...{ FLOAT: 12, DOUBLE: 22, DECIMAL: 10, BIT: 1 },
  ...{ DATE: 10, TIME: 10, DATETIME: 19, TIMESTAMP: 19 },
  ...{ CHAR: 1, VARCHAR: 255, TEXT: 0xffff, ENUM: 255, SET: 255, JSON: LONG_LENGTH },
  ...{ BINARY: 1, VARBINARY: 255, BLOB: 0xffff, GEOMETRY: LONG_LENGTH, NULL: 0 },
};

export function sqlType(name: TypeName, details: Partial<Omit<SqlType, 'name'>> = {}): SqlType {
  const signless = details.unsigned && name in INTEGER_BITS && name !== 'BIGINT';
  return {
    name,
    length: DEFAULT_LENGTHS[name] - (signless ? 1 : 0),
    scale: name === 'FLOAT' || name === 'DOUBLE' ? FLOATING_SCALE : 0,
    unsigned: false,
    zerofill: false,
    ...details,
  };
}

export const BIGINT = sqlType('BIGINT');
export const DOUBLE = sqlType('DOUBLE');
export const LONGTEXT = sqlType('TEXT', { length: LONG_LENGTH });
export const LONGBLOB = sqlType('BLOB', { length: LONG_LENGTH });

/** Types of one family are stored alike and reach a routine as the same kind of value. */
export type TypeFamily = 'integer' | 'float' | 'decimal' | 'temporal' | 'text' | 'binary';

const FAMILIES: Readonly<Record<TypeName, TypeFamily>> = {
  ...{ TINYINT: 'integer', SMALLINT: 'integer', MEDIUMINT: 'integer', INT: 'integer', BIGINT: 'integer' },
  ...{ YEAR: 'integer', FLOAT: 'float', DOUBLE: 'float', DECIMAL: 'decimal' },
  ...{ DATE: 'temporal', TIME: 'temporal', DATETIME: 'temporal', TIMESTAMP: 'temporal' },
  ...{ CHAR: 'text', VARCHAR: 'text', TEXT: 'text', ENUM: 'text', SET: 'text', JSON: 'text' },
  ...{ BINARY: 'binary', VARBINARY: 'binary', BLOB: 'binary', BIT: 'binary', GEOMETRY: 'binary', NULL: 'binary' },
} as const;

export function familyOf(type: SqlType): TypeFamily {
  return FAMILIES[type.name];
}

export function isNumeric(type: SqlType): boolean {
  const family = familyOf(type);
  return family === 'integer' || family === 'float' || family === 'decimal';
}

/** The smallest and the largest value of an integer type. */
export function integerRange(type: SqlType): readonly [bigint, bigint] {
  if (type.name === 'YEAR') return [0n, 2155n];
  const bits = BigInt(INTEGER_BITS[type.name as IntegerTypeName]);
  return type.unsigned ? [0n, (1n << bits) - 1n] : [-(1n << (bits - 1n)), (1n << (bits - 1n)) - 1n];
}
