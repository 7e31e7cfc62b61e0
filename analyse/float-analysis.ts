import type { DoubleVector } from '../core/batch.js';
import { parseScaled } from '../core/decimal-text.js';
import { formatDouble, formatFixed, formatFloating } from '../core/float-text.js';
import { FLOATING_SCALE, type SqlType } from '../core/sql-type.js';
import type { AnalyseSettings, ColumnAnalysis, Findings } from './column-analysis.js';
import { bytesOfNumbers, type DistinctCells } from './distinct-cells.js';
import { enumType, numberMembers } from './enum-type.js';
import { FixedShape } from './fixed-shape.js';
import { FloatMoments } from './float-moments.js';
import type { FloatShape } from './float-shape.js';
import { FloatingShape } from './floating-shape.js';
import { integerType } from './integer-type.js';

export class FloatAnalysis implements ColumnAnalysis<DoubleVector> {
  readonly #type: SqlType;
  readonly #settings: AnalyseSettings;
  readonly #members: DistinctCells;
  readonly #shape: FloatShape;
  readonly #moments = new FloatMoments();
  #min = Number.POSITIVE_INFINITY;
  #max = Number.NEGATIVE_INFINITY;
  #zeros = 0;

  constructor(type: SqlType, settings: AnalyseSettings) {
    this.#type = type;
    this.#settings = settings;
    this.#members = numberMembers(settings);
    this.#shape = type.scale === FLOATING_SCALE ? new FloatingShape(type.name === 'FLOAT') : new FixedShape(type.scale);
  }

  add(vector: DoubleVector): void {
    const { nulls, values } = vector;
    const bytes = this.#members.cells && bytesOfNumbers(values);
    for (let row = 0; row < nulls.length; row++) {
      if (nulls[row]) continue;
      const value = values[row]!;
      if (value === 0) this.#zeros++;
      if (bytes && this.#members.add(bytes, 8 * row, 8 * row + 8)) continue;
      if (value < this.#min) this.#min = value;
      if (value > this.#max) this.#max = value;
      this.#shape.add(value);
    }
    this.#moments.add(vector, Math.max(-this.#min, this.#max));
  }

  findings(): Findings {
    const { scale } = this.#type;
    const format = (value: number): string =>
      scale === FLOATING_SCALE ? formatDouble(value) : formatFixed(value, scale);
    // MariaDB drops ZEROFILL where there is one digit before a fixed number of decimals.
    const zerofill = this.#type.zerofill && this.#shape.maxLength !== scale + 2;
    return {
      min: format(this.#min),
      max: format(this.#max),
      minLength: this.#shape.minLength,
      maxLength: this.#shape.maxLength,
      emptiesOrZeros: this.#zeros,
      average: format(this.#moments.average()),
      deviation: format(this.#moments.deviation()),
      type: this.#enumType() ?? this.#integerType(zerofill) ?? this.#shape.floatType() + (zerofill ? ' ZEROFILL' : ''),
    };
  }

  #enumType(): string | undefined {
    const values = this.#members.cells?.map((cell) => cell.readDoubleLE()).sort((a, b) => a - b);
    const members = values?.map((value) => formatFloating(value, this.#type));
    if (!values || !members) return undefined;
    // A FLOAT is printed with six digits, and may have more.
    const isPlainFloat = this.#type.name === 'FLOAT' && this.#type.scale === FLOATING_SCALE;
    if (isPlainFloat && members.some((member, i) => Math.fround(Number(member)) !== values[i])) return undefined;
    return enumType([...new Set(members)], this.#settings);
  }

  #integerType(zerofill: boolean): string | undefined {
    const width = this.#shape.integerWidth;
    if (width === undefined) return undefined;
    // The type must hold a value both as it is and as it is printed.
    const ends = [this.#min, this.#max]
      .flatMap((end) => [BigInt(Math.trunc(end)), parseScaled(formatFloating(end, this.#type), 0)!.units])
      .sort((a, b) => Number(a - b));
    return integerType(ends[0]!, ends.at(-1)!, width, zerofill);
  }
}
