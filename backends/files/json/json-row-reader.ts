import { MAX_COLUMNS } from '../../../core/column.js';
import { plainPoint } from '../typing/number-spelling.js';
import type { CellKind, CellSink } from '../typing/text-table.js';
import { shown } from '../wording.js';
import { type JsonCursor, JsonError } from './json-cursor.js';

/** Turns one whole JSON value into a row: an object by its keys, an array by position, anything else as `value`. */
export class JsonRowReader {
  readonly names: string[] = [];
  readonly #nullText: string | undefined;
  readonly #columns = new Map<string, number>();
  /** The keys of the last object as they were written, since the next one most likely has the same. */
  readonly #lastKeys: { readonly bytes: Buffer; readonly column: number }[] = [];
  readonly #lastRowOf: number[] = [];
  #row = 0;

  constructor(nullText: string | undefined) {
    this.#nullText = nullText;
  }

  read(cursor: JsonCursor, sink: CellSink): void {
    this.#row++;
    if (cursor.accept('{')) this.#readItems(cursor, sink, '}', (position) => this.#readKey(cursor, position));
    else if (cursor.accept('['))
      this.#readItems(cursor, sink, ']', (position) => this.#column(`column_${position + 1}`));
    else this.#readCell(cursor, sink, this.#column('value'));
    sink.endRow();
  }

  #readItems(cursor: JsonCursor, sink: CellSink, close: string, columnAt: (position: number) => number): void {
    if (cursor.accept(close)) return;
    let position = 0;
    do this.#readCell(cursor, sink, columnAt(position++));
    while (cursor.accept(','));
    cursor.expect(close, `',' or '${close}'`);
  }

  #readKey(cursor: JsonCursor, position: number): number {
    if (cursor.peek() !== 0x22) throw cursor.error('a key in double quotes');
    const { data, at: start } = cursor;
    cursor.expectValue();
    let key = this.#lastKeys[position];
    let isSame = key?.bytes.length === cursor.at - start;
    for (let at = start; isSame && at < cursor.at; at++) isSame = data[at] === key!.bytes[at - start];
    if (!key || !isSame) {
      key = { bytes: Buffer.from(data.subarray(start, cursor.at)), column: this.#column(cursor.stringFrom(start)) };
      this.#lastKeys[position] = key;
    }
    if (this.#lastRowOf[key.column] === this.#row) {
      throw new JsonError(`line ${cursor.line} has the key ${shown(this.names[key.column]!)} twice in one object`);
    }
    this.#lastRowOf[key.column] = this.#row;
    cursor.expect(':');
    return key.column;
  }

  #column(name: string): number {
    let column = this.#columns.get(name);
    if (column === undefined) {
      if (this.names.length === MAX_COLUMNS) throw new JsonError(`it has more than ${MAX_COLUMNS} different keys`);
      column = this.names.push(name) - 1;
      this.#columns.set(name, column);
    }
    return column;
  }

  #readCell(cursor: JsonCursor, sink: CellSink, column: number): void {
    const first = cursor.peek();
    const { data, at: start, line } = cursor;
    cursor.expectValue();
    const end = cursor.at;
    let text: string;
    let kind: CellKind = 'bare';
    if (first === 0x22) {
      kind = 'string';
      if (!cursor.hasEscapes && this.#nullText === undefined) {
        sink.cell(column, data, start + 1, end - 1, kind, line);
        return;
      }
      text = cursor.stringFrom(start);
      if (text === this.#nullText) return;
    } else if (first === 0x7b || first === 0x5b) {
      kind = 'nested';
      text = compact(data.toString('utf8', start, end));
    } else if (plainPoint(data, start, end) >= 0) {
      sink.cell(column, data, start, end, kind, line);
      return;
    } else {
      text = data.toString('latin1', start, end);
      if (text === 'null') return;
      // Without its sign, 1e5 would pass for a code.
      text = text.replace(/(?<=\d[eE])(?=\d)/, '+');
    }
    const bytes = Buffer.from(text);
    sink.cell(column, bytes, 0, bytes.length, kind, line);
  }
}

/** The text with no white space between its tokens. */
function compact(json: string): string {
  let isInString = false;
  return json.replace(/\\.|"|[ \t\r\n]+/g, (found) => {
    if (found === '"') isInString = !isInString;
    return isInString || found === '"' ? found : '';
  });
}
