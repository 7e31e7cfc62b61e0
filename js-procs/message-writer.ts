/**
 * Writes QuickJS's own serialisation, from which its C code makes values far faster than a script could.
 *
 *   message      VERSION, LEB128 count of property names, the names as untagged strings, value
 *   value        tag, then what the tag has
 *   int32        zigzag LEB128
 *   float64      8 bytes
 *   string       LEB128 (length × 2 + 1 if wide), then Latin-1 or UTF-16LE
 *   object       LEB128 count, then for each property LEB128 (its name's position × 2 + 2) and a value
 *   array        LEB128 length, values
 *   bigint       LEB128 byte count, two's complement, low byte first
 *   typedArray   element type, LEB128 length, LEB128 offset, arrayBuffer value
 *   arrayBuffer  LEB128 byte count, LEB128 2^32 − 1 (not resizable), bytes
 */
const VERSION = 5;
const TAGS = {
  null: 1,
  int32: 5,
  float64: 6,
  string: 7,
  object: 8,
  array: 9,
  bigint: 10,
  typedArray: 14,
  arrayBuffer: 15,
};
const ELEMENT_TYPES = { uint8: 2, int32: 5, float64: 11 };
const NOT_RESIZABLE = 0xffffffff;

/** Room for a tag, its numbers and the next property's name. */
const HEADER_BYTES = 32;
const FIRST_BYTES = 1 << 12;
const KEPT_BYTES = 4 << 20;

export class MessageWriter {
  #bytes = Buffer.allocUnsafeSlow(FIRST_BYTES);
  #at = 0;

  begin(propertyNames: readonly string[]): void {
    this.#at = 0;
    this.#header(VERSION, propertyNames.length);
    for (const name of propertyNames) this.#characters(name);
  }

  end(): ArrayBufferLike {
    const message = this.#bytes.buffer.slice(0, this.#at);
    if (this.#bytes.length > KEPT_BYTES) this.#bytes = Buffer.allocUnsafeSlow(FIRST_BYTES);
    return message;
  }

  array(length: number): void {
    this.#header(TAGS.array, length);
  }

  object(propertyCount: number): void {
    this.#header(TAGS.object, propertyCount);
  }

  property(position: number): void {
    this.#leb128(2 * position + 2);
  }

  null(): void {
    this.#tag(TAGS.null);
  }

  number(value: number): void {
    if (Object.is(value | 0, value)) this.#header(TAGS.int32, ((value << 1) ^ (value >> 31)) >>> 0);
    else {
      this.#tag(TAGS.float64);
      this.#at = this.#bytes.writeDoubleLE(value, this.#at);
    }
  }

  /** Takes one that needs all of 64 bits but the sign. */
  bigint(value: bigint): void {
    const signed = BigInt.asIntN(64, value);
    this.#header(TAGS.bigint, signed === value ? 8 : 9);
    this.#at = this.#bytes.writeBigInt64LE(signed, this.#at);
    if (signed !== value) this.#bytes[this.#at++] = 0;
  }

  string(text: string): void {
    this.#tag(TAGS.string);
    this.#characters(text);
  }

  ascii(data: Uint8Array, start: number, end: number): void {
    this.#header(TAGS.string, 2 * (end - start));
    this.#append(data, start, end);
  }

  typedArray(array: Uint8Array | Int32Array | Float64Array): void {
    const type = array instanceof Uint8Array ? 'uint8' : array instanceof Int32Array ? 'int32' : 'float64';
    this.#header(TAGS.typedArray, ELEMENT_TYPES[type]);
    this.#leb128(array.length);
    this.#leb128(0);
    this.#header(TAGS.arrayBuffer, array.byteLength);
    this.#leb128(NOT_RESIZABLE);
    this.#append(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), 0, array.byteLength);
  }

  #characters(text: string): void {
    const isWide = /[\u0100-\uffff]/.test(text);
    this.#reserve(2 * text.length);
    this.#leb128(2 * text.length + (isWide ? 1 : 0));
    this.#at += this.#bytes.write(text, this.#at, isWide ? 'utf16le' : 'latin1');
  }

  #append(source: Uint8Array, start: number, end: number): void {
    this.#reserve(end - start);
    const bytes = this.#bytes;
    let at = this.#at;
    // A loop beats the call into native code for short cells.
    if (end - start > 48) bytes.set(source.subarray(start, end), at);
    else for (let i = start; i < end; i++) bytes[at++] = source[i]!;
    this.#at += end - start;
  }

  #header(tag: number, number: number): void {
    this.#tag(tag);
    this.#leb128(number);
  }

  #tag(tag: number): void {
    this.#reserve(0);
    this.#bytes[this.#at++] = tag;
  }

  #leb128(number: number): void {
    let rest = number;
    for (; rest >= 0x80; rest >>>= 7) this.#bytes[this.#at++] = (rest & 0x7f) | 0x80;
    this.#bytes[this.#at++] = rest;
  }

  #reserve(size: number): void {
    const needed = this.#at + size + HEADER_BYTES;
    if (needed <= this.#bytes.length) return;
    const bytes = Buffer.allocUnsafeSlow(Math.max(needed, 2 * this.#bytes.length));
    this.#bytes.copy(bytes, 0, 0, this.#at);
    this.#bytes = bytes;
  }
}
