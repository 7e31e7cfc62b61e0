import { familyOf, LONG_LENGTH, type SqlType, sqlType } from '../../../core/sql-type.js';
import { ENOUGH_VALUES, type Subject } from './advice.js';
import { capacity, characterBytes } from './storage.js';

/** Each is the last before a size costs more, or a round one. */
const LENGTHS = [8, 16, 32, 48, 63, 100, 128, 191, 255, 512, 1024];
const LOB_BYTES = [0xffff, 0xffffff, LONG_LENGTH];
const MAX_CHAR = 255;
const MAX_CODE_LENGTH = 64;
const ENOUGH_CODES = 10;
const MAX_VARYING_BYTES = 65_532;
const ONE_BYTE_PREFIX = 255;
const ROOM = 1.25;

/** The smallest TEXT or BLOB with room to spare. */
export function lobTypeFor({ column, profile }: Subject): SqlType {
  const isText = familyOf(column.type) === 'text';
  const { longest, longestBytes } = profile.sizes!;
  const isCountedAsStored = !isText || /^utf8/.test(column.collation ?? 'utf8');
  const bytes = isCountedAsStored ? longestBytes : longest * characterBytes(column.collation);
  return sqlType(isText ? 'TEXT' : 'BLOB', { length: LOB_BYTES.find((size) => size >= ROOM * bytes) ?? LONG_LENGTH });
}

/** Whether the column's type can stand in DDL and holds its values. That of an expression need not. */
export function isUsable({ column: { type, collation }, profile }: Subject): boolean {
  if (type.name === 'ENUM' || type.name === 'SET' || profile.sizes!.longest > type.length) return false;
  if (type.name === 'CHAR' || type.name === 'BINARY') return type.length <= MAX_CHAR;
  return !type.name.startsWith('VAR') || capacity(type, collation) <= MAX_VARYING_BYTES;
}

/** A string type of the column's own kind that holds its values, a quarter longer too, and is no larger than now. */
export function stringTypeFor(subject: Subject): SqlType {
  const { column, profile } = subject;
  const current = column.type;
  const isText = familyOf(current) === 'text';
  const { shortest, longest, endsWithSpace } = profile.sizes!;
  const canStay = isUsable(subject);
  const isLob = current.name === 'TEXT' || current.name === 'BLOB';
  // An index on a TEXT covers a prefix, which a shorter type may not have. BINARY pads, so its size is in its values.
  if (canStay && ((isLob && column.origin?.key) || current.name === 'BINARY')) return current;
  const isUniform = isText && shortest === longest && longest > 0 && !endsWithSpace;
  if (isUniform && current.name === 'CHAR' && current.length === longest && canStay) return current;
  const isNoChance = profile.values >= ENOUGH_VALUES && profile.tally.distinct >= ENOUGH_CODES;
  if (isUniform && isNoChance && longest <= MAX_CODE_LENGTH) return sqlType('CHAR', { length: longest });
  const length = LENGTHS.find((size) => size >= ROOM * longest);
  if (length === undefined) {
    const lob = lobTypeFor(subject);
    return canStay && (!isLob || current.length <= lob.length) ? current : lob;
  }
  const varying = sqlType(isText ? 'VARCHAR' : 'VARBINARY', { length });
  if (!canStay) return varying;
  const [now, then] = [capacity(current, column.collation), capacity(varying, column.collation)];
  // A shorter limit saves nothing, unless its length prefix takes one byte in place of two.
  const savesNothing = current.name === varying.name && now > ONE_BYTE_PREFIX === then > ONE_BYTE_PREFIX;
  return now <= then || (savesNothing && column.origin) ? current : varying;
}
