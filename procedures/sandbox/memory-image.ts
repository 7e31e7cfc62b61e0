/** Longer than any run of zeros in a heap that holds only an interpreter and its driver. */
const UNUSED = Buffer.alloc(1 << 18);

/** An interpreter's memory holds static data, the C stack and the heap, in this order. An idle stack holds nothing. */
export interface MemoryLayout {
  readonly dataEnd: number;
  readonly heapStart: number;
  /** It can be left out for a memory that has held nothing but the interpreter and its driver. */
  readonly heapEnd?: number;
}

/**
 * The bytes of an idle WebAssembly interpreter. Copying them back gives that state in microseconds, whatever the last
 * script did, and runs none of that script's code.
 */
export class MemoryImage {
  readonly byteLength: number;
  /** The size that a memory must have to take it. */
  readonly end: number;
  readonly #data: Uint8Array;
  readonly #heap: Uint8Array;

  constructor(memory: WebAssembly.Memory, layout: MemoryLayout) {
    const bytes = new Uint8Array(memory.buffer);
    this.end = layout.heapEnd ?? heapEnd(bytes, layout.heapStart);
    this.#data = bytes.slice(0, layout.dataEnd);
    this.#heap = bytes.slice(layout.heapStart, this.end);
    this.byteLength = this.#data.length + this.#heap.length;
  }

  copyTo(memory: WebAssembly.Memory): void {
    const bytes = new Uint8Array(memory.buffer);
    bytes.set(this.#data);
    bytes.set(this.#heap, this.end - this.#heap.length);
  }
}

/** The allocator marks the end of its last block, so what follows the last byte that is set has never been used. */
function heapEnd(bytes: Uint8Array, heapStart: number): number {
  const step = 1 << 12;
  let end = heapStart;
  while (!UNUSED.equals(bytes.subarray(end, end + UNUSED.length))) end += step;
  return end + step;
}
