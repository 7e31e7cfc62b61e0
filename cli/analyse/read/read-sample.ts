import { keyBetween } from './key-between.js';
import { estimateRows, type KeyRange, type RangeSource, type Run, readRange } from './range-reader.js';
import type { Key } from './walk-key.js';

/** The rows between two that were read. */
interface Gap {
  readonly after: Key;
  readonly before: Key;
  /** About how many. */
  readonly rows: number;
}

const LEAST_GAPS = 64;

/**
 * Reads `wanted` rows in runs: one at each end of the key, then one in the middle of the largest gap, and so on. A gap is
 * bounded by rows that exist, so holes in the key cost little, and no row is read twice. Tells whether rows are left.
 */
export async function readSample(source: RangeSource, wanted: number): Promise<boolean> {
  // With a power of two, the last round of halving is complete, and the runs lie evenly.
  const gapCount = Math.max(LEAST_GAPS, 2 ** Math.ceil(Math.log2(wanted / source.pace.rowsPerRead)));
  const length = Math.ceil(wanted / (gapCount + 1));
  const gaps: Gap[] = [];
  let left = wanted;
  const read = async (range: KeyRange): Promise<Run> => {
    const run = await readRange(source, range, length);
    left -= run.rows;
    return run;
  };
  const addGap = async (after: Key, before: Key, guess: number): Promise<void> => {
    const rows = (await estimateRows(source, { after, before })) ?? guess;
    // Of equal gaps, the oldest comes first.
    gaps.splice(gaps.findLastIndex((gap) => gap.rows >= rows) + 1, 0, { after, before, rows });
  };
  const start = await read({});
  if (start.rows < length) return false;
  const end = await read({ after: start.last, isFromEnd: true });
  if (end.rows < length) return false;
  await addGap(start.last, end.last, Number.MAX_SAFE_INTEGER);
  while (left > 0 && gaps.length > 0) {
    const { after, before, rows } = gaps.shift()!;
    const from = keyBetween(source.key!.parts, after, before);
    const middle = from && (await read({ after, from, before }));
    if (middle && middle.rows > 0) {
      await addGap(after, middle.first, rows / 2);
      if (middle.rows === length) await addGap(middle.last, before, rows / 2);
    } else {
      // The upper half is empty. Reading down from it finds where the rows end.
      const top = await read({ after, before, isFromEnd: true });
      if (top.rows === length) await addGap(after, top.last, rows / 2);
    }
  }
  return gaps.length > 0;
}
