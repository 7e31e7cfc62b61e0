import type { BytesVector, IntVector } from '../core/batch.js';
import { LARGE_BATCH } from './column-analysis.js';

// Most columns hold numbers of 32 bits, which tight loops add up several times faster than those for any size.

/** The limit of `ExactMoments.addAll`. */
const MAX_ROWS = 2 ** 20;
const MAX_DIGITS = 9;
const [MINUS, POINT, ZERO] = [0x2d, 0x2e, 0x30];

let scratch = new Int32Array(0);

function scratchFor(rows: number): Int32Array | undefined {
  if (rows < LARGE_BATCH || rows > MAX_ROWS) return undefined;
  if (scratch.length < rows) scratch = new Int32Array(rows);
  return scratch;
}

/** The values that are not NULL, if all fit 32 bits. They are valid until the next call. */
export function smallIntegers({ nulls, words }: IntVector, isUnsigned: boolean): Int32Array | undefined {
  const values = scratchFor(nulls.length);
  if (!values) return undefined;
  let count = 0;
  for (let row = 0; row < nulls.length; row++) {
    if (nulls[row]) continue;
    const low = words[2 * row]!;
    if (words[2 * row + 1] !== low >> 31 || (isUnsigned && low < 0)) return undefined;
    values[count++] = low;
  }
  return values.subarray(0, count);
}

/** The same for decimals, in units of their last place, if each is spelt as its units would be printed. */
export function smallDecimals({ nulls, offsets, data }: BytesVector, scale: number): Int32Array | undefined {
  const values = scratchFor(nulls.length);
  if (!values) return undefined;
  let count = 0;
  for (let row = 0; row < nulls.length; row++) {
    if (nulls[row]) continue;
    const isNegative = data[offsets[row]!] === MINUS;
    const first = offsets[row]! + (isNegative ? 1 : 0);
    const end = offsets[row + 1]!;
    const point = scale === 0 ? end : end - scale - 1;
    if (point <= first || point - first + scale > MAX_DIGITS || (scale > 0 && data[point] !== POINT)) return undefined;
    if (point - first > 1 && data[first] === ZERO) return undefined;
    let units = 0;
    for (let at = first; at < point; at++) units = (10 * units + data[at]! - ZERO) | 0;
    for (let at = point + 1; at < end; at++) units = (10 * units + data[at]! - ZERO) | 0;
    if (isNegative && units === 0) return undefined;
    values[count++] = isNegative ? -units : units;
  }
  return values.subarray(0, count);
}

/** `ends` has the least and the greatest on each side of zero, which are also the shortest and the longest. */
export function rangeOf(values: Int32Array): { readonly ends: number[]; readonly zeros: number } {
  let leastNegative = 0;
  let greatestNegative = -0x80000000;
  let least = 0x7fffffff;
  let greatest = -1;
  let zeros = 0;
  for (let at = 0; at < values.length; at++) {
    const value = values[at]!;
    if (value < 0) {
      if (value < leastNegative) leastNegative = value;
      if (value > greatestNegative) greatestNegative = value;
    } else {
      if (value < least) least = value;
      if (value > greatest) greatest = value;
      if (value === 0) zeros++;
    }
  }
  const ends = [
    ...(leastNegative < 0 ? [leastNegative, greatestNegative] : []),
    ...(greatest < 0 ? [] : [least, greatest]),
  ];
  return { ends, zeros };
}
