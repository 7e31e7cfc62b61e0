import { HEADER_SIZE, MAX_PIECE } from './constants.js';

const EMPTY = Buffer.alloc(0);
const FIRST_CAPACITY = 256;

/** Builds a run of packets in one buffer: `begin`, the fields, `end`, and so on, and then `take`. */
export class PacketWriter {
  /** The number of the next packet. */
  sequence = 0;
  /** Hot loops may `reserve`, write into `data` at `size`, and move `size` on. */
  data = EMPTY;
  size = 0;
  #packetStart = -1;

  begin(): this {
    this.reserve(HEADER_SIZE);
    this.#packetStart = this.size;
    this.size += HEADER_SIZE;
    return this;
  }

  end(): void {
    const start = this.#packetStart;
    this.#packetStart = -1;
    const length = this.size - start - HEADER_SIZE;
    if (length < MAX_PIECE) {
      this.#writeHeader(start, length);
      return;
    }
    const pieces = Math.floor(length / MAX_PIECE) + 1;
    const data = this.reserve((pieces - 1) * HEADER_SIZE);
    for (let piece = pieces - 1; piece > 0; piece--) {
      const from = start + HEADER_SIZE + piece * MAX_PIECE;
      data.copyWithin(from + piece * HEADER_SIZE, from, Math.min(from + MAX_PIECE, this.size));
    }
    this.size += (pieces - 1) * HEADER_SIZE;
    for (let piece = 0; piece < pieces; piece++) {
      this.#writeHeader(start + piece * (MAX_PIECE + HEADER_SIZE), Math.min(MAX_PIECE, length - piece * MAX_PIECE));
    }
  }

  /** Forgets a packet that was begun and not ended. */
  abandon(): void {
    if (this.#packetStart >= 0) this.size = this.#packetStart;
    this.#packetStart = -1;
  }

  packet(payload: Uint8Array): void {
    this.begin().bytes(payload).end();
  }

  take(): Buffer {
    const packets = this.data.subarray(0, this.size);
    this.data = EMPTY;
    this.size = 0;
    return packets;
  }

  reserve(size: number): Buffer {
    if (this.size + size > this.data.length) {
      const data = Buffer.allocUnsafe(Math.max(this.size + size + FIRST_CAPACITY, 2 * this.data.length));
      this.data.copy(data, 0, 0, this.size);
      this.data = data;
    }
    return this.data;
  }

  /** A little-endian number of one to six bytes. */
  uint(value: number, size: number): this {
    this.size = this.reserve(size).writeUIntLE(value, this.size, size);
    return this;
  }

  length(value: number | bigint): this {
    if (value < 0xfb) return this.uint(Number(value), 1);
    if (value <= 0xffff) return this.uint(0xfc, 1).uint(Number(value), 2);
    if (value <= 0xffffff) return this.uint(0xfd, 1).uint(Number(value), 3);
    this.size = this.uint(0xfe, 1).reserve(8).writeBigUInt64LE(BigInt(value), this.size);
    return this;
  }

  bytes(bytes: Uint8Array): this {
    this.reserve(bytes.length).set(bytes, this.size);
    this.size += bytes.length;
    return this;
  }

  text(text: string): this {
    return this.bytes(Buffer.from(text));
  }

  zeros(count: number): this {
    this.reserve(count).fill(0, this.size, this.size + count);
    this.size += count;
    return this;
  }

  sized(bytes: Uint8Array): this {
    return this.length(bytes.length).bytes(bytes);
  }

  terminated(bytes: Uint8Array): this {
    return this.bytes(bytes).uint(0, 1);
  }

  #writeHeader(at: number, length: number): void {
    const { data } = this;
    data[at] = length;
    data[at + 1] = length >> 8;
    data[at + 2] = length >> 16;
    data[at + 3] = this.sequence;
    this.sequence = (this.sequence + 1) & 0xff;
  }
}
