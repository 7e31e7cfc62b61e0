import type { BytesVector, DoubleVector, IntVector, Vector } from '../../../core/batch.js';
import { BYTE_ORDER, type CellOrder } from '../../collation/index.js';

/** Negative, zero or positive, as the first cell lies before, with or after the second. Neither is NULL. */
export type RowOrder<V extends Vector> = (first: V, firstRow: number, second: V, secondRow: number) => number;

const MINUS = 0x2d;

export function isDigit(byte: number): boolean {
  return byte >= 0x30 && byte <= 0x39;
}

export const signedOrder: RowOrder<IntVector> = ({ words: a }, i, { words: b }, j) =>
  a[2 * i + 1]! - b[2 * j + 1]! || (a[2 * i]! >>> 0) - (b[2 * j]! >>> 0);

export const unsignedOrder: RowOrder<IntVector> = ({ words: a }, i, { words: b }, j) =>
  (a[2 * i + 1]! >>> 0) - (b[2 * j + 1]! >>> 0) || (a[2 * i]! >>> 0) - (b[2 * j]! >>> 0);

export const doubleOrder: RowOrder<DoubleVector> = (a, i, b, j) => a.values[i]! - b.values[j]!;

export function stringOrder(order: CellOrder): RowOrder<BytesVector> {
  return (a, i, b, j) =>
    order.compare(a.data, a.offsets[i]!, a.offsets[i + 1]!, b.data, b.offsets[j]!, b.offsets[j + 1]!);
}

export const byteOrder = stringOrder(BYTE_ORDER);

/** For printed decimals and times: the sign decides, then the number of digits in front, then the bytes. */
export const printedOrder: RowOrder<BytesVector> = (a, i, b, j) => {
  const sign = a.data[a.offsets[i]!] === MINUS ? -1 : 1;
  if (sign !== (b.data[b.offsets[j]!] === MINUS ? -1 : 1)) return sign;
  return sign * (frontLength(a, i) - frontLength(b, j) || byteOrder(a, i, b, j));
};

function frontLength({ data, offsets }: BytesVector, row: number): number {
  const start = offsets[row]!;
  const end = offsets[row + 1]!;
  let at = start + 1;
  while (at < end && isDigit(data[at]!)) at++;
  return at - start;
}
