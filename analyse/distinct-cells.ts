const FIRST_SLOTS = 8;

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
