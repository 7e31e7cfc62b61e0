import { BATCH_BYTES, BATCH_ROWS, type Batch, batchBytes } from '../../core/batch.js';
import { sliceBatch } from '../../core/vector-builder.js';

export interface Piece {
  /** The piece's first row in the whole batch. */
  readonly start: number;
  readonly batch: Batch;
}

/** Cuts a batch that is far above the usual size, since its values count against the sandbox's memory. */
export function* piecesOf(batch: Batch, start = 0): Generator<Piece> {
  if (batch.rows <= 1 || (batch.rows <= 2 * BATCH_ROWS && batchBytes(batch) <= 2 * BATCH_BYTES)) {
    if (batch.rows > 0) yield { start, batch };
    return;
  }
  const half = batch.rows >> 1;
  yield* piecesOf(sliceBatch(batch, 0, half), start);
  yield* piecesOf(sliceBatch(batch, half, batch.rows), start + half);
}
