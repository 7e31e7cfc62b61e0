import type { Writable } from 'node:stream';
import { encodeFrame } from './frames.js';

/** Small frames of one turn cost one write and one wake-up. */
const SMALL_BYTES = 1 << 16;

/**
 * Writes frames in order, and a large one alone. A stream would join all that wait into one write, and tell of none
 * before the last has left.
 */
export class FrameSender {
  readonly #stream: Writable;
  readonly #onLargeSent: () => void;
  readonly #waiting: { readonly parts: Uint8Array[]; readonly bytes: number; readonly id: number }[] = [];
  #isWriting = false;
  #largeUnderWay: number | undefined;

  constructor(stream: Writable, onLargeSent: () => void) {
    this.#stream = stream;
    this.#onLargeSent = onLargeSent;
  }

  send(message: unknown, id: number): void {
    const parts = encodeFrame(message);
    this.#waiting.push({ parts, id, bytes: parts.reduce((sum, part) => sum + part.length, 0) });
    if (this.#isWriting) return;
    this.#isWriting = true;
    process.nextTick(() => this.#write());
  }

  /** The id of a large frame that has only left in part. */
  get largeUnderWay(): number | undefined {
    return this.#largeUnderWay;
  }

  #write(): void {
    const firstLarge = this.#waiting.findIndex(({ bytes }) => bytes > SMALL_BYTES);
    const frames = this.#waiting.splice(0, firstLarge < 0 ? this.#waiting.length : Math.max(firstLarge, 1));
    const parts = frames.flatMap((frame) => frame.parts);
    const last = parts.pop()!;
    if (firstLarge === 0) this.#largeUnderWay = frames[0]!.id;
    this.#stream.cork();
    for (const part of parts) this.#stream.write(part);
    this.#stream.write(last, (error) => {
      if (error) return;
      this.#largeUnderWay = undefined;
      this.#isWriting = this.#waiting.length > 0;
      if (this.#isWriting) this.#write();
      if (firstLarge === 0) this.#onLargeSent();
    });
    this.#stream.uncork();
  }
}
