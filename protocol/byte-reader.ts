import { type SqlError, sqlError } from '../core/errors.js';

export function malformedPacket(): SqlError {
  return sqlError('malformedPacket', 'Malformed communication packet');
}

/** A cursor over one payload. Reading past its end is error 1835. The buffers it returns are views. */
export class ByteReader {
  readonly #data: Buffer;
  at: number;

  constructor(data: Buffer, at = 0) {
    this.#data = data;
    this.at = at;
  }

  get remaining(): number {
    return this.#data.length - this.at;
  }

  /** A little-endian number of one to six bytes. */
  uint(size: number): number {
    return this.#data.readUIntLE(this.skip(size), size);
  }

  /** Returns where the skipped bytes start. */
  skip(size: number): number {
    if (size > this.remaining) throw malformedPacket();
    this.at += size;
    return this.at - size;
  }

  bytes(size: number): Buffer {
    return this.#data.subarray(this.skip(size), this.at);
  }

  rest(): Buffer {
    return this.bytes(this.remaining);
  }

  /** Up to a zero byte, which is dropped, or to the end. */
  terminated(): Buffer {
    const end = this.#data.indexOf(0, this.at);
    return end < 0 ? this.rest() : this.bytes(end + 1 - this.at).subarray(0, -1);
  }

  /** A length-encoded integer: one byte below 251, or 0xFC, 0xFD or 0xFE and then two, three or eight bytes. */
  bigLength(): bigint {
    const first = this.uint(1);
    if (first === 0xfe) return this.bytes(8).readBigUInt64LE();
    if (first === 0xfb || first === 0xff) throw malformedPacket();
    return BigInt(first < 0xfb ? first : this.uint(first - 0xfa));
  }

  length(): number {
    return this.#data[this.at]! < 0xfb ? this.#data[this.at++]! : Number(this.bigLength());
  }

  /** Bytes with their length in front. */
  sized(): Buffer {
    return this.bytes(this.length());
  }
}
