import { randomInt } from 'node:crypto';
import { doubledSlots } from '../../core/hash-slots.js';

// Unknown to clients, so that nobody can choose keys that collide.
const SEED = randomInt(2 ** 31);
const NONE = -1;

/**
 * A map from ASCII keys, which it keeps as bytes, each at a place counted from 0. A `Map` of a million strings takes
 * several times as long, mostly in the garbage collector.
 */
export class KeyMap<Value> {
  /** By place. Undefined where a key has no value yet, or has been deleted. */
  values: (Value | undefined)[] = [];
  /** The keys, one after the other. The one at place `n` lies from `offsets[n]` to `offsets[n + 1]`. */
  bytes = Buffer.allocUnsafe(32);
  offsets: number[] = [0];
  /** Pairs of a hash and a place + 1. */
  #slots = new Int32Array(2 * 8);

  get(key: string): Value | undefined {
    const place = this.#slots[this.#slotOf(key, hashOf(key)) + 1]! - 1;
    return place === NONE ? undefined : this.values[place];
  }

  has(key: string): boolean {
    return this.get(key) !== undefined;
  }

  set(key: string, value: Value): void {
    this.values[this.placeOf(key)] = value;
  }

  delete(key: string): void {
    this.values[this.placeOf(key)] = undefined;
  }

  clear(): void {
    [this.values, this.offsets] = [[], [0]];
    this.#slots.fill(0);
  }

  keyAt(place: number): string {
    return this.bytes.toString('latin1', this.offsets[place], this.offsets[place + 1]);
  }

  /** A new key gets the next place, with no value. */
  placeOf(key: string): number {
    const hash = hashOf(key);
    const slot = this.#slotOf(key, hash);
    const slots = this.#slots;
    if (slots[slot + 1] !== 0) return slots[slot + 1]! - 1;
    const place = this.values.push(undefined) - 1;
    const start = this.offsets[place]!;
    if (start + key.length > this.bytes.length) {
      const larger = Buffer.allocUnsafe(2 * start + key.length);
      this.bytes.copy(larger, 0, 0, start);
      this.bytes = larger;
    }
    const { bytes } = this;
    for (let at = 0; at < key.length; at++) bytes[start + at] = key.charCodeAt(at);
    this.offsets.push(start + key.length);
    slots[slot] = hash;
    slots[slot + 1] = place + 1;
    if (4 * this.values.length > slots.length) this.#slots = doubledSlots(slots);
    return place;
  }

  /** The slot that has the key, or the empty one where it belongs. */
  #slotOf(key: string, hash: number): number {
    const { bytes, offsets } = this;
    const slots = this.#slots;
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] !== hash) continue;
      const start = offsets[slots[slot + 1]! - 1]!;
      if (offsets[slots[slot + 1]!]! - start !== key.length) continue;
      let at = 0;
      while (at < key.length && bytes[start + at] === key.charCodeAt(at)) at++;
      if (at === key.length) break;
    }
    return slot;
  }
}

function hashOf(key: string): number {
  let hash = SEED;
  for (let at = 0; at < key.length; at++) {
    hash = Math.imul(hash ^ key.charCodeAt(at), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return Math.imul(hash, 0x85ebca6b) ^ (hash >>> 13);
}
