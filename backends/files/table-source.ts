import type { Batch } from '../../core/batch.js';
import type { Column } from '../../core/column.js';

/** A file that is one table. */
export interface TableSource {
  readonly columns: readonly Column[];
  /** Can be read once. */
  readonly batches: AsyncIterable<Batch>;
}
