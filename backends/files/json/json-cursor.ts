const QUOTE = 0x22;
const BACKSLASH = 0x5c;

export class JsonError extends Error {}

/** Walks JSON text without reading its values, since `JSON.parse` would round long numbers. */
export class JsonCursor {
  data: Buffer = Buffer.alloc(0);
  at = 0;
  line = 1;
  /** Whether the last string has escapes or control characters. */
  isStringSpecial = false;

  /** The next byte that is no white space, or undefined at the end. */
  peek(): number | undefined {
    for (const { data } = this; this.at < data.length; this.at++) {
      const byte = data[this.at]!;
      if (byte === 0x0a) this.line++;
      else if (byte !== 0x20 && byte !== 0x09 && byte !== 0x0d) return byte;
    }
    return undefined;
  }

  accept(character: string): boolean {
    if (this.peek() !== character.charCodeAt(0)) return false;
    this.at++;
    return true;
  }

  expect(character: string, what = `'${character}'`): void {
    if (!this.accept(character)) throw this.error(what);
  }

  /** Moves past the value that starts here, checking only its nesting. False if the data ends first. */
  skipValue(): boolean {
    const { data } = this;
    const first = data[this.at];
    if (first === QUOTE) return this.#skipString();
    if (first !== 0x7b && first !== 0x5b) {
      while (this.at < data.length && isWordByte(data[this.at]!)) this.at++;
      return this.at < data.length;
    }
    for (let depth = 0; this.at < data.length; ) {
      const byte = data[this.at]!;
      if (byte === QUOTE) {
        if (!this.#skipString()) return false;
        continue;
      }
      this.at++;
      if (byte === 0x7b || byte === 0x5b) depth++;
      else if (byte === 0x0a) this.line++;
      else if ((byte === 0x7d || byte === 0x5d) && --depth === 0) return true;
    }
    return false;
  }

  error(expected: string): JsonError {
    const [found = ''] = this.data.toString('utf8', this.at, this.at + 30).split(/[\r\n]/);
    return new JsonError(
      `line ${this.line} is not valid JSON: expected ${expected}, found ${found ? `'${found}'` : 'the end'}`,
    );
  }

  #skipString(): boolean {
    const { data } = this;
    this.isStringSpecial = false;
    for (let at = this.at + 1; at < data.length; at++) {
      const byte = data[at]!;
      if (byte === QUOTE) {
        this.at = at + 1;
        return true;
      }
      if (byte === 0x0a) throw new JsonError(`line ${this.line} is not valid JSON: a string is not closed`);
      if (byte === BACKSLASH || byte < 0x20) this.isStringSpecial = true;
      if (byte === BACKSLASH) at++;
    }
    this.at = data.length;
    return false;
  }
}

/** Letters, digits, signs and the point. */
function isWordByte(byte: number): boolean {
  const letter = byte | 0x20;
  return (
    (byte >= 0x30 && byte <= 0x39) ||
    (letter >= 0x61 && letter <= 0x7a) ||
    byte === 0x2b ||
    byte === 0x2d ||
    byte === 0x2e
  );
}
