import { type Batch, batchBytes } from '../../core/batch.js';
import type { Column } from '../../core/column.js';
import { isNumeric } from '../../core/sql-type.js';
import { harmlessLine } from './harmless.js';
import type { ResultFormat } from './result-format.js';
import { shownRows, widthOf } from './shown-cells.js';
import { VerticalFormat } from './vertical-format.js';

/** So much is measured before it is printed. A later page widens the columns if it must. */
const PAGE_BYTES = 1 << 20;
/** A longer cell is printed whole, but the others are not padded to match it. */
const WIDEST_COLUMN = 200;

/** For each cell, its lines. */
type Row = readonly (readonly string[])[];

export class TableFormat implements ResultFormat {
  readonly #columns: readonly Column[];
  readonly #screenWidth: number;
  readonly #header: Row;
  readonly #widths: number[];
  #page: Batch[] = [];
  #pageBytes = 0;
  #printedRule: string | undefined;
  #vertical: VerticalFormat | undefined;

  /** Rows that start out wider than `screenWidth` are printed vertically, since a wrapped table is unreadable. */
  constructor(columns: readonly Column[], screenWidth = Number.POSITIVE_INFINITY) {
    this.#columns = columns;
    this.#screenWidth = screenWidth;
    this.#header = columns.map(({ name }) => [harmlessLine(name)]);
    this.#widths = columns.map(() => 0);
    this.#measure(this.#header);
  }

  *add(batch: Batch): Generator<string> {
    this.#page.push(batch);
    this.#pageBytes += batchBytes(batch);
    if (this.#pageBytes >= PAGE_BYTES) yield* this.#printPage();
  }

  *end(): Generator<string> {
    yield* this.#printPage();
    if (!this.#vertical) yield this.#rule();
  }

  *#printPage(): Generator<string> {
    const batches = this.#page;
    this.#page = [];
    this.#pageBytes = 0;
    const parts = this.#vertical ? [] : batches.map((batch) => this.#measuredRows(batch));
    const rule = this.#rule();
    if (!this.#printedRule && parts.length > 0 && rule.length - 1 > this.#screenWidth) {
      this.#vertical = new VerticalFormat(this.#columns);
    }
    if (this.#vertical) {
      for (const batch of batches) yield* this.#vertical.add(batch);
      return;
    }
    if (!this.#printedRule) yield rule + this.#lines(this.#header, false) + (parts.length > 0 ? rule : '');
    else if (rule !== this.#printedRule) yield rule;
    this.#printedRule = rule;
    for (const rows of parts) yield rows.map((row) => this.#lines(row, true)).join('');
  }

  #measuredRows(batch: Batch): Row[] {
    return shownRows(batch, this.#columns).map((cells) => {
      const row = cells.map((cell) => cell.replaceAll('\t', '\\t').split('\n'));
      this.#measure(row);
      return row;
    });
  }

  #measure(row: Row): void {
    for (const [index, lines] of row.entries()) {
      for (const line of lines) {
        this.#widths[index] = Math.max(this.#widths[index]!, Math.min(widthOf(line), WIDEST_COLUMN));
      }
    }
  }

  #rule(): string {
    return `+${this.#widths.map((width) => '-'.repeat(width + 2)).join('+')}+\n`;
  }

  #lines(row: Row, alignsNumbers: boolean): string {
    const height = Math.max(...row.map((lines) => lines.length));
    let text = '';
    for (let level = 0; level < height; level++) {
      for (const [index, lines] of row.entries()) {
        const line = lines[level] ?? '';
        const padding = ' '.repeat(Math.max(0, this.#widths[index]! - widthOf(line)));
        text += `| ${alignsNumbers && isNumeric(this.#columns[index]!.type) ? padding + line : line + padding} `;
      }
      text += '|\n';
    }
    return text;
  }
}
