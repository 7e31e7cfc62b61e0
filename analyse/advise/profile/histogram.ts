import { type Axis, labelOn } from './axis.js';

const MAX_BINS = 20;

/** Bins of equal width, from the smallest value to the largest. */
export interface Histogram {
  readonly axis: Axis;
  /** Where each bin begins. */
  readonly starts: readonly string[];
  readonly counts: readonly number[];
  /** There if the counts were scaled up from a sample. */
  readonly is_estimate?: true;
}

/** `sorted` holds a sample of `total` values, and the counts add up to `total`. */
export function histogramOf(axis: Axis, sorted: Float64Array, total: number): Histogram {
  const least = sorted[0]!;
  const greatest = sorted.at(-1)!;
  const isWhole = sorted.every(Number.isSafeInteger);
  // Dividing first keeps the widest range of doubles finite. Whole numbers get a whole width, so no bin is favoured.
  const width = isWhole ? Math.ceil((greatest - least + 1) / MAX_BINS) : greatest / MAX_BINS - least / MAX_BINS;
  const starts = [least];
  while (starts.length < MAX_BINS) {
    const start = starts.at(-1)! + width;
    if (start > greatest || start === starts.at(-1)) break;
    starts.push(start);
  }
  let passed = 0;
  const scaled = (): number => Math.round((passed * total) / sorted.length);
  const counts = starts.map((_, bin) => {
    const before = scaled();
    const next = starts[bin + 1] ?? Number.POSITIVE_INFINITY;
    while (passed < sorted.length && sorted[passed]! < next) passed++;
    return scaled() - before;
  });
  // Two digits of the width are enough to tell the bins apart.
  const decimals = Math.max(0, 1 - Math.floor(Math.log10(width)));
  const rounded = (start: number): number => (isWhole || decimals > 100 ? start : Number(start.toFixed(decimals)));
  const estimate = sorted.length < total ? { is_estimate: true as const } : {};
  return { axis, starts: starts.map((start) => labelOn(axis, rounded(start))), counts, ...estimate };
}
