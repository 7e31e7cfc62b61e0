import type { BytesVector } from '../core/batch.js';

const FIRST_SLOTS = 8;
const SHORT_BYTES = 8;
const CACHE_BITS = 8;
/** By a short cell's length: the bits of its two little-endian words that are its own. */
const MASKS = Int32Array.from({ length: 2 * (SHORT_BYTES + 1) }, (_, at) => {
  const bytes = Math.max(0, Math.min(4, (at >> 1) - 4 * (at & 1)));
  return 256 ** bytes - 1;
});

/** Collects cells that differ in their bytes, and gives up when they are too many or too long. */
export class DistinctCells {
  readonly #maxCells: number;
  #freeBytes: number;
  #cells: Buffer[] | undefined = [];
  /** The cells again, by hash, with open addressing. */
  #slots = new Array<Buffer | undefined>(FIRST_SLOTS).fill(undefined);

  constructor(maxCells: number, maxBytes: number) {
    this.#maxCells = maxCells;
    this.#freeBytes = maxBytes;
  }

  /** Undefined once it has given up. */
  get cells(): readonly Buffer[] | undefined {
    return this.#cells;
  }

  /** Returns true if the cell is known to have been added before. `size` is what it counts against the limit. */
  add(data: Buffer, start: number, end: number, size = end - start): boolean {
    if (!this.#cells) return false;
    const slot = this.#slotOf(data, start, end);
    if (this.#slots[slot]) return true;
    this.#freeBytes -= size;
    if (this.#cells.length >= this.#maxCells || this.#freeBytes < 0) {
      this.#cells = undefined;
      this.#slots = [];
      return false;
    }
    const cell = copyOf(data, start, end);
    this.#slots[slot] = cell;
    if (4 * this.#cells.push(cell) > this.#slots.length) {
      this.#slots = new Array<Buffer | undefined>(4 * this.#slots.length).fill(undefined);
      for (const kept of this.#cells) this.#slots[this.#slotOf(kept, 0, kept.length)] = kept;
    }
    return false;
  }

  /** Whether every cell was added before. A short one is looked up once, and from then on known by two words. */
  holdsAll({ nulls, offsets, data }: BytesVector): boolean {
    if (!this.#cells) return false;
    const view = new DataView(data.buffer, data.byteOffset, data.length);
    const seen = new Int32Array(3 << CACHE_BITS).fill(-1);
    for (let row = 0; row < nulls.length; row++) {
      if (nulls[row]) continue;
      const start = offsets[row]!;
      const length = offsets[row + 1]! - start;
      if (length <= SHORT_BYTES && start + SHORT_BYTES <= data.length) {
        const low = view.getInt32(start, true) & MASKS[2 * length]!;
        const high = view.getInt32(start + 4, true) & MASKS[2 * length + 1]!;
        const at = 3 * (Math.imul(low ^ Math.imul(high, 31), 0x9e3779b1) >>> (32 - CACHE_BITS));
        if (seen[at] === low && seen[at + 1] === high && seen[at + 2] === length) continue;
        seen[at] = low;
        seen[at + 1] = high;
        seen[at + 2] = length;
      }
      if (!this.#slots[this.#slotOf(data, start, start + length)]) return false;
    }
    return true;
  }

  /** The slot that holds the cell, or the free one where it belongs. */
  #slotOf(data: Buffer, start: number, end: number): number {
    const slots = this.#slots;
    const mask = slots.length - 1;
    const length = end - start;
    let hash = length;
    for (let i = start; i < end; i++) hash = ((hash << 5) - hash + data[i]!) | 0;
    for (let slot = (Math.imul(hash, 0x9e3779b1) >>> 12) & mask; ; slot = (slot + 1) & mask) {
      const cell = slots[slot];
      if (cell === undefined) return slot;
      if (cell.length !== length) continue;
      let same = 0;
      while (same < length && cell[same] === data[start + same]) same++;
      if (same === length) return slot;
    }
  }
}

/** For a short cell, the loop is quicker than `Buffer.from(data.subarray(…))`. */
export function copyOf(data: Buffer, start: number, end: number): Buffer {
  const copy = Buffer.allocUnsafe(end - start);
  if (end - start > 48) data.copy(copy, 0, start, end);
  else for (let i = start; i < end; i++) copy[i - start] = data[i]!;
  return copy;
}

/** The memory of a vector of numbers, in which row i is the eight bytes from 8i. */
export function bytesOfNumbers(numbers: Int32Array | Float64Array): Buffer {
  return Buffer.from(numbers.buffer, numbers.byteOffset, numbers.byteLength);
}
