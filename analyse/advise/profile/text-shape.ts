import type { BytesVector } from '../../../core/batch.js';
import { isJsonDocument } from '../../../core/json-scanner.js';
import { daysIn } from '../../../core/temporal-text.js';
import { isDigit } from './row-order.js';

/** `code` is a number with leading zeros. Every other shape is spelt exactly as a server prints such a value. */
export type Shape = 'number' | 'code' | 'date' | 'datetime' | 'time' | 'json' | 'text';

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;
const MAX_NUMBER_BYTES = 67;

/** Finds out what all the values of a text column are. Empty strings are left out of it. */
export class TextShape {
  /** Undefined before the first value. */
  shape: Shape | undefined;
  /** The fewest and the most digits after the point. */
  leastScale = Number.POSITIVE_INFINITY;
  scale = 0;
  hasPaddedFraction = false;

  add({ data, offsets }: BytesVector): void {
    for (let row = 0; row < offsets.length - 1 && this.shape !== 'text'; row++) {
      const start = offsets[row]!;
      const end = offsets[row + 1]!;
      if (start === end) continue;
      const shape = this.#shapeOf(data, start, end);
      if (shape === this.shape) continue;
      if (this.shape === undefined) this.shape = shape;
      else this.shape = isDigits(shape) && isDigits(this.shape) ? 'code' : 'text';
    }
  }

  #shapeOf(data: Buffer, start: number, end: number): Shape {
    const isNegative = data[start] === MINUS;
    const first = isNegative ? start + 1 : start;
    let at = first;
    while (at < end && isDigit(data[at]!)) at++;
    const digits = at - first;
    if (digits === 0) return isJsonDocument(data, start, end) ? 'json' : 'text';
    // A server prints zero without a sign.
    if (end - start > MAX_NUMBER_BYTES || (isNegative && isZero(data, first, end))) return 'text';
    if (at === end || data[at] === POINT) {
      if (!this.#readFraction(data, at, end)) return 'text';
      return digits > 1 && data[first] === ZERO ? 'code' : 'number';
    }
    if (data[at] === COLON) {
      const hasHours = digits === 2 || (digits === 3 && data[first] !== ZERO && numberAt(data, first, 3) < 838);
      return hasHours && this.#readClock(data, at, end) ? 'time' : 'text';
    }
    if (isNegative || digits !== 4 || end - start < 10 || !isDate(data, start)) return 'text';
    if (end - start === 10) return 'date';
    const hasHours = data[start + 10] === 0x20 && numberAt(data, start + 11, 2) < 24;
    return hasHours && this.#readClock(data, start + 13, end) ? 'datetime' : 'text';
  }

  /** Reads `:MM:SS`, and a fraction if there is one. */
  #readClock(data: Buffer, at: number, end: number): boolean {
    if (end < at + 6 || end > at + 13 || data[at] !== COLON || data[at + 3] !== COLON) return false;
    return numberAt(data, at + 1, 2) < 60 && numberAt(data, at + 4, 2) < 60 && this.#readFraction(data, at + 6, end);
  }

  /** Reads a point and digits, or nothing. */
  #readFraction(data: Buffer, point: number, end: number): boolean {
    if (point === end) {
      this.leastScale = 0;
      return true;
    }
    for (let at = point + 1; at < end; at++) if (!isDigit(data[at]!)) return false;
    const scale = end - point - 1;
    if (scale < this.leastScale) this.leastScale = scale;
    if (scale > this.scale) this.scale = scale;
    if (data[end - 1] === ZERO) this.hasPaddedFraction = true;
    return data[point] === POINT && scale > 0;
  }
}

function isDigits(shape: Shape): boolean {
  return shape === 'number' || shape === 'code';
}

function isZero(data: Buffer, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (data[at] !== ZERO && isDigit(data[at]!)) return false;
  return true;
}

/** Servers promise nothing for years before 1000. */
function isDate(data: Buffer, start: number): boolean {
  if (data[start] === ZERO || data[start + 4] !== MINUS || data[start + 7] !== MINUS) return false;
  const month = numberAt(data, start + 5, 2);
  const day = numberAt(data, start + 8, 2);
  return month >= 1 && month <= 12 && day >= 1 && (day <= 28 || day <= daysIn(numberAt(data, start, 4), month));
}

/** The value of `count` digits, or NaN. */
export function numberAt(data: Buffer, start: number, count: number): number {
  let value = 0;
  for (let at = start; at < start + count; at++) {
    if (!isDigit(data[at] ?? 0)) return Number.NaN;
    value = 10 * value + data[at]! - ZERO;
  }
  return value;
}
