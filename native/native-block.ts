import koffi from 'koffi';

const TWO_32 = 2 ** 32;

let memcpy: ((target: number, source: number, size: number) => void) | undefined;

/** Zeroed memory that both C and JavaScript can reach. It stays at its address for as long as the object lives. */
export class NativeBlock {
  readonly address: number;
  readonly bytes: Buffer;
  readonly words: Uint32Array;
  readonly doubles: Float64Array;

  constructor(size: number) {
    const memory = new ArrayBuffer(8 * Math.ceil(size / 8) + 8);
    this.bytes = Buffer.from(memory);
    this.words = new Uint32Array(memory);
    this.doubles = new Float64Array(memory);
    this.address = Number(koffi.address(memory));
  }

  /** A block that holds the bytes and a NUL. */
  static of(content: Uint8Array): NativeBlock {
    const block = new NativeBlock(content.length);
    block.bytes.set(content);
    return block;
  }

  /** This block if it has room for `size` bytes and a NUL, and otherwise a new, empty one. */
  fitting(size: number): NativeBlock {
    return size < this.bytes.length ? this : new NativeBlock(Math.max(size, 1.5 * this.bytes.length));
  }

  /** Reads a pointer or an `unsigned long`. */
  getLong(offset: number): number {
    return this.words[offset >> 2]! + TWO_32 * this.words[(offset >> 2) + 1]!;
  }

  setLong(offset: number, value: number): void {
    this.words[offset >> 2] = value;
    this.words[(offset >> 2) + 1] = value / TWO_32;
  }

  /** Copies memory that C owns to the start of the block. */
  fetch(source: number, size: number): void {
    memcpy ??= koffi.load(null).func('memcpy', 'void', ['uintptr_t', 'uintptr_t', 'size_t']);
    memcpy(this.address, source, size);
  }
}
