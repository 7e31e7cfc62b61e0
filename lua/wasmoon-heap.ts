import type { CellWriter } from '../core/cell-writer.js';
import { LUA_TYPES, type Slot } from './lua-state.js';

/*
 * Lua 5.4's structures on wasm32, in 32-bit words. package.json pins the build that they belong to.
 *
 *   value   4 words: 0 and 1 payload or pointer, 2 tag in the low byte
 *   thread  3 top of the stack, 5 the running call, whose word 0 is the stack slot of its function
 *   table   1 flags in the third byte and log2 of the count of nodes in the fourth, 2 length of the array or a bound
 *           on it, 3 array, 4 nodes, 5 last free node or 0 if it has none, 6 metatable
 *   node    6 words: 0 to 2 value, with the key's tag in the second byte of 2; 3 distance to the next node; 4 key
 *   string  1 length of a short one in the fourth byte, 2 hash, 3 length of a long one, 4… bytes
 */
const VALUE_WORDS = 4;
const NODE_WORDS = 6;
const TAGS = { true: 17, integer: 3, float: 19, shortString: 68 } as const;
const TYPE_BITS = 0x0f;
/** Set when the array is as long as the next power of two, and not as its bound. */
const HAS_LONGER_ARRAY = 0x80 << 16;

/** Stands for a nil that lies nowhere. */
const ABSENT: Slot = 0;

/**
 * Reads Lua's values, and sets numbers, where they lie: a call into Lua for each would cost more than a typical hook.
 * A slot is the index of a value's first word. Nothing here allocates, so no slot moves while it is in use.
 */
export class WasmoonHeap {
  bytes = Buffer.alloc(0);
  #words = new Int32Array(0);
  #floats = new Float64Array(0);

  /** Memory that grows leaves the old views empty. */
  show(memory: ArrayBuffer): void {
    this.bytes = Buffer.from(memory);
    this.#words = new Int32Array(memory);
    this.#floats = new Float64Array(memory);
  }

  /** A positive index counts the running call's arguments, and a negative one counts from the top. */
  stackSlot(thread: number, index: number): Slot {
    const top = this.#pointer((thread >> 2) + 3);
    if (index < 0) return top + VALUE_WORDS * index;
    const slot = this.#pointer(this.#pointer((thread >> 2) + 5)) + VALUE_WORDS * index;
    return slot < top ? slot : ABSENT;
  }

  typeOf(slot: Slot): number {
    return slot === ABSENT ? LUA_TYPES.nil : this.#words[slot + 2]! & TYPE_BITS;
  }

  numberOf(slot: Slot): number {
    const words = this.#words;
    if ((words[slot + 2]! & 0xff) === TAGS.float) return this.#floats[slot >> 1]!;
    const low = words[slot]!;
    return words[slot + 1] === low >> 31 ? low : words[slot + 1]! * 2 ** 32 + (low >>> 0);
  }

  /** Returns false if some may be among the nodes, where only Lua's own look-up finds them. */
  findItems(tableSlot: Slot, slots: Int32Array): boolean {
    const table = this.#pointer(tableSlot);
    const length = this.#arrayLength(table);
    const first = this.#pointer(table + 3);
    for (let i = 0; i < slots.length; i++) slots[i] = i < length ? first + VALUE_WORDS * i : ABSENT;
    return length >= slots.length || this.#words[table + 5] === 0;
  }

