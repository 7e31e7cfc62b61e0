import { isAscii } from 'node:buffer';
import type { BytesVector, DoubleVector } from '../../../core/batch.js';

/** The lengths of a column's strings: in characters for text, and in bytes for binary strings. */
export class StringSizes {
  shortest = Number.POSITIVE_INFINITY;
  longest = 0;
  longestBytes = 0;
  totalLength = 0;
  totalBytes = 0;
  empty = 0;
  endsWithSpace = false;
  readonly #isText: boolean;

  constructor(isText: boolean) {
    this.#isText = isText;
  }

  /** Returns each row's length. */
  add({ nulls, offsets, data }: BytesVector): DoubleVector {
    const values = new Float64Array(nulls.length);
    const hasWideCharacters = this.#isText && !isAscii(data);
    for (let row = 0; row < nulls.length; row++) {
      if (nulls[row]) continue;
      const start = offsets[row]!;
      const end = offsets[row + 1]!;
      let length = end - start;
      if (length > this.longestBytes) this.longestBytes = length;
      if (hasWideCharacters) for (let at = start; at < end; at++) if ((data[at]! & 0xc0) === 0x80) length--;
      if (length < this.shortest) this.shortest = length;
      if (length > this.longest) this.longest = length;
      if (length === 0) this.empty++;
      else if (data[end - 1] === 0x20) this.endsWithSpace = true;
      this.totalLength += length;
      values[row] = length;
    }
    this.totalBytes += data.length;
    return { kind: 'double', nulls, values };
  }
}
