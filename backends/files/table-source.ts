import type { Batch } from '../../core/batch.js';
import type { Column } from '../../core/column.js';

/** A file that is one table. */
export interface TableSource {
  readonly columns: readonly Column[];
  /** Can be read once. */
  readonly batches: AsyncIterable<Batch>;
}

/** Makes a table of that name. `read` is not called if the table exists and is to be kept. */
export type StoreTable = (name: string, read: () => Promise<TableSource>) => Promise<void>;
