import type { BytesVector } from '../core/batch.js';
import { BYTE_ORDER, type CellOrder } from './collation/index.js';
import { copyOf } from './distinct-cells.js';

const NOTHING = Buffer.alloc(0);
const HEAD_BYTES = 8;
const NO_WEIGHTS = new Uint16Array(256);

/** The first and the last of some cells in an order. Among equal ones their bytes decide, so that row order does not. */
export class Extremes {
  readonly #order: CellOrder;
  readonly #min = new Place();
  readonly #max = new Place();
  #isEmpty = true;

  constructor(order: CellOrder) {
    this.#order = order;
  }

  get min(): Buffer {
    return this.#min.bytes();
  }

  get max(): Buffer {
    return this.#max.bytes();
  }

  /** Only notes where the cell lies: call `keep` at the end of a batch. */
  add(data: Buffer, start: number, end: number): void {
    if (this.#isEmpty) {
      this.#isEmpty = false;
      this.#min.set(data, start, end);
      this.#max.set(data, start, end);
    } else if (this.#compare(data, start, end, this.#max) > 0) this.#max.set(data, start, end);
    else if (this.#compare(data, start, end, this.#min) < 0) this.#min.set(data, start, end);
  }

  /** As `add` for each cell, but quick for those whose first eight bytes show that they lie between the two. */
  addAll({ nulls, offsets, data }: BytesVector): void {
    const weights = this.#order.byteWeights ?? NO_WEIGHTS;
    const view = new DataView(data.buffer, data.byteOffset, data.length);
    const min = this.#min;
    const max = this.#max;
    for (let row = 0; row < nulls.length; row++) {
      if (nulls[row]) continue;
      const start = offsets[row]!;
      const end = offsets[row + 1]!;
      if (start + HEAD_BYTES <= data.length) {
        const first = view.getInt32(start);
        const second = view.getInt32(start + 4);
        const isBelowMax = max.compareHead(first, second, end - start, weights) < 0;
        if (isBelowMax && min.compareHead(first, second, end - start, weights) > 0) continue;
      }
      this.add(data, start, end);
    }
  }

  /** Copies the two cells, so that their batch can be freed. */
  keep(): void {
    this.#min.keep();
    this.#max.keep();
  }

  #compare(data: Buffer, start: number, end: number, other: Place): number {
    return (
      this.#order.compare(data, start, end, other.data, other.start, other.end) ||
      BYTE_ORDER.compare(data, start, end, other.data, other.start, other.end)
    );
  }
}

class Place {
  data: Buffer = NOTHING;
  start = 0;
  end = 0;
  #isBorrowed = false;
  #hasHead = false;
  #first = 0;
  #second = 0;

  set(data: Buffer, start: number, end: number): void {
    this.data = data;
    this.start = start;
    this.end = end;
    this.#isBorrowed = true;
    this.#hasHead = false;
  }

  /**
   * Takes a cell's first eight bytes as two big-endian words. Negative if it surely comes before this one, positive if
   * after, and 0 if they do not tell.
   */
  compareHead(first: number, second: number, length: number, weights: Uint16Array): number {
    if (!this.#hasHead) this.#readHead();
    const isInFirst = first !== this.#first;
    const word = isInFirst ? first : second;
    const ownWord = isInFirst ? this.#first : this.#second;
    const sameBits = Math.clz32(word ^ ownWord) & ~7;
    const at = (isInFirst ? 0 : 4) + (sameBits >> 3);
    if (at >= HEAD_BYTES || at >= length || at >= this.end - this.start) return 0;
    const weight = weights[(word << sameBits) >>> 24]!;
    const ownWeight = weights[(ownWord << sameBits) >>> 24]!;
    return weight > 0 && ownWeight > 0 ? weight - ownWeight : 0;
  }

  #readHead(): void {
    for (let at = this.start; at < this.start + HEAD_BYTES; at++) {
      this.#first = (this.#first << 8) | (this.#second >>> 24);
      this.#second = (this.#second << 8) | (at < this.end ? this.data[at]! : 0);
    }
    this.#hasHead = true;
  }

  bytes(): Buffer {
    return this.data.subarray(this.start, this.end);
  }

  keep(): void {
    if (this.#isBorrowed) this.set(copyOf(this.data, this.start, this.end), 0, this.end - this.start);
    this.#isBorrowed = false;
  }
}
