import { HyperLogLog } from './hyper-log-log.js';

const LISTED_HASHES = 16;
const NO_HASHES: readonly number[] = [];

/**
 * Counts different cells by their `hashCells` hashes: exactly up to a limit, and by estimate beyond. It starts as a
 * short list, so that a million of them fit in memory, and then takes 16 to 32 bytes a value, or 16 KiB to estimate.
 */
export class DistinctCounter {
  readonly #exactLimit: number;
  #list = NO_HASHES;
  /** Open addressing over pairs of words. Two zeros mark a free slot, so that hash has a flag of its own. */
  #table: Int32Array | undefined;
  #hasZeroHash = false;
  #sketch: HyperLogLog | undefined;
  #size = 0;
  #added = 0;

  constructor(exactLimit = 1024) {
    this.#exactLimit = exactLimit;
  }

  get isExact(): boolean {
    return this.#sketch === undefined;
  }

  /** An estimate lies above the exact limit, and never above the number of cells added. */
  get count(): number {
    if (!this.#sketch) return this.#size;
    return Math.min(this.#added, Math.max(this.#size, Math.round(this.#sketch.estimate())));
  }

  add(hashes: Int32Array, row: number): void {
    const low = hashes[2 * row]!;
    const high = hashes[2 * row + 1]!;
    this.#added++;
    if (this.#sketch) this.#sketch.add(low, high);
    else if (this.#table) this.#addToTable(this.#table, low, high);
    else this.#addToList(low, high);
  }

  #addToList(low: number, high: number): void {
    const list = this.#list;
    for (let at = 0; at < list.length; at += 2) if (list[at] === low && list[at + 1] === high) return;
    if (this.#size < Math.min(LISTED_HASHES, this.#exactLimit)) {
      // Unlike `push`, this leaves no spare capacity.
      this.#list = list.concat(low, high);
      this.#size++;
      return;
    }
    this.#table = new Int32Array(8 * LISTED_HASHES);
    this.#list = NO_HASHES;
    this.#size = 0;
    for (let at = 0; at < list.length; at += 2) this.#addToTable(this.#table, list[at]!, list[at + 1]!);
    this.#addToTable(this.#table, low, high);
  }

  #addToTable(table: Int32Array, low: number, high: number): void {
    if (low === 0 && high === 0) {
      if (this.#hasZeroHash) return;
      this.#hasZeroHash = true;
    } else if (!insert(table, low, high)) return;
    this.#size++;
    if (this.#size > this.#exactLimit) {
      const sketch = new HyperLogLog();
      forEachHash(table, (first, second) => sketch.add(first, second));
      if (this.#hasZeroHash) sketch.add(0, 0);
      this.#sketch = sketch;
      this.#table = undefined;
    } else if (4 * this.#size > table.length) {
      const larger = new Int32Array(2 * table.length);
      forEachHash(table, (first, second) => insert(larger, first, second));
      this.#table = larger;
    }
  }
}

/** False if the hash is there already. */
function insert(table: Int32Array, low: number, high: number): boolean {
  const mask = table.length - 2;
  for (let at = low & mask; ; at = (at + 2) & mask) {
    if (table[at] === low && table[at + 1] === high) return false;
    if (table[at] === 0 && table[at + 1] === 0) {
      table[at] = low;
      table[at + 1] = high;
      return true;
    }
  }
}

function forEachHash(table: Int32Array, visit: (low: number, high: number) => void): void {
  for (let at = 0; at < table.length; at += 2) {
    if (table[at] !== 0 || table[at + 1] !== 0) visit(table[at]!, table[at + 1]!);
  }
}
