import type { Batch, DoubleVector, Vector } from '../core/batch.js';
import { sqlError } from '../core/errors.js';
import { DOUBLE } from '../core/sql-type.js';
import { VectorBuilder } from '../core/vector-builder.js';
import type { AggregateRun } from '../procedures/function.js';
import type { Routine } from '../procedures/language.js';

/** Over all groups together. Each takes 20 bytes at the peak. */
export const MAX_PERCENTILE_VALUES = 10_000_000;

/** `PERCENTILE(x, p)`: the exact percentile, interpolated between two values as PERCENTILE_CONT does. */
export const percentile: Routine = {
  kind: 'aggregate',
  parameters: [
    { name: 'x', type: DOUBLE },
    { name: 'p', type: DOUBLE },
  ],
  start: () => new PercentileRun(),
};

/** Keeps the values in the order of their arrival: an array for each group would cost too much for a million. */
class PercentileRun implements AggregateRun {
  readonly resultType = DOUBLE;
  readonly needsGroupOrder = false;
  readonly readsAsDouble = [true, true];
  #chunks: { readonly groups: Int32Array; readonly values: Float64Array }[] = [];
  #total = 0;
  /** By group. */
  #sizes: number[] = [];
  #fractions: number[] = [];

  add(groups: Int32Array, { rows, vectors }: Batch): void {
    const [x, p] = vectors as [DoubleVector, DoubleVector];
    const chunk = { groups: new Int32Array(rows), values: new Float64Array(rows) };
    let kept = 0;
    for (let row = 0; row < rows; row++) {
      const group = groups[row]!;
      this.#setFraction(group, p.nulls[row] ? null : p.values[row]!);
      if (x.nulls[row]) continue;
      this.#sizes[group]!++;
      chunk.groups[kept] = group;
      chunk.values[kept++] = x.values[row]!;
    }
    this.#total += kept;
    if (this.#total > MAX_PERCENTILE_VALUES) {
      throw sqlError(
        'outOfResources',
        `PERCENTILE is exact, and keeps at most ${MAX_PERCENTILE_VALUES} values: give it fewer rows or a sample`,
      );
    }
    this.#chunks.push(
      kept === rows ? chunk : { groups: chunk.groups.slice(0, kept), values: chunk.values.slice(0, kept) },
    );
  }

  take(count: number): Vector {
    const ends = new Int32Array(count);
    for (let group = 1; group < count; group++) ends[group] = ends[group - 1]! + (this.#sizes[group - 1] ?? 0);
    const byGroup = new Float64Array(this.#total);
    for (const { groups, values } of this.#chunks) {
      for (let i = 0; i < groups.length; i++) byGroup[ends[groups[i]!]!++] = values[i]!;
    }
    const results = new VectorBuilder(DOUBLE, count);
    for (let group = 0; group < count; group++) {
      const values = byGroup.subarray(ends[group - 1] ?? 0, ends[group]);
      if (values.length === 0) results.addNull();
      else results.addDouble(interpolate(values.sort(), this.#fractions[group]!));
    }
    this.close();
    return results.finish();
  }

  close(): void {
    this.#chunks = [];
    this.#total = 0;
    this.#sizes = [];
    this.#fractions = [];
  }

  #setFraction(group: number, p: number | null): void {
    if (p === null || p < 0 || p > 1) {
      throw sqlError(
        'wrongArguments',
        `Incorrect arguments to PERCENTILE: p must be from 0 to 1, such as 0.95, not ${p ?? 'NULL'}`,
      );
    }
    while (this.#sizes.length <= group) {
      this.#sizes.push(0);
      this.#fractions.push(Number.NaN);
    }
    if (Number.isNaN(this.#fractions[group])) this.#fractions[group] = p;
    else if (this.#fractions[group] !== p) {
      throw sqlError('wrongArguments', 'Incorrect arguments to PERCENTILE: p must be the same in all rows of a group');
    }
  }
}

function interpolate(sorted: Float64Array, fraction: number): number {
  const position = fraction * (sorted.length - 1);
  const low = sorted[Math.floor(position)]!;
  const high = sorted[Math.ceil(position)]!;
  const share = position - Math.floor(position);
  // Only the distance between values of different signs can overflow.
  return Number.isFinite(high - low) ? low + share * (high - low) : low * (1 - share) + high * share;
}
