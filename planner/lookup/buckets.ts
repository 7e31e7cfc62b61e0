// A record is a key and its tag, as in `<42>1z`. Records whose keys have one CRC32, modulo the count, form a bucket.
import { crc32 } from './crc32.js';
import type { KeyMap } from './key-map.js';

/** These stand for a number. A key that is left out has no record. */
export const NULL_ANSWER = -1;
export const LEFT_OUT = -2;
export const ENTRIES_PER_PAUSE = 1 << 13;
const KEYS_PER_BUCKET = 2;
const DIGITS = Buffer.from('0123456789abcdefghijklmnopqrstuvwxyz');

export interface Buckets {
  readonly records: string;
  /** Bucket `n` lies from `starts[n]` to `starts[n + 1]`. */
  readonly starts: Uint32Array;
}

export function tagOf(number: number): string {
  return number === NULL_ANSWER ? '1' : `1${number.toString(36)}`;
}

/** `numbers` has that of each key, by its place. It pauses often by yielding nothing. */
export function* fillBuckets(
  { bytes, offsets }: KeyMap<unknown>,
  numbers: Float64Array,
): Generator<undefined, Buckets> {
  const count = Math.ceil(numbers.length / KEYS_PER_BUCKET) || 1;
  const buckets = new Uint32Array(numbers.length);
  const starts = new Uint32Array(count + 1);
  yield* inParts(numbers, (place) => {
    const bucket = crc32(bytes, offsets[place]!, offsets[place + 1]!) % count;
    buckets[place] = bucket;
    starts[bucket]! += offsets[place + 1]! - offsets[place]! + 1 + digitsOf(numbers[place]!);
  });
  // Each bucket is filled from its end, so these ends become the starts.
  for (let index = 1; index <= count; index++) starts[index]! += starts[index - 1]!;
  const records = Buffer.allocUnsafe(starts[count]!);
  yield* inParts(numbers, (place) => {
    let at = starts[buckets[place]!]!;
    for (let rest = numbers[place]!, digits = digitsOf(rest); digits > 0; digits--) {
      const digit = rest % 36;
      records[--at] = DIGITS[digit]!;
      rest = (rest - digit) / 36;
    }
    records[--at] = DIGITS[1]!;
    for (let from = offsets[place + 1]!; from > offsets[place]!; ) records[--at] = bytes[--from]!;
    starts[buckets[place]!] = at;
  });
  return { records: records.toString('latin1'), starts };
}

function* inParts(numbers: Float64Array, visit: (place: number) => void): Generator<undefined, void> {
  for (let place = 0; place < numbers.length; place++) {
    if (numbers[place] !== LEFT_OUT) visit(place);
    if ((place + 1) % ENTRIES_PER_PAUSE === 0) yield;
  }
}

function digitsOf(number: number): number {
  if (number === NULL_ANSWER) return 0;
  let digits = 1;
  for (let limit = 36; number >= limit; limit *= 36) digits++;
  return digits;
}
