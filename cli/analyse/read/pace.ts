import { setTimeout } from 'node:timers/promises';

const MAX_ROWS_PER_READ = 10_000;
const READS_PER_SECOND = 5;

/** Spaces reads out, across all tables, so that they stay under a number of rows a second. */
export class Pace {
  readonly rowsPerSecond: number;
  readonly rowsPerRead: number;
  readonly #signal: AbortSignal;
  #dueAt = 0;

  constructor(rowsPerSecond: number | undefined, signal: AbortSignal) {
    this.rowsPerSecond = rowsPerSecond ?? Number.POSITIVE_INFINITY;
    this.rowsPerRead = Math.min(MAX_ROWS_PER_READ, Math.ceil(this.rowsPerSecond / READS_PER_SECOND));
    this.#signal = signal;
  }

  /** Runs a read when it is due. A slow read earns no burst afterwards. */
  async run<T extends { readonly rows: number }>(read: () => Promise<T>): Promise<T> {
    const wait = this.#dueAt - performance.now();
    // After an abort, the read fails with the usual error.
    if (wait > 0) await setTimeout(wait, undefined, { signal: this.#signal }).catch(() => {});
    const startedAt = performance.now();
    const result = await read();
    this.#dueAt = startedAt + (1000 * result.rows) / this.rowsPerSecond;
    return result;
  }
}
