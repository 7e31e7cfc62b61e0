import type { IntVector } from '../core/batch.js';
import { formatFixed } from '../core/float-text.js';
import type { SqlType } from '../core/sql-type.js';
import type { AnalyseSettings, ColumnAnalysis, Findings } from './column-analysis.js';
import { bytesOfNumbers, type DistinctCells } from './distinct-cells.js';
import { enumType, numberMembers } from './enum-type.js';
import { ExactMoments } from './exact-moments.js';
import { integerType } from './integer-type.js';
import { rangeOf, smallIntegers } from './small-numbers.js';

const LIMB_BITS = 20;
const LIMB_MASK = (1 << LIMB_BITS) - 1;
const DECIMALS = 4;

/** Integers, YEAR and BIT. */
export class IntegerAnalysis implements ColumnAnalysis<IntVector> {
  readonly #type: SqlType;
  readonly #isUnsigned: boolean;
  readonly #settings: AnalyseSettings;
  readonly #members: DistinctCells;
  readonly #moments = new ExactMoments(2 ** LIMB_BITS, 4);
  readonly #negative = new SizeRange();
  readonly #others = new SizeRange();
  #zeros = 0;

  constructor(type: SqlType, settings: AnalyseSettings) {
    this.#type = type;
    this.#isUnsigned = type.unsigned || type.name === 'BIT';
    this.#settings = settings;
    this.#members = numberMembers(settings);
  }

  add(vector: IntVector): void {
    if (this.#members.cells) this.#addMembers(vector);
    const values = smallIntegers(vector, this.#isUnsigned);
    if (values) this.#addSmall(values);
    else this.#addAnySize(vector);
  }

  #addMembers({ nulls, words }: IntVector): void {
    const bytes = bytesOfNumbers(words);
    for (let row = 0; row < nulls.length; row++) if (!nulls[row]) this.#members.add(bytes, 8 * row, 8 * row + 8);
  }

  #addSmall(values: Int32Array): void {
    const { ends, zeros } = rangeOf(values);
    for (const end of ends) (end < 0 ? this.#negative : this.#others).add(0, Math.abs(end));
    this.#zeros += zeros;
    this.#moments.addAll(values);
  }

  #addAnySize({ nulls, words }: IntVector): void {
    const moments = this.#moments;
    const { limbs } = moments;
    for (let row = 0; row < nulls.length; row++) {
      if (nulls[row]) continue;
      let low = words[2 * row]!;
      let high = words[2 * row + 1]!;
      const isNegative = high < 0 && !this.#isUnsigned;
      if (isNegative) {
        low = -low | 0;
        high = low === 0 ? -high | 0 : ~high;
      }
      (isNegative ? this.#negative : this.#others).add(high >>> 0, low >>> 0);
      limbs[0] = low & LIMB_MASK;
      limbs[1] = ((low >>> 20) | (high << 12)) & LIMB_MASK;
      if (high !== 0) {
        limbs[2] = (high >>> 8) & LIMB_MASK;
        limbs[3] = high >>> 28;
      } else if (low === 0) this.#zeros++;
      moments.add(high === 0 ? 2 : 4, isNegative ? -1 : 1);
    }
  }

  findings(values: number): Findings {
    // The ends of the range on each side of zero are also the shortest and the longest numbers.
    const ends = [
      ...this.#negative
        .ends()
        .reverse()
        .map((size) => -size),
      ...this.#others.ends(),
    ];
    const lengths = ends.map((end) => String(end).length);
    const min = ends[0]!;
    const max = ends.at(-1)!;
    const maxLength = Math.max(...lengths);
    return {
      min: String(min),
      max: String(max),
      minLength: Math.min(...lengths),
      maxLength,
      emptiesOrZeros: this.#zeros,
      average: formatFixed(Number(this.#moments.sum()) / values, DECIMALS),
      deviation: formatFixed(this.#moments.deviation(values), DECIMALS),
      type: this.#enumType() ?? this.#plainType(min, max, maxLength),
    };
  }

  #enumType(): string | undefined {
    const { name, zerofill, length } = this.#type;
    const width = name === 'YEAR' || (zerofill && name !== 'BIT') ? length : 0;
    const members = this.#members.cells
      ?.map((cell) => (this.#isUnsigned ? cell.readBigUInt64LE() : cell.readBigInt64LE()))
      .sort((a, b) => Number(a - b))
      .map((value) => String(value).padStart(width, '0'));
    return members && enumType(members, this.#settings);
  }

  #plainType(min: bigint, max: bigint, maxLength: number): string {
    const { name, zerofill, length } = this.#type;
    // YEAR would read the 99 of a YEAR(2) as 1999.
    if (name === 'YEAR' && length !== 2) return 'YEAR';
    return integerType(min, max, maxLength, (zerofill || name === 'BIT') && maxLength > 1)!;
  }
}

/** The smallest and the largest of some unsigned 64-bit numbers, given as halves. */
class SizeRange {
  #minHigh = Number.POSITIVE_INFINITY;
  #minLow = Number.POSITIVE_INFINITY;
  #maxHigh = Number.NEGATIVE_INFINITY;
  #maxLow = Number.NEGATIVE_INFINITY;

  add(high: number, low: number): void {
    if (high < this.#minHigh || (high === this.#minHigh && low < this.#minLow)) {
      this.#minHigh = high;
      this.#minLow = low;
    }
    if (high > this.#maxHigh || (high === this.#maxHigh && low > this.#maxLow)) {
      this.#maxHigh = high;
      this.#maxLow = low;
    }
  }

  /** Empty if nothing was added. */
  ends(): bigint[] {
    if (this.#maxHigh < 0) return [];
    return [
      (BigInt(this.#minHigh) << 32n) + BigInt(this.#minLow),
      (BigInt(this.#maxHigh) << 32n) + BigInt(this.#maxLow),
    ];
  }
}
