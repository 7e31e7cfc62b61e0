import type { Vector } from '../../../core/batch.js';
import type { SqlType } from '../../../core/sql-type.js';
import { hashCells } from '../../../core/statistics/hash-cells.js';
import { HyperLogLog } from '../../../core/statistics/hyper-log-log.js';
import { KeptCell } from './kept-cell.js';
import type { Limits } from './limits.js';

/** How many of the commonest values are known by more than their hash. */
export const LEADERS = 20;

/** A slot is the two words of a hash, a count, which is 0 if the slot is free, and a word to make it a power of two. */
const SLOT = 4;
/** Past the limit, a small and sparse table is enough to find common values, and stays in the processor's cache. */
const SPARSE_SLOTS = 4;

export interface CountedCell {
  readonly cell: KeptCell;
  readonly count: number;
}

interface Leader {
  readonly cell: KeptCell;
  readonly low: number;
  readonly high: number;
  count: number;
}

/**
 * Counts how often each value occurs, by its hash. Past the limit it forgets rare values (the Misra-Gries method), so
 * counts become lower bounds, and the number of different values an estimate.
 */
export class ValueTally {
  readonly #type: SqlType;
  readonly #limits: Limits;
  #table = new Int32Array(0);
  #size = 0;
  #capacity = 0;
  #undercount = 0;
  #added = 0;
  #valuesBeforeNewest = 0;
  #sketch: HyperLogLog | undefined;
  /** In falling order of count. Ties go by hash, so that the order of the rows does not matter. */
  readonly #leaders: Leader[] = [];
  /** What a value must reach to be a leader. */
  #barCount = 0;
  #barHash = 0;

  /** The limits must be powers of two, and over twice `LEADERS`. */
  constructor(type: SqlType, limits: Limits) {
    this.#type = type;
    this.#limits = limits;
  }

  /** The cells that were not NULL. */
  get values(): number {
    return this.#added;
  }

  /** How many values had been counted when the last new one came. */
  get valuesBeforeNewest(): number {
    return this.#valuesBeforeNewest;
  }

  get isExact(): boolean {
    return this.#sketch === undefined;
  }

  get distinct(): number {
    if (!this.#sketch) return this.#size;
    return Math.min(this.#added, Math.max(this.#limits.distinct + 1, Math.round(this.#sketch.estimate())));
  }

  /** By how much a count may be too low. */
  get undercount(): number {
    return this.#undercount;
  }

  /** The commonest first. */
  get leaders(): readonly CountedCell[] {
    return this.#leaders;
  }

  /** Returns a 1 for each row that brings nothing new: a NULL, or a value that was counted before. */
  add(vector: Vector): Uint8Array {
    const { nulls } = vector;
    const hashes = hashCells(vector);
    const known = new Uint8Array(nulls);
    let added = 0;
    // One step is much cheaper than several, which counts when groups are small and many.
    if (this.#size === 0) this.#grow(Math.min(this.#limits.tracked, 2 ** Math.ceil(Math.log2(nulls.length))));
    for (let row = 0; row < nulls.length; row++) {
      if (nulls[row]) continue;
      const low = hashes[2 * row]!;
      const high = hashes[2 * row + 1]!;
      const at = find(this.#table, low, high);
      let count = 1;
      if (this.#table[at + 2] === 0) {
        this.#insert(at, low, high);
        this.#valuesBeforeNewest = this.#added + added;
      } else {
        count = ++this.#table[at + 2]! >>> 0;
        known[row] = 1;
      }
      if (this.#reachesBar(count, high)) this.#promote(vector, row, low, high, count);
      added++;
    }
    this.#added += added;
    return known;
  }

  #insert(free: number, low: number, high: number): void {
    let at = free;
    if (this.#size === this.#capacity) {
      if (this.#sketch || this.#size === this.#limits.distinct) this.#forgetRareValues();
      else this.#grow(2 * this.#capacity);
      at = find(this.#table, low, high);
    }
    fill(this.#table, at, low, high, 1);
    this.#size++;
    this.#sketch?.add(low, high);
  }

  #grow(capacity: number): void {
    const larger = new Int32Array(2 * SLOT * capacity);
    insertAll(larger, this.#table);
    this.#table = larger;
    this.#capacity = capacity;
  }

  #reachesBar(count: number, hash: number): boolean {
    return count > this.#barCount || (count === this.#barCount && hash >= this.#barHash);
  }

  #promote(vector: Vector, row: number, low: number, high: number, count: number): void {
    const leaders = this.#leaders;
    let place = 0;
    while (place < leaders.length && (leaders[place]!.low !== low || leaders[place]!.high !== high)) place++;
    const leader = leaders[place] ?? { cell: new KeptCell(vector, row, this.#type), low, high, count };
    leader.count = count;
    for (place = Math.min(place, LEADERS - 1); place > 0; place--) {
      const above = leaders[place - 1]!;
      if (above.count > count || (above.count === count && above.high >= high)) break;
      leaders[place] = above;
    }
    leaders[place] = leader;
    if (leaders.length < LEADERS) return;
    this.#barCount = leaders[LEADERS - 1]!.count;
    this.#barHash = leaders[LEADERS - 1]!.high;
  }

  /** Takes as much from every count but the leaders' as leaves the table at most half full. */
  #forgetRareValues(): void {
    const table = this.#table;
    const repeated: number[] = [];
    for (let at = 0; at < table.length; at += SLOT) {
      const count = table[at + 2]! >>> 0;
      if (count > 1) repeated.push(table[at]!, table[at + 1]!, count, 0);
    }
    if (!this.#sketch) {
      this.#sketch = new HyperLogLog();
      for (let at = 0; at < table.length; at += SLOT) if (table[at + 2]) this.#sketch.add(table[at]!, table[at + 1]!);
      this.#capacity = this.#limits.tracked;
      this.#table = new Int32Array(SLOT * SPARSE_SLOTS * this.#capacity);
    } else table.fill(0);
    const counts = repeated.filter((_, at) => at % SLOT === 2);
    const taken = 2 * counts.length < this.#capacity ? 1 : new Uint32Array(counts).sort().at(-this.#capacity / 2)!;
    for (let at = 2; at < repeated.length; at += SLOT) repeated[at] = Math.max(0, repeated[at]! - taken);
    for (const { low, high, count } of this.#leaders) if (count > 1) repeated.push(low, high, count, 0);
    this.#size = insertAll(this.#table, new Int32Array(repeated));
    this.#undercount += taken;
  }
}

/** Where the hash is, or the free slot where it belongs. */
function find(table: Int32Array, low: number, high: number): number {
  const mask = table.length - SLOT;
  let at = low & mask;
  while (table[at + 2] !== 0 && (table[at] !== low || table[at + 1] !== high)) at = (at + SLOT) & mask;
  return at;
}

function fill(table: Int32Array, at: number, low: number, high: number, count: number): void {
  table[at] = low;
  table[at + 1] = high;
  table[at + 2] = count;
}

/** Returns the number of slots that were free before. */
function insertAll(table: Int32Array, slots: Int32Array): number {
  let filled = 0;
  for (let from = 0; from < slots.length; from += SLOT) {
    if (slots[from + 2] === 0) continue;
    const at = find(table, slots[from]!, slots[from + 1]!);
    if (table[at + 2] === 0) filled++;
    fill(table, at, slots[from]!, slots[from + 1]!, slots[from + 2]!);
  }
  return filled;
}
