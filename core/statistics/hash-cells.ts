import type { BytesVector, Vector } from '../batch.js';

/**
 * A 64-bit hash of each cell: row i gets the words 2i and 2i + 1, which mean nothing for a NULL. Different numbers
 * never share a hash. Strings are hashed byte for byte, whatever their collation.
 */
export function hashCells(vector: Vector): Int32Array {
  const rows = vector.nulls.length;
  const hashes = new Int32Array(2 * rows);
  if (vector.kind === 'bytes') foldStrings(vector, hashes);
  else if (vector.kind === 'int') hashes.set(vector.words);
  else {
    const values = new Float64Array(hashes.buffer);
    // Adding zero turns -0 into 0.
    for (let row = 0; row < rows; row++) values[row] = vector.values[row]! + 0;
  }
  scramble(hashes);
  return hashes;
}

function foldStrings({ data, offsets }: BytesVector, hashes: Int32Array): void {
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  let at = 0;
  for (let row = 0; row < offsets.length - 1; row++) {
    const end = offsets[row + 1]!;
    let low = Math.imul(end - at, 0x2c1b3c6d);
    let high = 0x3c6ef372;
    while (at < end) {
      let word = 0;
      if (at + 4 <= end) {
        word = view.getInt32(at, true);
        at += 4;
      } else while (at < end) word = (word << 8) | data[at++]!;
      low = Math.imul(low ^ word, 0x9e3779b1);
      low ^= low >>> 15;
      high = Math.imul(high ^ low, 0x85ebca77);
      high ^= high >>> 13;
      low = (low + high) | 0;
    }
    hashes[2 * row] = low;
    hashes[2 * row + 1] = high;
  }
}

/** A Feistel network on each pair of words: it can be undone, so it maps no two pairs to one. */
function scramble(words: Int32Array): void {
  for (let at = 0; at < words.length; at += 2) {
    const low = words[at]! ^ mix(words[at + 1]! + 0x6a09e667);
    const high = words[at + 1]! ^ mix(low);
    words[at] = low ^ mix(high + 0x510e527f);
    words[at + 1] = high;
  }
}

function mix(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x7feb352d);
  const twice = Math.imul(once ^ (once >>> 15), 0x846ca68b);
  return twice ^ (twice >>> 16);
}
