import { formatPlain } from '../../../core/float-text.js';
import type { CellKind } from '../typing/text-table.js';
import { formattedText, PLAIN_NUMBER } from './number-format.js';
import { RichText, unescaped, type Workbook } from './workbook.js';
import type { Attributes, XmlHandler } from './xml-archive.js';

const MAX_SHEET_COLUMNS = 16_384;

export interface SheetCell {
  /** From 0 for A. */
  readonly column: number;
  readonly text: string;
  readonly kind: CellKind;
}

/** It has only the cells with a value, and at least one. */
export interface SheetRow {
  readonly line: number;
  readonly cells: readonly SheetCell[];
}

/** Cells that may not hold what their author sees in them. */
export type Oddity = 'error' | 'noResult' | 'zeroResult' | 'merged';

/** Turns the XML of a sheet into rows. */
export class SheetReader implements XmlHandler {
  readonly oddities = new Map<Oddity, { count: number; readonly first: string }>();
  readonly #workbook: Workbook;
  readonly #rich = new RichText();
  #rows: SheetRow[] = [];
  #cells: SheetCell[] = [];
  #line = 0;
  #column = -1;
  #cell: Attributes | undefined;
  #value: string | undefined;
  #hasFormula = false;
  #isInData = false;

  constructor(workbook: Workbook) {
    this.#workbook = workbook;
  }

  /** The rows that have ended since the last call. */
  take(): SheetRow[] {
    const rows = this.#rows;
    this.#rows = [];
    return rows;
  }

  open(name: string, attributes: Attributes): void {
    if (name === 'sheetData') this.#isInData = true;
    else if (name === 'mergeCell') this.#note('merged', attributes.ref?.slice(0, 30));
    else if (!this.#isInData) return;
    if (name === 'c') this.#startCell(attributes);
    else if (name === 'f') this.#hasFormula = true;
    else if (name === 'row') {
      const line = Number(attributes.r ?? this.#line + 1);
      if (!(line > this.#line)) throw new Error(`the row after row ${this.#line} is out of order`);
      this.#line = line;
      this.#column = -1;
    } else this.#rich.open(name);
  }

  close(name: string, text: string): void {
    if (!this.#isInData) return;
    if (name === 'v') this.#value = text;
    else if (name === 'is') this.#value = this.#rich.take();
    else if (name === 'c') this.#endCell();
    else if (name === 'sheetData') this.#isInData = false;
    else if (name !== 'row') this.#rich.close(name, text);
    else if (this.#cells.length > 0) {
      this.#rows.push({ line: this.#line, cells: this.#cells });
      this.#cells = [];
    }
  }

  #startCell(attributes: Attributes): void {
    const column = attributes.r ? columnOf(attributes.r) : this.#column + 1;
    if (column <= this.#column || column >= MAX_SHEET_COLUMNS) {
      throw new Error(`a cell of row ${this.#line} is out of order`);
    }
    this.#column = column;
    this.#cell = attributes;
    this.#value = undefined;
    this.#hasFormula = false;
  }

  #endCell(): void {
    const type = this.#cell?.t ?? 'n';
    const value = this.#value ?? '';
    if (this.#hasFormula && value === '' && (type !== 'str' || this.#value === undefined)) this.#note('noResult');
    if (value === '') return;
    if (type === 'e') this.#note('error');
    else if (type === 'n') this.#addNumber(Number(value));
    else if (type === 'b') this.#add(value === '1' || value === 'true' ? 'true' : 'false', 'bare');
    else if (type === 's') this.#add(this.#workbook.strings[Number(value)] ?? this.#fail('names no text'), 'string');
    else this.#add(type === 'str' ? unescaped(value) : value, 'string');
  }

  #addNumber(value: number): void {
    if (!Number.isFinite(value)) this.#fail('is no number');
    const { formats, startsIn1904, isUncalculated } = this.#workbook;
    if (value === 0 && this.#hasFormula && isUncalculated) this.#note('zeroResult');
    const text = formattedText(value, formats[Number(this.#cell?.s ?? 0)] ?? PLAIN_NUMBER, startsIn1904);
    this.#add(text ?? formatPlain(value), text === undefined ? 'bare' : 'string');
  }

  #add(text: string, kind: CellKind): void {
    if (text !== '') this.#cells.push({ column: this.#column, text, kind });
  }

  #note(oddity: Oddity, place?: string): void {
    const tally = this.oddities.get(oddity);
    if (tally) tally.count++;
    else this.oddities.set(oddity, { count: 1, first: place ?? this.#place });
  }

  #fail(fault: string): never {
    throw new Error(`cell ${this.#place} ${fault}`);
  }

  get #place(): string {
    return columnLetters(this.#column) + this.#line;
  }
}

/** `AB12` is in column 27. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 0x41; at++) column = 26 * column + (reference.charCodeAt(at) & 0x1f);
  return column - 1;
}

function columnLetters(column: number): string {
  return column < 0 ? '' : columnLetters(Math.floor(column / 26) - 1) + String.fromCharCode(0x41 + (column % 26));
}
