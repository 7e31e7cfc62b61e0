import duckdb from '@duckdb/node-bindings';
import type { BytesVector } from '../../../core/batch.js';

// A string is 4 words: its length, then up to 12 bytes in place, or else a prefix and a 64-bit address.
export const INLINE_BYTES = 12;
/** A gap shorter than a page cannot hold an unmapped one, so it is safe to read across. */
const SMALLEST_PAGE = 4096;
/** From here a call into native code beats a loop. */
const LONG_BYTES = 200;
const SPARE_BYTES = 3;
const addressCell = new Uint32Array(2);

/** Copies the strings of a VARCHAR or BLOB vector. */
export function readStrings(memory: Uint8Array, nulls: Uint8Array): BytesVector {
  const rows = nulls.length;
  const words = new Uint32Array(memory.buffer, memory.byteOffset, 4 * rows);
  const offsets = new Uint32Array(rows + 1);
  let size = 0;
  for (let row = 0; row < rows; row++) {
    if (!nulls[row]) size += words[4 * row]!;
    offsets[row + 1] = size;
  }
  const data = Buffer.allocUnsafe(size + SPARE_BYTES);
  for (let row = 0; row < rows; ) row = copyRun(memory, words, offsets, data, row);
  return { kind: 'bytes', nulls, offsets, data: data.subarray(0, size) };
}

/**
 * Copies rows from `first` for as long as their strings lie close together, and returns the next row. One call into
 * DuckDB then fetches them all, where a call for each string would take most of the time.
 */
function copyRun(memory: Uint8Array, words: Uint32Array, offsets: Uint32Array, data: Buffer, first: number): number {
  const rows = offsets.length - 1;
  let high = -1;
  let low = 0;
  let top = 0;
  let end = first;
  for (; end < rows; end++) {
    const length = offsets[end + 1]! - offsets[end]!;
    if (length <= INLINE_BYTES) continue;
    const address = words[4 * end + 2]!;
    const nextLow = high < 0 ? address : Math.min(low, address);
    const nextTop = Math.max(top, address + length);
    const gap = Math.max(address - top, low - address - length);
    if (high >= 0 && (words[4 * end + 3] !== high || gap >= SMALLEST_PAGE)) break;
    high = words[4 * end + 3]!;
    low = nextLow;
    top = nextTop;
  }
  addressCell[0] = low;
  addressCell[1] = high;
  const heap = high < 0 ? memory : duckdb.get_data_from_pointer(addressCell.buffer, 0, top - low);
  const source = new DataView(heap.buffer, heap.byteOffset, heap.length);
  const target = new DataView(data.buffer, data.byteOffset, data.length);
  for (let row = first; row < end; row++) {
    const at = offsets[row]!;
    const length = offsets[row + 1]! - at;
    if (length <= INLINE_BYTES) {
      // What is written past the string's end is overwritten by the next one, or lies in the spare bytes.
      for (let i = 0; i < length; i += 4) target.setUint32(at + i, words[4 * row + 1 + (i >> 2)]!, true);
      continue;
    }
    const from = words[4 * row + 2]! - low;
    if (length > LONG_BYTES) data.set(heap.subarray(from, from + length), at);
    else {
      for (let i = 0; i < length - 4; i += 4) target.setInt32(at + i, source.getInt32(from + i, true), true);
      target.setInt32(at + length - 4, source.getInt32(from + length - 4, true), true);
    }
  }
  return end;
}
