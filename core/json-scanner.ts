const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPEN_OBJECT = 0x7b;
const OPEN_ARRAY = 0x5b;
/** In ASCII, `}` and `]` stand two places after `{` and `[`. */
const TO_CLOSER = 2;
const END = -1;
const WORDS = ['true', 'false', 'null'].map((word) => Buffer.from(word));
const SHORT_ESCAPES = Buffer.from('"\\/bfnrt');
/** MariaDB refuses deeper documents. */
export const MAX_JSON_DEPTH = 31;

/** Checks JSON text in UTF-8 and moves past its values, without building a string or a value. */
export class JsonScanner {
  data: Buffer = Buffer.alloc(0);
  at = 0;
  end = 0;
  line = 1;
  /** Of the last value: how deep its arrays and objects nest. */
  depth = 0;
  /** Of the last value: whether a string in it has an escape, and whether one has half of a surrogate pair. */
  hasEscapes = false;
  hasHalfPair = false;
  readonly #closers: number[] = [];

  start(data: Buffer, at = 0, end = data.length): void {
    this.data = data;
    this.at = at;
    this.end = end;
  }

  /** The next byte that is no white space, or undefined at the end. */
  peek(): number | undefined {
    for (const { data, end } = this; this.at < end; this.at++) {
      const byte = data[this.at]!;
      if (byte === 0x0a) this.line++;
      else if (byte !== 0x20 && byte !== 0x09 && byte !== 0x0d) return byte;
    }
    return undefined;
  }

  /** Moves past the next value. False if that is not valid or not whole, with `at` on the token that is at fault. */
  skipValue(): boolean {
    const closers = this.#closers;
    this.depth = 0;
    this.hasEscapes = false;
    this.hasHalfPair = false;
    for (let open = 0; ; ) {
      if (open > 0 && closers[open - 1] === OPEN_OBJECT + TO_CLOSER && !this.#skipKey()) return false;
      const first = this.peek() ?? END;
      if (first === OPEN_OBJECT || first === OPEN_ARRAY) {
        this.at++;
        closers[open++] = first + TO_CLOSER;
        this.depth = Math.max(this.depth, open);
        if (this.peek() !== first + TO_CLOSER) continue;
      } else if (!this.#skipScalar(first)) return false;
      for (; open > 0 && this.peek() === closers[open - 1]; open--) this.at++;
      if (open === 0) return true;
      if (this.peek() !== 0x2c) return false;
      this.at++;
    }
  }

  #skipKey(): boolean {
    if (this.peek() !== QUOTE || !this.#skipString() || this.peek() !== 0x3a) return false;
    this.at++;
    return true;
  }

  #skipScalar(first: number): boolean {
    if (first === QUOTE) return this.#skipString();
    const after = first === 0x2d || isDigit(first) ? this.#afterNumber() : this.#afterWord();
    if (after !== END) this.at = after;
    return after !== END;
  }

  /** On a fault, `at` is on the bad character or escape, or at the end. */
  #skipString(): boolean {
    const { data, end } = this;
    let at = this.at + 1;
    while (at < end && data[at] !== QUOTE && data[at]! >= 0x20) {
      const size = data[at] === BACKSLASH ? this.#escapeSize(at) : 1;
      if (size === 0) break;
      at += size;
    }
    const isClosed = at < end && data[at] === QUOTE;
    this.at = isClosed ? at + 1 : at;
    return isClosed;
  }

  /** 0 if it is no valid escape. */
  #escapeSize(at: number): number {
    this.hasEscapes = true;
    if (SHORT_ESCAPES.includes(this.#byte(at + 1))) return 2;
    const unit = this.#escapedUnit(at);
    if (unit === END) return 0;
    if (unit >> 10 === 0x36 && this.#escapedUnit(at + 6) >> 10 === 0x37) return 12;
    this.hasHalfPair ||= unit >> 11 === 0x1b;
    return 6;
  }

  /** The code unit that `\uXXXX` stands for. */
  #escapedUnit(at: number): number {
    if (this.#byte(at) !== BACKSLASH || this.#byte(at + 1) !== 0x75) return END;
    let unit = 0;
    for (let i = at + 2; i < at + 6; i++) {
      const byte = this.#byte(i);
      const letter = byte | 0x20;
      if (!isDigit(byte) && (letter < 0x61 || letter > 0x66)) return END;
      unit = 16 * unit + (isDigit(byte) ? byte - 0x30 : letter - 0x57);
    }
    return unit;
  }

  #afterNumber(): number {
    let at = this.#byte(this.at) === 0x2d ? this.at + 1 : this.at;
    at = this.#byte(at) === 0x30 ? at + 1 : this.#afterDigits(at);
    if (at !== END && this.#byte(at) === 0x2e) at = this.#afterDigits(at + 1);
    if (at === END || (this.#byte(at) | 0x20) !== 0x65) return at;
    const sign = this.#byte(at + 1);
    return this.#afterDigits(sign === 0x2b || sign === 0x2d ? at + 2 : at + 1);
  }

  #afterDigits(from: number): number {
    let at = from;
    while (isDigit(this.#byte(at))) at++;
    return at > from ? at : END;
  }

  #afterWord(): number {
    for (const word of WORDS) {
      let length = 0;
      while (length < word.length && this.#byte(this.at + length) === word[length]) length++;
      if (length === word.length) return this.at + length;
    }
    return END;
  }

  #byte(at: number): number {
    return at < this.end ? this.data[at]! : END;
  }
}

function isDigit(byte: number): boolean {
  return byte >= 0x30 && byte <= 0x39;
}

const scanner = new JsonScanner();
const NO_DATA = Buffer.alloc(0);

/** Whether UTF-8 bytes are a JSON object or array that both servers accept. */
export function isJsonDocument(data: Buffer, start: number, end: number): boolean {
  scanner.start(data, start, end);
  const first = scanner.peek();
  const isValid = (first === OPEN_OBJECT || first === OPEN_ARRAY) && scanner.skipValue() && !scanner.hasHalfPair;
  const isDocument = isValid && scanner.depth <= MAX_JSON_DEPTH && scanner.peek() === undefined;
  scanner.start(NO_DATA);
  return isDocument;
}

/** Whether a text is JSON of any kind and depth. */
export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
