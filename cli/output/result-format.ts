import type { Batch } from '../../core/batch.js';

/**
 * Turns one result into output. Nothing comes before the first rows, so a statement that fails early prints nothing.
 * A piece ends on a whole character, and is valid until the next one is asked for.
 */
export interface ResultFormat {
  add(batch: Batch): Iterable<string | Buffer>;
  /** Not called after a failure, so that a part of a result does not look whole. */
  end(): Iterable<string | Buffer>;
}
