import type { BytesVector } from '../core/batch.js';
import { formatScaled, parseScaled } from '../core/decimal-text.js';
import { formatDouble, formatFixed } from '../core/float-text.js';
import type { SqlType } from '../core/sql-type.js';
import { BYTE_ORDER, type CellOrder, compareCells } from './collation/index.js';
import type { AnalyseSettings, ColumnAnalysis, Findings } from './column-analysis.js';
import type { DistinctCells } from './distinct-cells.js';
import { enumType, numberMembers } from './enum-type.js';
import { ExactMoments } from './exact-moments.js';
import { Extremes } from './extremes.js';
import { rangeOf, smallDecimals } from './small-numbers.js';

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const LIMB_BASE = 1e6;
/** A server computes with up to 81 digits, though it stores only 65. */
const MAX_LIMBS = 14;
const MAX_PRECISION = 65;
const MAX_SCALE = 38;
const MAX_FIXED_SCALE = 30;
/** The default of div_precision_increment. */
const EXTRA_DECIMALS = 4;

/** For cells with the same number of decimals, and with zeros in front only if all are equally long. */
const DECIMAL_ORDER: CellOrder = {
  compare(a, aStart, aEnd, b, bStart, bEnd) {
    const isNegative = a[aStart] === MINUS;
    if (isNegative !== (b[bStart] === MINUS)) return isNegative ? -1 : 1;
    const bySize = aEnd - aStart - (bEnd - bStart) || BYTE_ORDER.compare(a, aStart, aEnd, b, bStart, bEnd);
    return isNegative ? -bySize : bySize;
  },
};

export class DecimalAnalysis implements ColumnAnalysis<BytesVector> {
  readonly #scale: number;
  readonly #settings: AnalyseSettings;
  readonly #members: DistinctCells;
  readonly #moments = new ExactMoments(LIMB_BASE, MAX_LIMBS);
  readonly #extremes = new Extremes(DECIMAL_ORDER);
  #minLength = Number.POSITIVE_INFINITY;
  #maxLength = 0;
  #zeros = 0;

  constructor(type: SqlType, settings: AnalyseSettings) {
    this.#scale = type.scale;
    this.#settings = settings;
    this.#members = numberMembers(settings);
  }

  add(vector: BytesVector): void {
    const values = this.#members.cells ? undefined : smallDecimals(vector, this.#scale);
    if (values) this.#addSmall(values);
    else this.#addAnySize(vector);
    this.#extremes.keep();
  }

  #addSmall(values: Int32Array): void {
    const { ends, zeros } = rangeOf(values);
    for (const end of ends) {
      const cell = Buffer.from(formatScaled(BigInt(end), this.#scale));
      this.#addLength(cell.length);
      this.#extremes.add(cell, 0, cell.length);
    }
    this.#zeros += zeros;
    this.#moments.addAll(values);
  }

  #addLength(length: number): void {
    if (length < this.#minLength) this.#minLength = length;
    if (length > this.#maxLength) this.#maxLength = length;
  }

  #addAnySize({ nulls, offsets, data }: BytesVector): void {
    const scale = this.#scale;
    for (let row = 0; row < nulls.length; row++) {
      if (nulls[row]) continue;
      const start = offsets[row]!;
      const end = offsets[row + 1]!;
      if (scale === 0 || (end - start > scale && data[end - scale - 1] === POINT)) this.#addCell(data, start, end);
      else {
        // A user variable has fewer decimals than its type says.
        const padded = Buffer.from(formatScaled(this.#units(data.subarray(start, end)), scale));
        this.#addCell(padded, 0, padded.length);
      }
    }
  }

  findings(values: number): Findings {
    const scale = this.#scale;
    const min = this.#units(this.#extremes.min);
    const max = this.#units(this.#extremes.max);
    const decimals = Math.min(scale + EXTRA_DECIMALS, MAX_SCALE);
    const sum = this.#moments.sum() * 10n ** BigInt(decimals - scale);
    const deviation = this.#moments.deviation(values, scale);
    const members = this.#members.cells?.toSorted((a, b) => compareCells(DECIMAL_ORDER, a, b)).map(String);
    return {
      min: formatScaled(min, scale),
      max: formatScaled(max, scale),
      minLength: this.#minLength,
      maxLength: this.#maxLength,
      emptiesOrZeros: this.#zeros,
      average: formatScaled(roundedQuotient(sum, BigInt(values)), decimals),
      deviation: decimals > MAX_FIXED_SCALE ? formatDouble(deviation) : formatFixed(deviation, decimals),
      type: (members && enumType(members, this.#settings)) ?? this.#plainType(min, max),
    };
  }

  #addCell(data: Buffer, start: number, end: number): void {
    const isNegative = data[start] === MINUS;
    let first = isNegative ? start + 1 : start;
    while (data[first] === ZERO && first + 1 < end && data[first + 1] !== POINT) first++;
    this.#addLength(end - first + (isNegative ? 1 : 0));

    const { limbs } = this.#moments;
    let count = 0;
    let allDigits = 0;
    for (let at = end - 1; at >= first; ) {
      let limb = 0;
      for (let unit = 1; unit < LIMB_BASE && at >= first; at--) {
        if (data[at] === POINT) continue;
        limb += unit * (data[at]! - ZERO);
        unit *= 10;
      }
      limbs[count++] = limb;
      allDigits |= limb;
    }
    if (allDigits === 0) this.#zeros++;
    this.#moments.add(count, isNegative ? -1 : 1);
    if (!this.#members.add(data, start, end)) this.#extremes.add(data, start, end);
  }

  #plainType(min: bigint, max: bigint): string {
    const precision = Math.max(String(max > -min ? max : -min).length, this.#scale);
    if (precision > MAX_PRECISION) return `VARCHAR(${this.#maxLength})`;
    // MariaDB writes UNSIGNED when the minimum is zero or less. The first case is harmless.
    return `DECIMAL(${precision}, ${this.#scale})${min === 0n ? ' UNSIGNED' : ''}`;
  }

  #units(cell: Buffer): bigint {
    return parseScaled(cell.toString('latin1'), this.#scale)!.units;
  }
}

/** Rounds half away from zero. */
function roundedQuotient(dividend: bigint, divisor: bigint): bigint {
  return (2n * dividend + (dividend < 0n ? -divisor : divisor)) / (2n * divisor);
}
