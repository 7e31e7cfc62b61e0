import { randomInt } from 'node:crypto';
import type { Batch, Vector } from '../../../core/batch.js';
import { type Account, UNLIMITED } from '../../../core/budget.js';
import { sqlError } from '../../../core/errors.js';
import { doubledSlots } from '../../../core/hash-slots.js';

export const MAX_KEYS = 2 ** 25;
const MAX_KEY_BYTES = 2 ** 30;
// Unknown to clients, so that nobody can choose keys that collide.
const SEED = randomInt(2 ** 31);

const doubleCell = new Float64Array(1);
const doubleWords = new Int32Array(doubleCell.buffer);

/** Numbers the different rows that it sees, from 0, in the order in which they first come. NULLs are equal. */
export class KeyTable {
  size = 0;
  /** The keys, one after the other. A cell is -1 for NULL, or its length and then its bytes, four to a word. */
  #words = new Int32Array(256);
  #ends = new Int32Array(64);
  /** Pairs of a hash and a key's number + 1. */
  #slots = new Int32Array(2 * 128);
  #used = 0;
  readonly #account: Account;

  /** The table charges `account` as it grows. */
  constructor(account: Account = UNLIMITED) {
    this.#account = account;
  }

  number({ rows, vectors }: Batch): Int32Array {
    const numbers = new Int32Array(rows);
    for (let row = 0; row < rows; row++) {
      let end = this.#used;
      for (let i = 0; i < vectors.length; i++) end = this.#appendCell(vectors[i]!, row, end);
      numbers[row] = this.#intern(end);
    }
    return numbers;
  }

  #appendCell(vector: Vector, row: number, start: number): number {
    const size = vector.kind === 'bytes' ? vector.offsets[row + 1]! - vector.offsets[row]! : 8;
    if (start + 2 + (size >> 2) > this.#words.length) this.#growWords(start + 2 + (size >> 2));
    const words = this.#words;
    let at = start;
    words[at++] = vector.nulls[row] ? -1 : size;
    if (vector.nulls[row]) return at;
    if (vector.kind === 'bytes') {
      const { data } = vector;
      let from = vector.offsets[row]!;
      const to = from + size;
      for (; from + 4 <= to; from += 4) {
        words[at++] = data[from]! | (data[from + 1]! << 8) | (data[from + 2]! << 16) | (data[from + 3]! << 24);
      }
      let rest = 0;
      for (; from < to; from++) rest = (rest << 8) | data[from]!;
      words[at++] = rest;
    } else if (vector.kind === 'int') {
      words[at++] = vector.words[2 * row]!;
      words[at++] = vector.words[2 * row + 1]!;
    } else {
      // Adding zero turns -0 into 0.
      doubleCell[0] = vector.values[row]! + 0;
      words[at++] = doubleWords[0]!;
      words[at++] = doubleWords[1]!;
    }
    return at;
  }

  /** Looks up the key that was just written behind the kept ones, and keeps it if it is new. */
  #intern(end: number): number {
    const words = this.#words;
    const slots = this.#slots;
    const start = this.#used;
    let hash = SEED;
    for (let at = start; at < end; at++) {
      hash = Math.imul(hash ^ words[at]!, 0x9e3779b1);
      hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
      hash ^= hash >>> 13;
    }
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] !== hash) continue;
      const number = slots[slot + 1]! - 1;
      let other = number === 0 ? 0 : this.#ends[number - 1]!;
      if (this.#ends[number]! - other !== end - start) continue;
      let at = start;
      while (at < end && words[at] === words[other++]) at++;
      if (at === end) return number;
    }
    if (this.size === MAX_KEYS) throw tooMany();
    if (this.size === this.#ends.length) this.#ends = this.#grown(this.#ends, 2 * this.size);
    this.#ends[this.size++] = end;
    this.#used = end;
    slots[slot] = hash;
    slots[slot + 1] = this.size;
    if (4 * this.size > slots.length) this.#growSlots();
    return this.size - 1;
  }

  #growWords(needed: number): void {
    if (4 * needed > MAX_KEY_BYTES) throw tooMany();
    this.#words = this.#grown(this.#words, Math.min(2 * needed, MAX_KEY_BYTES / 4));
  }

  #growSlots(): void {
    this.#account.charge(this.#slots.byteLength);
    this.#slots = doubledSlots(this.#slots);
  }

  #grown(array: Int32Array, length: number): Int32Array<ArrayBuffer> {
    this.#account.charge(4 * length - array.byteLength);
    const larger = new Int32Array(length);
    larger.set(array);
    return larger;
  }
}

function tooMany(): Error {
  const limits = `${MAX_KEYS} groups or distinct values, with ${MAX_KEY_BYTES / 2 ** 30} GiB of keys`;
  return sqlError('outOfResources', `A statement may have at most ${limits}`);
}
