import type { InputFile, ProgressSpan } from '../input/input-file.js';
import type { TextReader } from '../input/text-file.js';
import { MAX_RECORD_BYTES, TextWindow } from '../input/text-window.js';
import type { CellSink, TextTable } from '../typing/text-table.js';
import { shown } from '../wording.js';
import { JsonCursor, JsonError } from './json-cursor.js';
import { JsonRowReader } from './json-row-reader.js';

/** What may come next in the file. */
type Expecting = 'start' | 'firstItem' | 'item' | 'comma' | 'line' | 'end';

/** A JSON array of rows, an object that wraps one, or JSON Lines. */
export class JsonTable implements TextTable {
  readonly decimalMark = { mark: 'point', isCertain: true } as const;
  readonly #file: InputFile;
  readonly #read: TextReader;
  readonly #isLines: boolean;
  readonly #rows: JsonRowReader;
  #expecting: Expecting = 'start';
  #isFirstValue = true;
  #wrapperNotice: string | undefined;

  constructor(file: InputFile, read: TextReader, isLines: boolean) {
    this.#file = file;
    this.#read = read;
    this.#isLines = isLines;
    this.#rows = new JsonRowReader(file.options.nullText);
  }

  get names(): readonly string[] {
    return this.#rows.names;
  }

  async *scan(sink: CellSink, span: ProgressSpan): AsyncGenerator<void> {
    const window = new TextWindow(this.#read(span));
    const cursor = new JsonCursor();
    this.#expecting = 'start';
    this.#isFirstValue = true;
    try {
      while (!window.isLast) {
        if (cursor.data.length - cursor.at > MAX_RECORD_BYTES) {
          const limit = `${MAX_RECORD_BYTES >> 20} MiB`;
          throw new JsonError(`the value at line ${cursor.line} is over ${limit}; use an array of rows, or JSON Lines`);
        }
        await window.advance(cursor.at);
        cursor.start(window.data);
        // A wrapper holds all of the rows at once, and they must not all become batches at once.
        for (let steps = 1; this.#step(cursor, window.isLast, sink); steps++) if (steps % 8192 === 0) yield;
        yield;
      }
      if (['firstItem', 'item', 'comma'].includes(this.#expecting)) throw cursor.error("']'");
      if (this.names.length === 0) throw new JsonError('it has no values, so its columns are not known');
    } catch (error) {
      throw error instanceof JsonError ? this.#file.error(error.message) : error;
    } finally {
      await window.close();
    }
  }

  report(): void {
    if (this.#wrapperNotice) this.#file.notice(this.#wrapperNotice);
  }

  /** Reads a row or a punctuation mark. False if that takes more data. */
  #step(cursor: JsonCursor, isLast: boolean, sink: CellSink): boolean {
    if (cursor.peek() === undefined) return false;
    const expecting = this.#expecting;
    if (expecting === 'end') throw cursor.error('the end of the file (for JSON Lines, pass --load-format jsonl)');
    if (expecting === 'start') {
      const isArray = /^\[\s*(?:\{|$)/.test(cursor.data.toString('latin1', cursor.at, cursor.at + 256));
      this.#expecting = (isArray || !this.#isLines) && cursor.accept('[') ? 'firstItem' : 'line';
    } else if ((expecting === 'firstItem' || expecting === 'comma') && cursor.accept(']')) {
      this.#expecting = 'end';
      if (this.#wrapperNotice) cursor.at = cursor.data.length;
    } else if (expecting === 'comma') {
      cursor.expect(',', "',' or ']'");
      this.#expecting = 'item';
    } else return this.#readRow(cursor, isLast, sink);
    return true;
  }

  #readRow(cursor: JsonCursor, isLast: boolean, sink: CellSink): boolean {
    const { at, line } = cursor;
    const isWhole = cursor.skipValue();
    const mayBeWrapper = this.#isFirstValue && this.#expecting === 'line' && !this.#isLines && cursor.data[at] === 0x7b;
    const isAlone = mayBeWrapper && isWhole && cursor.peek() === undefined;
    const mayGoOn = cursor.isNearEnd && !isLast;
    cursor.at = at;
    cursor.line = line;
    if (mayGoOn) return false;
    this.#isFirstValue = false;
    if (isAlone && this.#enterWrapper(cursor)) this.#expecting = 'firstItem';
    else {
      // A value that is not valid fails here, at the place of its fault.
      this.#rows.read(cursor, sink);
      if (this.#expecting !== 'line') this.#expecting = 'comma';
    }
    return true;
  }

  /** Moves into the array of `{"data": [{…}, …], "page": 1}`. False if the object has no such array. */
  #enterWrapper(cursor: JsonCursor): boolean {
    const start = { at: cursor.at, line: cursor.line };
    const members: { key: string; isRows: boolean; at: number; line: number }[] = [];
    cursor.expect('{');
    while (cursor.peek() === 0x22) {
      const key = cursor.string();
      cursor.expect(':');
      cursor.peek();
      const { at, line } = cursor;
      members.push({ key, at: at + 1, line, isRows: cursor.accept('[') && cursor.peek() === 0x7b });
      Object.assign(cursor, { at, line });
      cursor.skipValue();
      if (!cursor.accept(',')) break;
    }
    cursor.expect('}', "',' or '}'");
    const arrays = members.filter((member) => member.isRows);
    const keys = (some: typeof members): string => some.map(({ key }) => shown(key)).join(', ');
    if (arrays.length > 1) {
      throw new JsonError(
        `it has several arrays of rows (${keys(arrays)}); give each a file, or pass --load-format jsonl for one row`,
      );
    }
    const { at, line } = arrays[0] ?? start;
    Object.assign(cursor, { at, line });
    if (arrays.length === 0) return false;
    const others = members.filter((member) => !member.isRows);
    const leftOut = others.length > 0 ? `, and left out ${keys(others)}` : '';
    this.#wrapperNotice = `took the rows of ${keys(arrays)}${leftOut}; --load-format jsonl loads the whole as one row`;
    return true;
  }
}
