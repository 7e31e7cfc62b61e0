import type { Batch } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import type { OkResult } from '../../../core/result.js';
import { sliceBatch } from '../../../core/vector-builder.js';

/** Rows on their way through the host. `batches` can be read once. */
export interface Rows {
  readonly columns: readonly Column[];
  readonly batches: AsyncIterable<Batch> | Iterable<Batch>;
  readonly roundsFloats?: boolean | undefined;
  /** When `batches` has ended: the statement's next result, if it has one, as a CALL does. */
  readonly next?: (() => Promise<OkResult | Rows | undefined>) | undefined;
}

/** How many batches may be with a runner while the next ones are read. */
export const BATCHES_AHEAD = 4;

/** Maps in order, but starts on the next items before the first result is there. */
export async function* mapAhead<In, Out>(
  items: AsyncIterable<In> | Iterable<In>,
  map: (item: In) => Promise<Out>,
): AsyncGenerator<Out> {
  const started: { readonly result: Promise<Out>; isSettled: boolean }[] = [];
  for await (const item of items) {
    const entry = { result: map(item), isSettled: false };
    const settle = (): void => {
      entry.isSettled = true;
    };
    entry.result.then(settle, settle);
    started.push(entry);
    while (started.length > BATCHES_AHEAD || started[0]?.isSettled) yield await started.shift()!.result;
  }
  for (const { result } of started) yield await result;
}

export function limitRows({ columns, batches }: Rows, offset: number, count: number): Rows {
  async function* limited(): AsyncGenerator<Batch> {
    let first = 0;
    for await (const batch of batches) {
      const start = Math.max(offset - first, 0);
      const end = Math.min(offset + count - first, batch.rows);
      if (start < end) yield sliceBatch(batch, start, end);
      first += batch.rows;
      if (first >= offset + count) return;
    }
  }
  return { columns, batches: limited() };
}

/** The first columns, under these names. */
export function nameColumns({ columns, batches }: Rows, names: readonly string[]): Rows {
  async function* cut(): AsyncGenerator<Batch> {
    for await (const { rows, vectors } of batches) yield { rows, vectors: vectors.slice(0, names.length) };
  }
  return {
    columns: names.map((name, index) => ({ ...columns[index]!, name })),
    batches: names.length === columns.length ? batches : cut(),
  };
}
