import { familyOf, INTEGER_BITS, type SqlType, sqlType, type TypeName } from '../../../core/sql-type.js';
import type { Subject } from './advice.js';

const FIXED_BYTES: Partial<Record<TypeName, number>> = {
  ...Object.fromEntries(Object.entries(INTEGER_BITS).map(([name, bits]) => [name, bits / 8])),
  ...{ YEAR: 1, FLOAT: 4, DOUBLE: 8, DATE: 3, TIME: 3, DATETIME: 5, TIMESTAMP: 4, ENUM: 1, SET: 1, NULL: 0 },
};

/** The size of a type that gives every value the same room. */
export function fixedBytes(type: SqlType): number | undefined {
  const { name, length, scale } = type;
  if (name === 'DECIMAL') return packedBytes(length - scale) + packedBytes(scale);
  if (name === 'BIT') return Math.ceil(length / 8);
  if (name === 'BINARY') return length;
  return familyOf(type) === 'temporal' ? FIXED_BYTES[name]! + Math.ceil(scale / 2) : FIXED_BYTES[name];
}

/** A DECIMAL packs nine digits into four bytes. */
function packedBytes(digits: number): number {
  return 4 * Math.floor(digits / 9) + Math.ceil((digits % 9) / 2);
}

/** The most bytes that a character takes in a collation's character set. */
export function characterBytes(collation = 'utf8mb4'): number {
  if (/^(?:utf8mb4|utf16|utf32|gb18030)/.test(collation)) return 4;
  if (/^(?:utf8|ujis|eucjpms)/.test(collation)) return 3;
  return /^(?:ucs2|big5|sjis|cp932|euckr|gb)/.test(collation) ? 2 : 1;
}

/** The most bytes that a string type holds. */
export function capacity(type: SqlType, collation: string | undefined): number {
  return type.name === 'CHAR' || type.name === 'VARCHAR' ? type.length * characterBytes(collation) : type.length;
}

/** About what the column's values take in a type, without indexes and the engine's overhead. */
export function storedBytes(type: SqlType, { column, profile }: Subject): number {
  const { values, sizes } = profile;
  const fixed = fixedBytes(type);
  if (fixed !== undefined || !sizes) return values * (fixed ?? 0);
  const isNarrow = characterBytes(column.collation) === 1;
  const content = isNarrow ? sizes.totalLength : sizes.totalBytes;
  // InnoDB stores a CHAR of a multi-byte character set with a length, padded to one byte a character.
  if (type.name === 'CHAR') return Math.max(content, values * type.length) + (isNarrow ? 0 : values);
  return content + values * Math.ceil(Math.log2(capacity(type, column.collation) + 1) / 8);
}

/** As `storedBytes`, but as InnoDB keeps it: the length of a short string takes one byte, whatever the type allows. */
export function engineBytes(type: SqlType, subject: Subject): number {
  const isVarying = fixedBytes(type) === undefined && type.name !== 'CHAR';
  return storedBytes(isVarying ? sqlType('VARCHAR', { length: 1 }) : type, subject);
}
