import type { CellWriter } from '../core/cell-writer.js';
import { confusedDriver } from './thrown.js';

/*
 * QuickJS's structures on wasm32, in 32-bit words. package.json pins the build that they belong to.
 *
 *   value   0 payload or pointer, 1 tag. Any other tag is the high word of a double, less FLOAT_BIAS
 *   string  1 length, and in the top bit whether it is UTF-16 rather than Latin-1; 4… characters
 *   rope    4 left value, 6 right value
 *   bigint  1 count of limbs, 2… limbs in two's complement
 *   object  1 flags and class, 5 shape, 6 its properties' values, 9 elements, 10 count of elements
 *   shape   8 count of properties, 11 prototype, 12… the flags and the name's atom of each property
 */
const TAGS = {
  bigint: -9,
  string: -7,
  rope: -6,
  object: -1,
  int: 0,
  boolean: 1,
  null: 2,
  undefined: 3,
  shortBigint: 7,
} as const;
const FLOAT_BIAS = 0x7ff8000a;
const CLASSES = { object: 1, array: 2, uint8Array: 23 } as const;
const FAST_ARRAY = 0x800;
/** The flags that say whether a property is enumerable and holds a value, and their state if so. */
const PROPERTY_KIND = 0x34 << 26;
const PLAIN_PROPERTY = 0x04 << 26;

const floatWords = new Int32Array(2);
const float = new Float64Array(floatWords.buffer);

/** The index of a value's first word. */
export type Slot = number;

/**
 * Reads a script's values where they lie. Asking QuickJS for them, or having the driver pack them, costs several times
 * what a typical hook does. It never writes, and it runs no code of the script.
 */
export class QuickJsHeap {
  readonly #memory: WebAssembly.Memory;
  #words = new Int32Array(0);
  #bytes = Buffer.alloc(0);

  constructor(memory: WebAssembly.Memory) {
    this.#memory = memory;
  }

  /** Comes first after QuickJS has run, since memory that grows leaves the old views empty. */
  slotAt(pointer: number): Slot {
    if (this.#words.length === 0) {
      this.#words = new Int32Array(this.#memory.buffer);
      this.#bytes = Buffer.from(this.#memory.buffer);
    }
    return pointer >>> 2;
  }

  /** Of an integer or a boolean. */
  smallInteger(slot: Slot): number {
    return this.#words[slot]!;
  }

  /** The count of an array's elements, or -1 if the value is no array or has holes. */
  lengthOf(slot: Slot): number {
    if (this.#classOf(slot) !== CLASSES.array) return -1;
    const words = this.#words;
    const array = this.#pointer(slot);
    const length = words[this.#pointer(array + 6)];
    return words[array + 1]! & FAST_ARRAY && words[array + 10] === length ? length! : -1;
  }

  elementOf(array: Slot, index: number): Slot {
    return this.#pointer(this.#pointer(array) + 9) + 2 * index;
  }

  /** The count of an ordinary object's properties, deleted ones included, or -1 if the value is something else. */
  propertyCountOf(slot: Slot): number {
    return this.#classOf(slot) === CLASSES.object ? this.#words[this.#shapeOf(slot) + 8]! : -1;
  }

  /** A number for a property's name: 0 if the property was deleted, and -1 if it is a getter or is not enumerable. */
  atomOf(object: Slot, index: number): number {
    const entry = this.#shapeOf(object) + 12 + 2 * index;
    if ((this.#words[entry]! & PROPERTY_KIND) === PLAIN_PROPERTY) return this.#words[entry + 1]!;
    return this.#words[entry + 1] === 0 ? 0 : -1;
  }

  propertyOf(object: Slot, index: number): Slot {
    return this.#pointer(this.#pointer(object) + 6) + 2 * index;
  }

  prototypeOf(object: Slot): number {
    return this.#words[this.#shapeOf(object) + 11]!;
  }

  /** Whether `write` takes the value as it is: any primitive but a symbol, or a `Uint8Array`. */
  isCell(slot: Slot): boolean {
    const tag = this.#words[slot + 1]!;
    if (tag === TAGS.object) return this.#classOf(slot) === CLASSES.uint8Array;
    return tag >= TAGS.int || tag <= TAGS.bigint || tag === TAGS.string || tag === TAGS.rope;
  }

  /** Takes what `isCell` allows, and an array that holds JSON text. */
  write(slot: Slot, writer: CellWriter): void {
    const words = this.#words;
    const payload = words[slot]!;
    const tag = words[slot + 1]!;
    if (tag === TAGS.int) writer.writeNumber(payload);
    else if (tag === TAGS.string) this.#writeString(slot, writer);
    else if (tag < TAGS.bigint || tag > TAGS.shortBigint) {
      floatWords[0] = payload;
      floatWords[1] = tag + FLOAT_BIAS;
      writer.writeNumber(float[0]!);
    } else if (tag === TAGS.null || tag === TAGS.undefined) writer.writeNull();
    else if (tag === TAGS.boolean) writer.writeBoolean(payload !== 0);
    else if (tag === TAGS.shortBigint) writer.writeBigInt(BigInt(payload));
    else if (tag === TAGS.bigint) writer.writeBigInt(this.#bigint(payload >>> 2));
    else if (tag === TAGS.rope) writer.writeString(this.text(slot));
    else if (this.#classOf(slot) === CLASSES.uint8Array) {
      const start = words[(payload >>> 2) + 9]!;
      writer.writeBytes(this.#bytes, start, start + words[(payload >>> 2) + 10]!);
    } else writer.writeJson(this.texts(slot)[0] ?? '');
  }

  text(slot: Slot): string {
    const tag = this.#words[slot + 1];
    const string = this.#pointer(slot);
    if (tag === TAGS.rope) return this.text(string + 4) + this.text(string + 6);
    if (tag !== TAGS.string) throw confusedDriver();
    const length = this.#words[string + 1]!;
    const start = 4 * (string + 4);
    if (length >= 0) return this.#bytes.toString('latin1', start, start + length);
    return this.#bytes.toString('utf16le', start, start + 2 * (length & 0x7fffffff));
  }

  texts(array: Slot): string[] {
    const length = this.lengthOf(array);
    if (length < 0) throw confusedDriver();
    return Array.from({ length }, (_, index) => this.text(this.elementOf(array, index)));
  }

  #writeString(slot: Slot, writer: CellWriter): void {
    const bytes = this.#bytes;
    const string = this.#pointer(slot);
    const start = 4 * (string + 4);
    const length = this.#words[string + 1]!;
    let allBits = length < 0 ? 0x80 : 0;
    for (let i = 0; i < length; i++) allBits |= bytes[start + i]!;
    if (allBits < 0x80) writer.writeBytes(bytes, start, start + length);
    else writer.writeString(this.text(slot));
  }

  #bigint(bigint: number): bigint {
    const start = 4 * (bigint + 2);
    const digits = Buffer.from(this.#bytes.subarray(start, start + 4 * this.#words[bigint + 1]!)).reverse();
    return BigInt.asIntN(8 * digits.length, BigInt(`0x${digits.toString('hex')}`));
  }

  #classOf(slot: Slot): number {
    return this.#words[slot + 1] === TAGS.object ? this.#words[this.#pointer(slot) + 1]! >>> 16 : 0;
  }

  #shapeOf(object: Slot): number {
    return this.#pointer(this.#pointer(object) + 5);
  }

  #pointer(word: number): number {
    return this.#words[word]! >>> 2;
  }
}
