import type { Batch } from '../../core/batch.js';
import { charsetNameOf } from '../../core/charset.js';
import type { Column } from '../../core/column.js';
import { quoteName } from '../../core/sql/quote.js';
import {
  FLOATING_SCALE,
  familyOf,
  LONG_LENGTH,
  LONGBLOB,
  LONGTEXT,
  type SqlType,
  sqlType,
} from '../../core/sql-type.js';
import { formatType } from '../../core/type-text.js';

/** The server's limit on a row is 65,535 bytes, in which a TEXT or BLOB counts for 12 at most. */
const ROW_BUDGET = 60_000;
const SMALL_COLUMN = 32;
const MAX_SCALE = { mariadb: 38, mysql: 30 };

/** The DDL of types that hold every value. `whole` is all rows, if known. `ownCollation` is for text that has none. */
export function stagedTypes(
  columns: readonly Column[],
  whole: readonly Batch[] | undefined,
  ownCollation: string,
  flavor: 'mariadb' | 'mysql',
): string[] {
  let budget = ROW_BUDGET - SMALL_COLUMN * columns.length;
  return columns.map((column, index) => {
    let type = roomyType(column);
    // A C UDF may return more bytes, and declare more decimals, than any column of its type holds.
    if (type.name === 'VARBINARY' && !column.origin)
      type = whole ? { ...type, length: longestCell(whole, index, type.length) } : LONGBLOB;
    if (type.name === 'DECIMAL') type = { ...type, scale: Math.min(type.scale, MAX_SCALE[flavor]) };
    const isText = familyOf(type) === 'text';
    if (['CHAR', 'VARCHAR', 'BINARY', 'VARBINARY'].includes(type.name)) {
      const bytes = type.length * (isText ? 4 : 1);
      if (bytes > budget) type = isText ? LONGTEXT : LONGBLOB;
      else budget -= bytes;
    }
    if (!isText || type.name === 'JSON') return formatType(type);
    const collation = column.collation ?? ownCollation;
    return `${formatType(type)} CHARACTER SET ${quoteName(charsetNameOf(collation))} COLLATE ${quoteName(collation)}`;
  });
}

function longestCell(batches: readonly Batch[], index: number, atLeast: number): number {
  let longest = atLeast;
  for (const { rows, vectors } of batches) {
    const vector = vectors[index]!;
    if (vector.kind !== 'bytes') continue;
    for (let row = 0; row < rows; row++) longest = Math.max(longest, vector.offsets[row + 1]! - vector.offsets[row]!);
  }
  return longest;
}

/** What the server reports of an expression is a way to show it, and may be too tight to store it. */
function roomyType({ type, origin }: Column): SqlType {
  const isStored = origin !== undefined && origin.schema !== '';
  switch (type.name) {
    case 'ENUM':
    case 'SET':
      return type.members ? type : { ...type, name: 'VARCHAR' };
    case 'CHAR':
    case 'BINARY':
      return isStored && type.length <= 255 ? type : { ...type, name: type.name === 'CHAR' ? 'VARCHAR' : 'VARBINARY' };
    case 'TEXT':
    case 'BLOB':
      return isStored ? type : { ...type, length: LONG_LENGTH };
    case 'FLOAT':
    case 'DOUBLE':
      return isStored || type.scale === FLOATING_SCALE ? type : { ...type, length: 255 };
    case 'NULL':
      return sqlType('BINARY', { length: 0 });
    default:
      return type;
  }
}
