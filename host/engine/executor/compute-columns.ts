import { BATCH_BYTES, type Batch, batchBytes, vectorKindOf } from '../../../core/batch.js';
import { sliceBatch } from '../../../core/vector-builder.js';
import { mapAhead, type Rows } from './rows.js';
import type { Computed, Failures } from './scalar-flow.js';

/** Strings may be far longer than the arguments that they come from, so calls begin with few rows and learn. */
const FIRST_ROWS = 16;
const MAX_GROWTH = 8;

export interface ComputedBatch extends Batch {
  readonly failures: Failures | undefined;
}

/** An output is a call, or an input column by its index. With `notesFailures` no single row ends the stream. */
export function computeColumns(
  input: Rows['batches'],
  outputs: readonly (Computed | number)[],
  notesFailures = false,
): AsyncGenerator<ComputedBatch> {
  const makesStrings = outputs.some(
    (output) => typeof output !== 'number' && vectorKindOf(output.column.type) === 'bytes',
  );
  let rowsPerCall = makesStrings ? FIRST_ROWS : Number.POSITIVE_INFINITY;

  async function* slices(): AsyncGenerator<Batch> {
    for await (const batch of input) {
      for (let start = 0; start < batch.rows; ) {
        const end = Math.min(start + rowsPerCall, batch.rows);
        yield sliceBatch(batch, start, end);
        start = end;
      }
    }
  }
  async function compute(slice: Batch): Promise<ComputedBatch> {
    const failures: Failures | undefined = notesFailures ? new Map() : undefined;
    const vectors = outputs.map((output) =>
      typeof output === 'number' ? slice.vectors[output]! : output.of(slice, failures),
    );
    const batch = { rows: slice.rows, vectors: await Promise.all(vectors), failures };
    const fitting = Math.ceil((2 * BATCH_BYTES * batch.rows) / batchBytes(batch));
    if (makesStrings) rowsPerCall = Math.min(fitting, Math.max(rowsPerCall, MAX_GROWTH * batch.rows));
    return batch;
  }
  return mapAhead(slices(), compute);
}
