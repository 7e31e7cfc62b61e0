import { counted } from '../../../core/wording.js';
import { assertColumnCount } from '../column-names.js';
import type { InputFile, ProgressSpan } from '../input/input-file.js';
import type { TextReader } from '../input/text-file.js';
import { MAX_RECORD_BYTES, TextWindow } from '../input/text-window.js';
import { noticeTotalsRow } from '../typing/find-header.js';
import type { CellSink, TextTable } from '../typing/text-table.js';
import { trimmedStart } from '../typing/trim.js';
import type { Layout } from './find-layout.js';
import { CsvError, RecordParser } from './record-parser.js';

const TOTAL_BYTES = 32;

/** Lines of one kind, for a notice. */
class LineTally {
  count = 0;
  first = 0;

  add(line: number, count = 1): void {
    this.count += count;
    this.first ||= line;
  }
}

/** A file of delimited fields. */
export class CsvTable implements TextTable {
  names: readonly string[];
  readonly decimalMark: TextTable['decimalMark'];
  readonly #file: InputFile;
  readonly #read: TextReader;
  readonly #layout: Layout;
  readonly #bareNulls: readonly Buffer[];
  readonly #nullText: Buffer | undefined;
  #emptyRows = new LineTally();
  #shortRows = new LineTally();
  /** Blank lines since the last row. Those at the file's end are not worth a notice. */
  #blankLines = new LineTally();
  #lastRow = { line: 0, label: '' };

  constructor(file: InputFile, read: TextReader, layout: Layout) {
    const { allText, nullText } = file.options;
    this.#file = file;
    this.#read = read;
    this.#layout = layout;
    this.names = layout.names;
    this.decimalMark = { mark: layout.dialect.delimiter === 0x3b ? 'comma' : 'point', isCertain: false };
    this.#bareNulls = (allText ? ['\\N'] : ['\\N', 'NULL']).map((text) => Buffer.from(text));
    this.#nullText = nullText === undefined ? undefined : Buffer.from(nullText);
  }

  async *scan(sink: CellSink, span: ProgressSpan): AsyncGenerator<void> {
    const window = new TextWindow(this.#read(span));
    const parser = new RecordParser(this.#layout.dialect);
    parser.nextLine = this.#layout.firstLine;
    this.#emptyRows = new LineTally();
    this.#shortRows = new LineTally();
    this.#blankLines = new LineTally();
    try {
      while (window.data.length <= this.#layout.firstByte && !window.isLast) await window.advance(0);
      for (let at = this.#layout.firstByte; ; at = 0) {
        at = this.#readRecords(parser, window, at, sink);
        yield;
        if (window.isLast) return;
        if (window.data.length - at > MAX_RECORD_BYTES) {
          throw new CsvError(
            `the row at line ${parser.nextLine} is over ${MAX_RECORD_BYTES >> 20} MiB; is a quote not closed?`,
          );
        }
        await window.advance(at);
      }
    } catch (error) {
      throw error instanceof CsvError ? this.#file.error(error.message) : error;
    } finally {
      await window.close();
    }
  }

  report(): void {
    const [empty, short, last] = [this.#emptyRows, this.#shortRows, this.#lastRow];
    if (empty.count > 0) this.#file.notice(`skipped ${counted(empty.count, 'empty row')}, from line ${empty.first}`);
    if (short.count > 0) {
      const rows = `${counted(short.count, 'row')} with fewer than ${this.names.length} fields`;
      this.#file.notice(`filled ${rows} with NULL, from line ${short.first}`);
    }
    noticeTotalsRow(this.#file, last.line, last.label);
  }

  /** Returns where the first unfinished record starts. */
  #readRecords(parser: RecordParser, { data, isLast }: TextWindow, start: number, sink: CellSink): number {
    let at = start;
    let labelStart = -1;
    let labelEnd = 0;
    let lastLine = 0;
    while (at < data.length) {
      const next = parser.read(data, at, isLast);
      if (next < 0) break;
      at = next;
      if (parser.line === this.#layout.firstLine && this.#takeFirstRecord(parser, data)) continue;
      if (!this.#takeRow(parser, data, sink)) continue;
      labelStart = parser.starts[0]!;
      labelEnd = Math.min(parser.ends[0]!, labelStart + TOTAL_BYTES);
      lastLine = parser.line;
    }
    if (labelStart >= 0) this.#lastRow = { line: lastLine, label: data.toString('utf8', labelStart, labelEnd) };
    return at;
  }

  /** True if it is the header. */
  #takeFirstRecord({ fields, starts, ends }: RecordParser, data: Buffer): boolean {
    const { hasHeader } = this.#layout;
    assertColumnCount(this.#file, fields);
    this.names = starts.slice(0, fields).map((start, at) => (hasHeader ? data.toString('utf8', start, ends[at]) : ''));
    return hasHeader;
  }

  /** False for an empty row. */
  #takeRow({ fields, starts, ends, isQuoted, line }: RecordParser, data: Buffer, sink: CellSink): boolean {
    const width = this.names.length;
    let used = fields;
    while (used > 0 && trimmedStart(data, starts[used - 1]!, ends[used - 1]!) === ends[used - 1]) used--;
    if (used === 0 && !(width === 1 && isQuoted[0])) {
      (fields > 1 ? this.#emptyRows : this.#blankLines).add(line);
      return false;
    }
    if (this.#blankLines.count > 0) {
      this.#emptyRows.add(this.#blankLines.first, this.#blankLines.count);
      this.#blankLines = new LineTally();
    }
    if (used > width) {
      throw new CsvError(
        `line ${line} has ${used} fields, but line ${this.#layout.firstLine} has ${width}; ` +
          'quote fields that hold the delimiter, or pass --delimiter or --header-line',
      );
    }
    if (fields < width && this.names.slice(fields).some((name) => name.trim() !== '' || !this.#layout.hasHeader)) {
      this.#shortRows.add(line);
    }
    for (let field = 0; field < Math.min(fields, width); field++) {
      const start = starts[field]!;
      const end = ends[field]!;
      if (this.#nullText && spells(this.#nullText, data, start, end)) continue;
      if (isQuoted[field]) sink.cell(field, data, start, end, 'quoted', line);
      else if (!this.#isBareNull(data, start, end)) sink.cell(field, data, start, end, 'bare', line);
    }
    sink.endRow();
    return true;
  }

  #isBareNull(data: Buffer, start: number, end: number): boolean {
    for (const text of this.#bareNulls) if (spells(text, data, start, end)) return true;
    return start === end;
  }
}

function spells(text: Buffer, data: Buffer, start: number, end: number): boolean {
  if (end - start !== text.length) return false;
  for (let at = 0; at < text.length; at++) if (data[start + at] !== text[at]) return false;
  return true;
}
