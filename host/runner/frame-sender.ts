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
  readonly #waiting: { readonly parts: Uint8Array[]; readonly bytes: number }[] = [];
  #begun = 0;
  #isWriting = false;
  #isWritingLarge = false;

  constructor(stream: Writable, onLargeSent: () => void) {
    this.#stream = stream;
    this.#onLargeSent = onLargeSent;
  }

  send(message: unknown): void {
    const parts = encodeFrame(message);
    this.#waiting.push({ parts, bytes: parts.reduce((sum, part) => sum + part.length, 0) });
    if (this.#isWriting) return;
    this.#isWriting = true;
    process.nextTick(() => this.#write());
  }

  /** Whether the frame with this number, counted from 0, is a large one that has only left in part. */
  isUnderWay(frame: number): boolean {
    return this.#isWritingLarge && frame === this.#begun - 1;
  }

  #write(): void {
    const firstLarge = this.#waiting.findIndex(({ bytes }) => bytes > SMALL_BYTES);
    const frames = this.#waiting.splice(0, firstLarge < 0 ? this.#waiting.length : Math.max(firstLarge, 1));
    const parts = frames.flatMap((frame) => frame.parts);
    const last = parts.pop()!;
    this.#begun += frames.length;
    this.#isWritingLarge = firstLarge === 0;
    this.#stream.cork();
    for (const part of parts) this.#stream.write(part);
    this.#stream.write(last, (error) => {
      if (error) return;
      this.#isWritingLarge = false;
      this.#isWriting = this.#waiting.length > 0;
      if (this.#isWriting) this.#write();
      if (firstLarge === 0) this.#onLargeSent();
    });
    this.#stream.uncork();
  }
}
