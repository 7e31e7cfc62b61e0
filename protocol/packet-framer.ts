import { sqlError } from '../core/errors.js';
import { HEADER_SIZE, MAX_PIECE } from './constants.js';

const EMPTY = Buffer.alloc(0);

/** Cuts a stream of chunks into packets: three bytes of length, one of sequence, and the payload. */
export class PacketFramer {
  /** After `next`, the payload is `data` from `start` to `end`. It is copied only if it spans chunks. */
  data: Buffer = EMPTY;
  start = 0;
  end = 0;
  /** Of the payload's last piece. */
  sequence = 0;
  /** The bytes that `next` has not looked at. */
  buffered = 0;
  maxPayload: number;
  #chunks: Buffer[] = [];
  #at = 0;
  /** Of a payload that comes in several pieces: parts of the chunks, so that it is copied only once. */
  #parts: Buffer[] = [];
  #partBytes = 0;

  constructor(maxPayload: number) {
    this.maxPayload = maxPayload;
  }

  /** All that is here of payloads that are not whole yet. */
  get pendingBytes(): number {
    return this.buffered + this.#partBytes;
  }

  push(chunk: Buffer): void {
    if (chunk.length === 0) return;
    this.#chunks.push(chunk);
    this.buffered += chunk.length;
  }

  /** Moves to the next payload. False if it is not all here yet. */
  next(): boolean {
    while (this.buffered >= HEADER_SIZE) {
      while (this.#chunks[0]!.length - this.#at < HEADER_SIZE) this.#joinFirstChunks();
      const chunk = this.#chunks[0]!;
      const at = this.#at;
      const length = chunk[at]! | (chunk[at + 1]! << 8) | (chunk[at + 2]! << 16);
      this.sequence = chunk[at + 3]!;
      if (length + this.#partBytes > this.maxPayload) {
        throw sqlError('packetTooLarge', `Got a packet bigger than the limit of ${this.maxPayload} bytes`);
      }
      if (this.buffered < HEADER_SIZE + length) return false;
      if (length < MAX_PIECE && this.#partBytes === 0) {
        this.#take(HEADER_SIZE + length);
        return true;
      }
      this.#takeParts(length);
      if (length < MAX_PIECE) {
        this.data = Buffer.concat(this.#parts.splice(0));
        this.#partBytes = 0;
        this.start = 0;
        this.end = this.data.length;
        return true;
      }
    }
    return false;
  }

  payload(): Buffer {
    return this.data.subarray(this.start, this.end);
  }

  /** The packet with its header, as it came. Undefined if it came in several pieces. */
  frame(): Buffer | undefined {
    if (this.start === 0) return undefined;
    const isWholeChunk = this.start === HEADER_SIZE && this.end === this.data.length;
    return isWholeChunk ? this.data : this.data.subarray(this.start - HEADER_SIZE, this.end);
  }

  /** Lets go of the last payload, which may be large. */
  release(): void {
    this.data = EMPTY;
  }

  /** Hands over the bytes that `next` has not looked at. */
  takeRest(): Buffer {
    const rest = Buffer.concat(this.#chunks.splice(0)).subarray(this.#at);
    this.#at = 0;
    this.buffered = 0;
    return rest;
  }

  #joinFirstChunks(): void {
    const first = this.#chunks.shift()!;
    this.#chunks[0] = Buffer.concat([first.subarray(this.#at), this.#chunks[0]!]);
    this.#at = 0;
  }

  #takeParts(length: number): void {
    this.buffered -= HEADER_SIZE + length;
    this.#partBytes += length;
    let [used, at] = [0, this.#at + HEADER_SIZE];
    for (let left = length; ; [used, at] = [used + 1, 0]) {
      const part = this.#chunks[used]!.subarray(at, at + left);
      this.#parts.push(part);
      at += part.length;
      left -= part.length;
      if (left === 0) break;
    }
    const isUsedUp = at === this.#chunks[used]!.length;
    this.#chunks.splice(0, isUsedUp ? used + 1 : used);
    this.#at = isUsedUp ? 0 : at;
  }

  #take(size: number): void {
    const chunks = this.#chunks;
    this.buffered -= size;
    if (this.#at + size <= chunks[0]!.length) {
      this.data = chunks[0]!;
      this.start = this.#at + HEADER_SIZE;
      this.#at += size;
      this.end = this.#at;
    } else {
      this.data = Buffer.allocUnsafe(size);
      this.start = HEADER_SIZE;
      this.end = size;
      let filled = chunks[0]!.copy(this.data, 0, this.#at);
      let last = 0;
      while (filled < size) {
        this.#at = chunks[++last]!.copy(this.data, filled);
        filled += this.#at;
      }
      chunks.splice(0, last);
    }
    if (this.#at === chunks[0]!.length) {
      chunks.shift();
      this.#at = 0;
    }
  }
}
