import { type Batch, batchBytes } from '../../core/batch.js';
import type { Budget } from '../../core/budget.js';
import type { Column } from '../../core/column.js';
import type { SqlError } from '../../core/errors.js';
import { expectNoMoreRows, type RowsResult } from '../../core/result.js';
import { sliceBatch } from '../../core/vector-builder.js';
import { Spool, type Spooled } from '../engine/executor/spool.js';

/** A result that a client fetches piece by piece. It is put aside whole, because other statements may come between. */
export class OpenCursor {
  readonly columns: readonly Column[];
  readonly #spool: Spool;
  readonly #unread: Spooled<Batch>[] = [];
  /** Set when another statement needed the cursor's share of the budget. */
  #failure: SqlError | undefined;
  #current: Batch | undefined;
  #nextRow = 0;

  private constructor(columns: readonly Column[], budget: Budget) {
    this.columns = columns;
    this.#spool = new Spool(
      budget.open((reason) => {
        this.#failure = reason;
        this.close();
      }),
    );
  }

  static async over(result: RowsResult, budget: Budget, signal: AbortSignal): Promise<OpenCursor> {
    const cursor = new OpenCursor(result.columns, budget);
    try {
      for await (const batch of result.batches) {
        signal.throwIfAborted();
        cursor.#unread.push(cursor.#spool.put(batch, batchBytes(batch)));
      }
      await expectNoMoreRows(result);
      signal.throwIfAborted();
    } catch (error) {
      cursor.close();
      throw error;
    }
    cursor.#unread.reverse();
    return cursor;
  }

  get isExhausted(): boolean {
    return !this.#failure && !this.#current && this.#unread.length === 0;
  }

  /** The next `count` rows, or as many as are left. */
  *take(count: number): Generator<Batch> {
    for (let wanted = count; wanted > 0 && !this.isExhausted; ) {
      if (this.#failure) throw this.#failure;
      const batch = this.#current ?? this.#unread.pop()!();
      const start = this.#nextRow;
      const end = Math.min(start + wanted, batch.rows);
      wanted -= end - start;
      this.#current = end < batch.rows ? batch : undefined;
      this.#nextRow = end < batch.rows ? end : 0;
      yield sliceBatch(batch, start, end);
    }
  }

  close(): void {
    this.#unread.length = 0;
    this.#current = undefined;
    this.#spool.close();
    this.#spool.account.close();
  }
}