  /** Short strings exist only once, so their addresses can be compared. Returns false if a name is a long one. */
  findFields(tableSlot: Slot, namesSlot: Slot, slots: Int32Array): boolean {
    const words = this.#words;
    const table = words[tableSlot]! >> 2;
    const names = words[namesSlot]! >> 2;
    const nodes = words[table + 4]! >> 2;
    const mask = this.#nodeCount(table) - 1;
    if (words[names + 2]! < slots.length) return false;
    for (let i = 0, name = words[names + 3]! >> 2; i < slots.length; i++, name += VALUE_WORDS) {
      if ((words[name + 2]! & 0xff) !== TAGS.shortString) return false;
      const string = words[name]!;
      let node = nodes + NODE_WORDS * (words[(string >> 2) + 2]! & mask);
      while (node !== ABSENT && (words[node + 4] !== string || (words[node + 2]! & 0xff00) !== TAGS.shortString << 8)) {
        node = words[node + 3] === 0 ? ABSENT : node + NODE_WORDS * words[node + 3]!;
      }
      slots[i] = node;
    }
    return true;
  }

  countKeys(tableSlot: Slot): number {
    const table = this.#pointer(tableSlot);
    return (
      this.#countSet(this.#pointer(table + 3), this.#arrayLength(table), VALUE_WORDS) +
      this.#countSet(this.#pointer(table + 4), this.#nodeCount(table), NODE_WORDS)
    );
  }

  hasMetatable(tableSlot: Slot): boolean {
    return this.#words[this.#pointer(tableSlot) + 6] !== 0;
  }

  /** A table holds JSON text as its first item. */
  write(slot: Slot, writer: CellWriter): void {
    const type = this.typeOf(slot);
    if (type === LUA_TYPES.string) writer.writeBytes(this.bytes, this.#startOf(slot), this.#endOf(slot));
    else if (type === LUA_TYPES.number) {
      const value = this.numberOf(slot);
      const isExact = Math.abs(value) <= Number.MAX_SAFE_INTEGER || (this.#words[slot + 2]! & 0xff) === TAGS.float;
      if (isExact) writer.writeNumber(value);
      else writer.writeBigInt(this.bytes.readBigInt64LE(4 * slot));
    } else if (type === LUA_TYPES.boolean) writer.writeBoolean((this.#words[slot + 2]! & 0xff) === TAGS.true);
    else if (type === LUA_TYPES.table) {
      const text = this.#arraySlot(slot, 1);
      writer.writeJson(this.bytes.toString('utf8', this.#startOf(text), this.#endOf(text)));
    } else writer.writeNull();
  }

  /** Takes a list that was made with room for the item. The collector need not hear of a number, as it must of a string. */
  setInteger(list: Slot, position: number, low: number, high: number): void {
    const slot = this.#arraySlot(list, position);
    this.#words[slot] = low;
    this.#words[slot + 1] = high;
    this.#words[slot + 2] = TAGS.integer;
  }

  setFloat(list: Slot, position: number, value: number): void {
    const slot = this.#arraySlot(list, position);
    this.#floats[slot >> 1] = value;
    this.#words[slot + 2] = TAGS.float;
  }

  #arraySlot(list: Slot, position: number): Slot {
    return this.#pointer(this.#pointer(list) + 3) + VALUE_WORDS * (position - 1);
  }

  #countSet(first: Slot, count: number, stride: number): number {
    let set = 0;
    for (let i = 0; i < count; i++) if (this.#words[first + stride * i + 2]! & TYPE_BITS) set++;
    return set;
  }

  #arrayLength(table: number): number {
    const bound = this.#words[table + 2]!;
    return this.#words[table + 1]! & HAS_LONGER_ARRAY && bound > 1 ? 1 << (32 - Math.clz32(bound - 1)) : bound;
  }

  #nodeCount(table: number): number {
    return 1 << (this.#words[table + 1]! >>> 24);
  }

  #startOf(string: Slot): number {
    return this.#words[string]! + 16;
  }

  #endOf(slot: Slot): number {
    const words = this.#words;
    const string = this.#pointer(slot);
    const isShort = (words[slot + 2]! & 0xff) === TAGS.shortString;
    return this.#startOf(slot) + (isShort ? words[string + 1]! >>> 24 : words[string + 3]!);
  }

  /** The memory is below 2 GiB, so no address is negative. */
  #pointer(word: number): number {
    return this.#words[word]! >> 2;
  }
}
