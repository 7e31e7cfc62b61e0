import type { Batch, BytesVector, IntVector, Vector } from './batch.js';
import type { Column } from './column.js';
import { decimalAsShortNumber } from './decimal-text.js';
import { formatFloating } from './float-text.js';
import { familyOf, isZeroFilled, type SqlType } from './sql-type.js';

/** A cell as JavaScript sees it. */
export type Value = null | number | bigint | string | Uint8Array;

/** A number up to 2^53 − 1, and a bigint beyond. */
export function integerAt(vector: IntVector, row: number, unsigned: boolean): number | bigint {
  const low = vector.words[2 * row]!;
  const signedHigh = vector.words[2 * row + 1]!;
  if (signedHigh === low >> 31 && (low >= 0 || !unsigned)) return low;
  const high = unsigned ? signedHigh >>> 0 : signedHigh;
  const value = high * 2 ** 32 + (low >>> 0);
  return Number.isSafeInteger(value) ? value : (BigInt(high) << 32n) + BigInt(low >>> 0);
}

/** A view into the vector's memory. */
export function bytesAt(vector: BytesVector, row: number): Buffer {
  return vector.data.subarray(vector.offsets[row], vector.offsets[row + 1]);
}

export function valueAt(vector: Vector, row: number, type: SqlType): Value {
  if (vector.nulls[row]) return null;
  if (vector.kind === 'int') return integerAt(vector, row, type.unsigned);
  if (vector.kind === 'double') return vector.values[row]!;
  const start = vector.offsets[row]!;
  const end = vector.offsets[row + 1]!;
  if (familyOf(type) === 'binary') return new Uint8Array(vector.data.subarray(start, end));
  if (type.name === 'DECIMAL') {
    const value = decimalAsShortNumber(vector.data, start, end);
    if (!Number.isNaN(value)) return value;
  }
  return vector.data.toString('utf8', start, end);
}

/** The cell as the server prints it. Binary strings are read as UTF-8: use `bytesAt` to keep every byte. */
export function textAt(vector: Vector, row: number, type: SqlType): string | null {
  if (vector.nulls[row]) return null;
  if (vector.kind === 'double') return formatFloating(vector.values[row]!, type);
  if (vector.kind === 'bytes') return vector.data.toString('utf8', vector.offsets[row], vector.offsets[row + 1]);
  const text = String(integerAt(vector, row, type.unsigned));
  return isZeroFilled(type) ? text.padStart(type.length, '0') : text;
}

export function batchValues(batch: Batch, columns: readonly Column[]): Value[][] {
  return Array.from({ length: batch.rows }, (_, row) =>
    batch.vectors.map((vector, index) => valueAt(vector, row, columns[index]!.type)),
  );
}
