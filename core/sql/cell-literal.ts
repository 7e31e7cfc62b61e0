import type { Vector } from '../batch.js';
import { bytesAt, integerAt } from '../cells.js';
import { familyOf, type SqlType } from '../sql-type.js';
import { binaryLiteral, textLiteral } from './quote.js';

/** SQL for exactly this cell, in every SQL mode and character set. Dates and times become plain strings. */
export function cellLiteral(vector: Vector, row: number, type: SqlType): string {
  if (vector.nulls[row]) return 'NULL';
  if (vector.kind === 'int') return String(integerAt(vector, row, type.unsigned));
  if (vector.kind === 'double') return vector.values[row]!.toExponential();
  const bytes = bytesAt(vector, row);
  if (type.name === 'BIT') return BigInt(`0x0${bytes.toString('hex')}`).toString();
  switch (familyOf(type)) {
    case 'decimal':
      return bytes.toString('latin1');
    case 'temporal':
      return `'${bytes.toString('latin1')}'`;
    case 'text':
      return textLiteral(bytes);
    default:
      return binaryLiteral(bytes);
  }
}
