import type { Vector } from '../../../core/batch.js';
import { textAt } from '../../../core/cells.js';
import type { SqlType } from '../../../core/sql-type.js';
import { type Axis, positionsOn } from './axis.js';
import { CellSample } from './cell-sample.js';
import { Extremes, type Range } from './extremes.js';
import { type Histogram, histogramOf } from './histogram.js';
import type { RowOrder } from './row-order.js';

export interface Spread extends Range {
  /** Each is a value of the column: the first that a quarter, a half and three quarters of the values do not exceed. */
  readonly quartiles: readonly string[];
  readonly histogram: Histogram;
  readonly isSampled: boolean;
  /** Later rows reach ever higher values. */
  readonly isRising: boolean;
}

/** How values that lie along an axis are spread. */
export class Distribution<V extends Vector> {
  readonly #type: SqlType;
  readonly #order: RowOrder<V>;
  readonly #extremes: Extremes<V>;
  readonly #sample: CellSample<V>;

  constructor(kind: V['kind'], type: SqlType, order: RowOrder<V>, sampleLimit: number) {
    this.#type = type;
    this.#order = order;
    this.#extremes = new Extremes(type, order);
    this.#sample = new CellSample(kind, sampleLimit);
  }

  add(vector: V, known: Uint8Array): void {
    this.#extremes.add(vector, known);
    this.#sample.add(vector);
  }

  /** `total` is the number of values that were added. Undefined if there were none. */
  finish(axis: Axis, total: number): Spread | undefined {
    const { range } = this.#extremes;
    if (!range) return undefined;
    const cells = this.#sample.finish();
    const positions = positionsOn(axis, cells, this.#type.unsigned);
    const sorted = positions.slice().sort();
    const quartiles = [0.25, 0.5, 0.75].map((share) => {
      const rank = Math.ceil(share * sorted.length) - 1;
      const position = sorted[rank]!;
      // Long numbers share a position with their neighbours.
      const tied: number[] = [];
      for (let row = 0; row < positions.length; row++) if (positions[row] === position) tied.push(row);
      tied.sort((first, second) => this.#order(cells, first, cells, second));
      return textAt(cells, tied[rank - sorted.indexOf(position)]!, this.#type)!;
    });
    const histogram = histogramOf(axis, sorted, total);
    return {
      ...range,
      quartiles,
      histogram,
      isSampled: sorted.length < total,
      isRising: isRising(positions, sorted[0]!),
    };
  }
}

/** Whether each quarter of the rows goes higher than the one before, and the last half as high again as the first. */
function isRising(positions: Float64Array, least: number): boolean {
  const peaks = [0, 0, 0, 0];
  for (let row = 0; row < positions.length; row++) {
    const quarter = Math.floor((4 * row) / positions.length);
    peaks[quarter] = Math.max(peaks[quarter]!, positions[row]! - least);
  }
  return peaks.every((peak, quarter) => quarter === 0 || peak > peaks[quarter - 1]!) && peaks[3]! >= 1.5 * peaks[0]!;
}
