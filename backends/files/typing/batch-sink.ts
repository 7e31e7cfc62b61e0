import { BATCH_BYTES, BATCH_ROWS, type Batch } from '../../../core/batch.js';
import { VectorBuilder } from '../../../core/vector-builder.js';
import type { ColumnPlan } from './column-planner.js';
import type { CellKind, CellSink } from './text-table.js';
import { trimmedEnd, trimmedStart } from './trim.js';

const NULL_CELL_BYTES = 5;

/** Turns cells into batches. */
export class BatchSink implements CellSink {
  /** A cell did not have the type that the first pass found. */
  hasMisfit = false;
  readonly #plans: readonly ColumnPlan[];
  readonly #builders: readonly VectorBuilder[];
  readonly #keepsEmptyText: boolean;
  #ready: Batch[] = [];
  #rows = 0;
  #bytes = 0;

  constructor(plans: readonly ColumnPlan[], keepsEmptyText: boolean) {
    this.#plans = plans;
    this.#builders = plans.map(({ type }) => new VectorBuilder(type));
    this.#keepsEmptyText = keepsEmptyText;
  }

  cell(column: number, data: Buffer, start: number, end: number, kind: CellKind): void {
    const builder = this.#builders[column];
    if (!builder) return;
    const { parse } = this.#plans[column]!;
    this.#bytes += end - start;
    if (parse) {
      const from = trimmedStart(data, start, end);
      if (from < end && !parse(builder, data, from, trimmedEnd(data, from, end))) this.hasMisfit = true;
    } else if (start < end || kind === 'string' || this.#keepsEmptyText) builder.addBytes(data, start, end);
  }

  endRow(): void {
    const rows = ++this.#rows;
    for (const builder of this.#builders) if (builder.rows < rows) builder.addNull();
    this.#bytes += NULL_CELL_BYTES * this.#builders.length;
    if (rows === BATCH_ROWS || this.#bytes >= BATCH_BYTES) this.flush();
  }

  flush(): void {
    if (this.#rows > 0)
      this.#ready.push({ rows: this.#rows, vectors: this.#builders.map((builder) => builder.finish()) });
    this.#rows = 0;
    this.#bytes = 0;
  }

  /** The batches that are full. */
  take(): Batch[] {
    const ready = this.#ready;
    this.#ready = [];
    return ready;
  }
}
