import { isAscii, isUtf8 } from 'node:buffer';
import type { BytesVector } from '../core/batch.js';
import type { Column } from '../core/column.js';
import { formatFixed } from '../core/float-text.js';
import { familyOf, type SqlType, sqlType } from '../core/sql-type.js';
import { normalizeTemporal } from '../core/temporal-text.js';
import { formatType } from '../core/type-text.js';
import type { CellOrder, Collations } from './collation/index.js';
import { storedLength } from './collation/stored-length.js';
import { type AnalyseSettings, type ColumnAnalysis, type Findings, LARGE_BATCH } from './column-analysis.js';
import type { DistinctCells } from './distinct-cells.js';
import { enumType, sortedTextMembers, textMemberSize, textMembers } from './enum-type.js';
import { Extremes } from './extremes.js';
import { NumericText } from './numeric-text.js';

const SPACE = 0x20;
const ZERO = 0x30;
const MAX_CHAR_LENGTH = 255;
const MAX_INT32 = 0x7fffffff;
const DECIMALS = 4;
/** By month, of which a server also stores number 0. */
const SURE_DAYS = [31, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** Text, binary strings, dates and times. Lengths are in bytes of the column's character set. */
export class StringAnalysis implements ColumnAnalysis<BytesVector> {
  readonly #type: SqlType;
  readonly #isBinary: boolean;
  readonly #settings: AnalyseSettings;
  readonly #order: CellOrder;
  readonly #defaultOrder: CellOrder;
  readonly #widths: Uint8Array | undefined;
  readonly #hasWideDigits: boolean;
  readonly #members: DistinctCells;
  readonly #extremes: Extremes;
  readonly #numbers = new NumericText();
  #minLength = Number.POSITIVE_INFINITY;
  #maxLength = 0;
  #totalLength = 0;
  #empties = 0;
  #hasEndSpace = false;
  #isText = true;
  #fitsDate: boolean;

  constructor(column: Column, collations: Collations, settings: AnalyseSettings) {
    this.#type = column.type;
    this.#isBinary = familyOf(column.type) === 'binary';
    this.#settings = settings;
    this.#order = collations.orderOf(column);
    this.#defaultOrder = collations.defaultOrder;
    this.#widths = collations.widthsOf(column);
    this.#hasWideDigits = (this.#widths?.[ZERO] ?? 1) > 1;
    this.#members = textMembers(settings);
    this.#extremes = new Extremes(this.#order);
    this.#fitsDate = column.type.name === 'DATE';
  }

  add(vector: BytesVector): void {
    const { data } = vector;
    const isPlain = (this.#widths !== undefined || this.#isBinary) && isAscii(data);
    const widths = isPlain && !this.#hasWideDigits ? undefined : this.#widths;
    const mayBeBytes = this.#isBinary && this.#isText && !isPlain;
    const isQuick = vector.nulls.length >= LARGE_BATCH && !widths;
    if (isQuick && this.#members.holdsAll(vector)) this.#addLengths(vector);
    else if (!isQuick || mayBeBytes || this.#members.cells || this.#numbers.isPossible) {
      this.#addEach(vector, widths, mayBeBytes);
    } else {
      // Once few questions are open, a tight loop for each is quicker than one for all.
      this.#addLengths(vector);
      if (this.#fitsDate) this.#checkDates(vector);
      this.#extremes.addAll(vector);
    }
    this.#extremes.keep();
  }

  #addEach({ nulls, offsets, data }: BytesVector, widths: Uint8Array | undefined, mayBeBytes: boolean): void {
    for (let row = 0; row < nulls.length; row++) {
      if (nulls[row]) continue;
      const start = offsets[row]!;
      const end = offsets[row + 1]!;
      const length = widths ? storedLength(widths, data, start, end) : end - start;
      this.#totalLength += length;
      if (length === 0) this.#empties++;
      if (this.#members.add(data, start, end, textMemberSize(length))) continue;
      if (length < this.#minLength) this.#minLength = length;
      if (length > this.#maxLength) this.#maxLength = length;
      if (length > 0 && data[end - 1] === SPACE) this.#hasEndSpace = true;
      if (mayBeBytes && this.#isText) this.#isText = isUtf8(data.subarray(start, end));
      if (this.#fitsDate) this.#fitsDate = this.#isValidDate(data, start, end);
      if (this.#numbers.isPossible) this.#numbers.add(data, start, end);
      this.#extremes.add(data, start, end);
    }
  }

  #addLengths({ nulls, offsets, data }: BytesVector): void {
    let shortest = MAX_INT32;
    let longest = -1;
    let total = 0;
    for (let row = 0; row < nulls.length; row++) {
      if (nulls[row]) continue;
      const end = offsets[row + 1]!;
      const length = end - offsets[row]!;
      total += length;
      if (length < shortest) shortest = length;
      if (length > longest) longest = length;
      if (length === 0) this.#empties++;
      else if (data[end - 1] === SPACE) this.#hasEndSpace = true;
    }
    this.#totalLength += total;
    this.#minLength = Math.min(this.#minLength, shortest);
    this.#maxLength = Math.max(this.#maxLength, longest);
  }

  #checkDates({ nulls, offsets, data }: BytesVector): void {
    for (let row = 0; row < nulls.length && this.#fitsDate; row++) {
      if (!nulls[row]) this.#fitsDate = this.#isValidDate(data, offsets[row]!, offsets[row + 1]!);
    }
  }

  findings(values: number, nulls: number): Findings {
    return {
      min: this.#extremes.min,
      max: this.#extremes.max,
      minLength: this.#minLength,
      maxLength: this.#maxLength,
      emptiesOrZeros: this.#empties,
      average: formatFixed(this.#totalLength / values, DECIMALS),
      deviation: null,
      type:
        this.#enumType() ?? (this.#hasWideDigits ? undefined : this.#numbers.type()) ?? this.#plainType(values, nulls),
    };
  }

  #enumType(): string | undefined {
    const cells = this.#maxLength > 0 ? this.#members.cells : undefined;
    const members = cells && sortedTextMembers(cells, this.#order, this.#defaultOrder);
    return members && enumType(members, this.#settings);
  }

  #plainType(values: number, nulls: number): string {
    const length = this.#maxLength;
    if (this.#fitsDate) return 'DATE';
    if (length > MAX_CHAR_LENGTH || this.#hasEndSpace)
      return formatType(sqlType(this.#isBinary ? 'BLOB' : 'TEXT', { length }));
    if (!this.#isText) return `${this.#minLength === length ? 'BINARY' : 'VARBINARY'}(${length})`;
    // A VARCHAR costs one byte more in every row.
    return `${length * values < this.#totalLength + values + nulls ? 'CHAR' : 'VARCHAR'}(${length})`;
  }

  /** With ALLOW_INVALID_DATES a server stores 31 February, which strict mode refuses. */
  #isValidDate(data: Buffer, start: number, end: number): boolean {
    const day = 10 * (data[end - 2]! - ZERO) + data[end - 1]! - ZERO;
    const month = 10 * (data[end - 5]! - ZERO) + data[end - 4]! - ZERO;
    if (day <= SURE_DAYS[month]!) return true;
    return normalizeTemporal(data.toString('latin1', start, end), this.#type, false) !== undefined;
  }
}
