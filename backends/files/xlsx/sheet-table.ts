import { counted } from '../../../core/wording.js';
import { assertColumnCount } from '../column-names.js';
import type { InputFile, ProgressSpan } from '../input/input-file.js';
import {
  findTableStart,
  noticeHeaderDoubt,
  noticeTotalsRow,
  SAMPLE_RECORDS,
  type SampleRecord,
  startsWithData,
} from '../typing/find-header.js';
import type { CellSink, TextTable } from '../typing/text-table.js';
import { shown } from '../wording.js';
import { type Oddity, SheetReader, type SheetRow } from './sheet-reader.js';
import type { Sheet, Workbook } from './workbook.js';

const CALCULATE = 'recalculate the workbook in a spreadsheet and save it';
const ODDITIES: Readonly<Record<Oddity, (count: number, first: string) => string>> = {
  error: (count, first) => `loaded ${counted(count, 'error')} such as #N/A as NULL, from ${first}`,
  noResult: (count, first) =>
    `loaded ${counted(count, 'formula')} without a result as NULL, from ${first}; ${CALCULATE}`,
  zeroResult: (count, first) => `0 may be no real result in ${counted(count, 'formula')}, from ${first}; ${CALCULATE}`,
  merged: (count, first) => `only the first cell has the value in ${counted(count, 'merged range')}, from ${first}`,
};

/** The first rows that have values, from `--header-line` on. */
export async function sampleRows(file: InputFile, workbook: Workbook, { path }: Sheet): Promise<SheetRow[]> {
  const reader = new SheetReader(workbook);
  const rows: SheetRow[] = [];
  for await (const _ of workbook.archive.scan(path, reader)) {
    rows.push(...reader.take().filter((row) => row.line >= (file.options.headerLine ?? 0) && !isBlank(row)));
    if (rows.length >= SAMPLE_RECORDS) break;
  }
  return rows.slice(0, SAMPLE_RECORDS);
}

/** A sheet with one table, which may start in any row and column. */
export class SheetTable implements TextTable {
  readonly names: string[];
  readonly decimalMark = { mark: 'point', isCertain: true } as const;
  readonly #file: InputFile;
  readonly #workbook: Workbook;
  readonly #sheet: Sheet;
  readonly #firstDataLine: number;
  /** From the sheet's columns to the table's. A column that the first rows leave empty goes to the end. */
  readonly #positions = new Map<number, number>();
  #oddities: SheetReader['oddities'] = new Map();
  #lastRow: SheetRow | undefined;

  /** `sample` is what `sampleRows` gives, and is not empty. */
  constructor(file: InputFile, workbook: Workbook, sheet: Sheet, sample: readonly SheetRow[]) {
    this.#file = file;
    this.#workbook = workbook;
    this.#sheet = sheet;
    const { headerLine } = file.options;
    const start = headerLine === undefined ? findTableStart(asRecords(sample)) : 0;
    const rows = sample.slice(start);
    const records = asRecords(rows);
    const { line, fields } = records[0]!;
    const hasHeader = headerLine === undefined ? !startsWithData(records) : headerLine > 0;
    if (start > 0) {
      const skipped = `${counted(start, 'row')} above the header at line ${line}`;
      file.notice(`skipped ${skipped}, from ${shown(sample[0]!.cells[0]!.text)}; --header-line names another`);
    }
    if (headerLine === undefined) noticeHeaderDoubt(file, records, hasHeader);
    this.#firstDataLine = hasHeader ? line + 1 : line;
    this.names = fields.map((name) => (hasHeader ? name : ''));
    for (const [position, column] of usedColumns(rows).entries()) this.#positions.set(column, position);
  }

  async *scan(sink: CellSink, [from, to]: ProgressSpan): AsyncGenerator<void> {
    const reader = new SheetReader(this.#workbook);
    this.#oddities = reader.oddities;
    for await (const share of this.#workbook.archive.scan(this.#sheet.path, reader)) {
      for (const row of reader.take()) if (row.line >= this.#firstDataLine && !isBlank(row)) this.#takeRow(row, sink);
      this.#file.progress(from + (to - from) * share);
      yield;
    }
  }

  report(): void {
    for (const [oddity, { count, first }] of this.#oddities) this.#file.notice(ODDITIES[oddity](count, first));
    if (this.#lastRow) noticeTotalsRow(this.#file, this.#lastRow.line, this.#lastRow.cells[0]!.text);
  }

  #takeRow(row: SheetRow, sink: CellSink): void {
    for (const { column, text, kind } of row.cells) {
      if (text === this.#file.options.nullText) continue;
      const data = Buffer.from(text);
      sink.cell(this.#positions.get(column) ?? this.#addColumn(column), data, 0, data.length, kind, row.line);
    }
    sink.endRow();
    this.#lastRow = row;
  }

  #addColumn(column: number): number {
    this.#positions.set(column, this.names.length);
    assertColumnCount(this.#file, this.names.push(''));
    return this.names.length - 1;
  }
}

function isBlank({ cells }: SheetRow): boolean {
  return cells.every(({ text }) => text.trim() === '');
}

function usedColumns(rows: readonly SheetRow[]): number[] {
  return [...new Set(rows.flatMap(({ cells }) => cells.map(({ column }) => column)))].sort((a, b) => a - b);
}

/** The rows as a CSV file of the used columns would have them, each on one line. */
function asRecords(rows: readonly SheetRow[]): SampleRecord[] {
  const columns = usedColumns(rows);
  return rows.map(({ line, cells }) => {
    const texts = new Map(cells.map(({ column, text }) => [column, text.replace(/[\r\n]/g, ' ')]));
    return { line, fields: columns.map((column) => texts.get(column) ?? '') };
  });
}
