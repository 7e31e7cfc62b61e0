export interface Dialect {
  /** A byte, or `NO_DELIMITER` for a file of one column. */
  readonly delimiter: number;
  /** The file has a space after each delimiter. */
  readonly skipsSpace: boolean;
  readonly backslashEscapes: boolean;
}

export const NO_DELIMITER = -1;

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const INCOMPLETE = -1;
const NOT_QUOTED = -2;
/** `\0`, `\b`, `\n`, `\r`, `\t` and `\Z`. */
const ESCAPES: Readonly<Record<number, number>> = { 48: 0, 98: 8, 110: LF, 114: CR, 116: 9, 90: 26 };

export class CsvError extends Error {}

/** Splits UTF-8 into records and fields, without making a string or an object for either. */
export class RecordParser {
  /** The last record: the line it starts on, and its fields. */
  line = 0;
  fields = 0;
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  /** In quotes or with escapes, and so never a way to write NULL. */
  readonly isQuoted: boolean[] = [];
  nextLine = 1;
  readonly #dialect: Dialect;
  readonly #needsUnescaping: boolean[] = [];
  #innerBreaks = 0;
  #endsLinesWithCr = false;

  constructor(dialect: Dialect) {
    this.#dialect = dialect;
  }

  /** Reads the record at `start`, and unescapes it in place. Returns where the next begins, or -1 for more data. */
  read(data: Buffer, start: number, isLast: boolean): number {
    const { delimiter, skipsSpace } = this.#dialect;
    this.#innerBreaks = 0;
    let fields = 0;
    let at = start;
    for (;;) {
      if (skipsSpace && fields > 0 && data[at] === SPACE) at++;
      let end = data[at] === QUOTE ? this.#readQuoted(data, at, fields, isLast) : NOT_QUOTED;
      if (end === NOT_QUOTED) end = this.#readBare(data, at, fields);
      if (end === INCOMPLETE || (end + 1 >= data.length && !isLast)) return INCOMPLETE;
      fields++;
      at = end + 1;
      if (end === data.length || data[end] !== delimiter) break;
    }
    if (at <= data.length) this.#endsLinesWithCr = data[at - 1] === CR;
    if (data[at - 1] === CR && data[at] === LF) at++;
    for (let field = 0; field < fields; field++) if (this.#needsUnescaping[field]) this.#unescape(data, field);
    this.fields = fields;
    this.line = this.nextLine;
    this.nextLine += 1 + this.#innerBreaks;
    return Math.min(at, data.length);
  }

  #readBare(data: Buffer, start: number, field: number): number {
    const { delimiter, backslashEscapes } = this.#dialect;
    const size = data.length;
    let hasEscapes = false;
    let at = start;
    for (; at < size; at++) {
      const byte = data[at]!;
      if (byte === delimiter || byte === LF || byte === CR) break;
      if (byte === BACKSLASH && backslashEscapes && at + 1 < size) {
        hasEscapes = true;
        if (data[++at] === LF) this.#innerBreaks++;
      }
    }
    const isNull = at - start === 2 && data[start + 1] === 0x4e;
    this.#setField(field, start, at, false, hasEscapes && !isNull);
    return at;
  }

  #readQuoted(data: Buffer, open: number, field: number, isLast: boolean): number {
    const { delimiter, backslashEscapes } = this.#dialect;
    const size = data.length;
    let breaks = 0;
    let needsUnescaping = false;
    let close = open + 1;
    for (; close < size; close++) {
      const byte = data[close]!;
      if (byte === QUOTE && data[close + 1] !== QUOTE) break;
      if (byte === QUOTE || (byte === BACKSLASH && backslashEscapes)) {
        needsUnescaping = true;
        if (data[++close] === LF) breaks++;
      } else if (byte === CR) {
        needsUnescaping = true;
        if (data[close + 1] !== LF) breaks++;
      } else if (byte === LF) breaks++;
    }
    let end = close + 1;
    while (data[end] === SPACE && delimiter !== SPACE) end++;
    if (end >= size && !isLast) return INCOMPLETE;
    if (close < size && (end === size || data[end] === delimiter || data[end] === LF || data[end] === CR)) {
      this.#innerBreaks += breaks;
      this.#setField(field, open + 1, close, true, needsUnescaping);
      return end;
    }
    const place = `the quote that opens field ${field + 1} of line ${this.nextLine + this.#innerBreaks}`;
    if (!backslashEscapes && data.subarray(open, close + 1).includes('\\"')) {
      throw new CsvError(`${place} has \\" after it; if that is an escaped quote, pass --backslash-escapes`);
    }
    // Quotes that begin a text, as in `"Heroes" (single)`, are part of it. So is a lone one between tabs.
    if ((close < size && breaks === 0) || delimiter === 0x09) return NOT_QUOTED;
    throw new CsvError(`${place} is not closed; write a quote inside quotes as ""`);
  }

  #setField(field: number, start: number, end: number, isQuoted: boolean, needsUnescaping: boolean): void {
    this.starts[field] = start;
    this.ends[field] = end;
    this.isQuoted[field] = isQuoted;
    this.#needsUnescaping[field] = needsUnescaping;
  }

  #unescape(data: Buffer, field: number): void {
    const end = this.ends[field]!;
    let to = this.starts[field]!;
    for (let at = to; at < end; at++) {
      let byte = data[at]!;
      if (byte === QUOTE && this.isQuoted[field]) at++;
      else if (byte === BACKSLASH && this.#dialect.backslashEscapes && at + 1 < end) {
        byte = data[++at]!;
        byte = ESCAPES[byte] ?? byte;
      } else if (byte === CR && this.#endsLinesWithCr) {
        // Whatever changed the file's line ends changed those inside quotes too.
        if (at + 1 < end && data[at + 1] === LF) at++;
        byte = LF;
      }
      data[to++] = byte;
    }
    this.ends[field] = to;
    this.isQuoted[field] = true;
  }
}
