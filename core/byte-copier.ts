/** Beyond this a call into native code beats a loop. */
export const SHORT_BYTES = 128;
const HIGH_BITS = 0x80808080 | 0;

/** Copies many short cells from one array to another, four bytes at a time. It holds on to the last two arrays. */
export class ByteCopier {
  #source: Uint8Array | undefined;
  #target: Uint8Array | undefined;
  #sourceView: DataView | undefined;
  #targetView: DataView | undefined;

  /** Returns true if the cell is short and all ASCII, which the copy shows at no cost. */
  copy(source: Uint8Array, start: number, end: number, target: Uint8Array, at: number): boolean {
    const last = end - start - 4;
    const from = this.#sourceView;
    const to = this.#targetView;
    if (source !== this.#source || target !== this.#target || !from || !to || last < 0 || last > SHORT_BYTES - 4) {
      return this.#copyWithoutViews(source, start, end, target, at);
    }
    let allBits = from.getInt32(start + last, true);
    to.setInt32(at + last, allBits, true);
    for (let i = 0; i < last; i += 4) {
      const word = from.getInt32(start + i, true);
      allBits |= word;
      to.setInt32(at + i, word, true);
    }
    return (allBits & HIGH_BITS) === 0;
  }

  #copyWithoutViews(source: Uint8Array, start: number, end: number, target: Uint8Array, at: number): boolean {
    if (end - start > SHORT_BYTES) {
      target.set(source.subarray(start, end), at);
      return false;
    }
    if (end - start >= 4) this.#see(source, target);
    let allBits = 0;
    for (let from = start, to = at; from < end; from++, to++) {
      const byte = source[from]!;
      allBits |= byte;
      target[to] = byte;
    }
    return allBits < 0x80;
  }

  /** A view costs more than a cell, so an array gets one only when it comes again. */
  #see(source: Uint8Array, target: Uint8Array): void {
    this.#sourceView = source === this.#source ? (this.#sourceView ?? viewOf(source)) : undefined;
    this.#targetView = target === this.#target ? (this.#targetView ?? viewOf(target)) : undefined;
    this.#source = source;
    this.#target = target;
  }
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
