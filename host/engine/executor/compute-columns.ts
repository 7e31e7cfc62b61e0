import { BATCH_BYTES, type Batch, batchBytes, vectorKindOf } from '../../../core/batch.js';
import { sliceBatch } from '../../../core/vector-builder.js';
import type { RoutineUses } from '../../runner/routine-uses.js';
import { mapAhead, type Rows } from './rows.js';
import { type Operand, ScalarFlow } from './scalar-flow.js';

/** Strings may be far longer than the arguments that they come from, so calls begin with few rows and learn. */
const FIRST_ROWS = 16;
const MAX_GROWTH = 8;

/** One output column per operand. */
export async function computeColumns(uses: RoutineUses, input: Rows, operands: readonly Operand[]): Promise<Rows> {
  const flow = new ScalarFlow(uses, input.columns);
  const outputs = await Promise.all(operands.map((operand) => flow.compute(operand)));
  const makesStrings = outputs.some(
    ({ column }, i) => typeof operands[i] !== 'number' && vectorKindOf(column.type) === 'bytes',
  );
  let rowsPerCall = makesStrings ? FIRST_ROWS : Number.POSITIVE_INFINITY;

  async function* slices(): AsyncGenerator<Batch> {
    for await (const batch of input.batches) {
      for (let start = 0; start < batch.rows; ) {
        const end = Math.min(start + rowsPerCall, batch.rows);
        yield sliceBatch(batch, start, end);
        start = end;
      }
    }
  }
  async function compute(slice: Batch): Promise<Batch> {
    const batch = { rows: slice.rows, vectors: await Promise.all(outputs.map((output) => output.of(slice))) };
    const fitting = Math.ceil((2 * BATCH_BYTES * batch.rows) / batchBytes(batch));
    if (makesStrings) rowsPerCall = Math.min(fitting, Math.max(rowsPerCall, MAX_GROWTH * batch.rows));
    return batch;
  }
  async function* batches(): AsyncGenerator<Batch> {
    yield* mapAhead(slices(), compute);
    flow.end();
  }
  return { columns: outputs.map((output) => output.column), batches: batches() };
}
