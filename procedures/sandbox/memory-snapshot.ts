/** Longer than any run of zeros in a heap that holds only an interpreter and its driver. */
const UNUSED = Buffer.alloc(1 << 18);

/**
 * The bytes of a WebAssembly interpreter that has loaded its driver and nothing else. Copying them back gives fresh
 * state in microseconds, whatever the last script did, and runs none of that script's code.
 */
export class MemorySnapshot {
  readonly #memory: WebAssembly.Memory;
  readonly #size: number;
  readonly #parts: readonly { readonly start: number; readonly bytes: Uint8Array }[];

  /** The memory holds static data, the C stack and the heap, in this order. An idle stack holds nothing. */
  constructor(memory: WebAssembly.Memory, layout: { dataEnd: number; heapStart: number }) {
    const bytes = new Uint8Array(memory.buffer);
    this.#memory = memory;
    this.#size = bytes.length;
    this.#parts = [
      { start: 0, bytes: bytes.slice(0, layout.dataEnd) },
      { start: layout.heapStart, bytes: bytes.slice(layout.heapStart, heapEnd(bytes, layout.heapStart)) },
    ];
  }

  /** Memory never shrinks, so an interpreter that has grown is not worth keeping. */
  get hasGrown(): boolean {
    return this.#memory.buffer.byteLength > this.#size;
  }

  restore(): void {
    const memory = new Uint8Array(this.#memory.buffer);
    for (const { start, bytes } of this.#parts) memory.set(bytes, start);
  }
}

/** The allocator marks the end of its last block, so what follows the last byte that is set has never been used. */
function heapEnd(bytes: Uint8Array, heapStart: number): number {
  const step = 1 << 12;
  let end = heapStart;
  while (!UNUSED.equals(bytes.subarray(end, end + UNUSED.length))) end += step;
  return end + step;
}
