export const MAX_RECORD_BYTES = 256 << 20;

/** The part of a stream that a parser has not finished with. The parser may write into `data`. */
export class TextWindow {
  data: Buffer = Buffer.alloc(0);
  /** Nothing follows `data`. */
  isLast = false;
  readonly #chunks: AsyncIterator<Buffer>;

  constructor(chunks: AsyncIterable<Buffer>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  /** Drops the bytes before `from`, and at least doubles the rest, so that a long record is parsed few times. */
  async advance(from: number): Promise<void> {
    const rest = this.data.subarray(from);
    const parts = [rest];
    for (let added = 0; added <= rest.length && !this.isLast; ) {
      const next = await this.#chunks.next();
      if (next.done) this.isLast = true;
      else {
        parts.push(next.value);
        added += next.value.length;
      }
    }
    this.data = Buffer.concat(parts);
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }
}
