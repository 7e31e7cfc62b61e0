/** For each byte, what to write in its place, if anything. */
export type Escapes = readonly (Buffer | undefined)[];

export function escapesOf(replacements: Readonly<Record<string, string>>): Escapes {
  return Array.from({ length: 256 }, (_, byte) => {
    const replacement = replacements[String.fromCharCode(byte)];
    return replacement === undefined ? undefined : Buffer.from(replacement);
  });
}

/** Collects output in one buffer that is used again and again. */
export class ByteSink {
  #data = Buffer.allocUnsafe(1 << 16);
  #length = 0;

  byte(value: number): void {
    this.#reserve(1)[this.#length++] = value;
  }

  ascii(text: string): void {
    const data = this.#reserve(text.length);
    for (let i = 0; i < text.length; i++) data[this.#length++] = text.charCodeAt(i);
  }

  bytes(source: Uint8Array, start = 0, end = source.length): void {
    const data = this.#reserve(end - start);
    let at = this.#length;
    for (let i = start; i < end; i++) data[at++] = source[i]!;
    this.#length = at;
  }

  escaped(source: Uint8Array, start: number, end: number, escapes: Escapes): void {
    let plainFrom = start;
    for (let i = start; i < end; i++) {
      const replacement = escapes[source[i]!];
      if (replacement === undefined) continue;
      this.bytes(source, plainFrom, i);
      this.bytes(replacement);
      plainFrom = i + 1;
    }
    this.bytes(source, plainFrom, end);
  }

  /** All that was written. It is valid until the next write. */
  take(): Buffer {
    const written = this.#data.subarray(0, this.#length);
    this.#length = 0;
    return written;
  }

  #reserve(size: number): Buffer {
    if (this.#length + size > this.#data.length) {
      const larger = Buffer.allocUnsafe(Math.max(2 * this.#data.length, this.#length + size));
      this.#data.copy(larger, 0, 0, this.#length);
      this.#data = larger;
    }
    return this.#data;
  }
}
