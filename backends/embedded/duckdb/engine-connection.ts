import { setImmediate as nextTurn } from 'node:timers/promises';
import duckdb, { type Connection, type DataChunk, type Result } from '@duckdb/node-bindings';
import type { Callback } from '../../../core/backend.js';
import { BATCH_BYTES, type Batch, batchBytes } from '../../../core/batch.js';
import { batchValues, type Value } from '../../../core/cells.js';
import { isError, type SqlError, sqlError } from '../../../core/errors.js';
import type { SqlType } from '../../../core/sql-type.js';
import { sliceBatch } from '../../../core/vector-builder.js';
import { engineError } from './engine-error.js';
import { type Answer, addCallback } from './host-functions.js';
import { plainTypes, readChunk } from './read-chunk.js';
import { CHUNK_ROWS, writeChunk } from './write-chunk.js';

const INTERRUPT_EVERY_MS = 10;

export interface EngineTable {
  readonly name: string;
  readonly isTemporary: boolean;
}

export function interruptedError(): SqlError {
  return sqlError('interrupted', 'Query execution was interrupted');
}

/** A DuckDB connection, which takes DuckDB's SQL, one call at a time. Every failure is a `SqlError`. */
export class EngineConnection {
  readonly #connection: Connection;
  #isInterrupted = false;
  #isShielded = false;
  #isBusy = false;
  #inTransaction = false;
  /** What a callback has thrown in the running query. DuckDB hands on only an error's text. */
  #thrown: SqlError | undefined;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  get inTransaction(): boolean {
    return this.#inTransaction;
  }

  /** A query of this connection that calls it fails with the very error that `answer` throws. */
  addCallback(answer: Answer): Callback {
    return addCallback(answer, (error) => {
      this.#thrown ??= error;
    });
  }

  /** Returns the number of rows changed. */
  async run(sql: string): Promise<number> {
    return duckdb.rows_changed(await this.#query(sql));
  }

  /** For a small result of integers, doubles and strings. */
  async rows(sql: string): Promise<Value[][]> {
    return chunksOf(await this.#query(sql)).flatMap((chunk) => {
      const types = plainTypes(chunk);
      const columns = types.map((type) => ({ name: '', type, nullable: true }));
      return batchValues(readChunk(chunk, types), columns);
    });
  }

  /** A whole result at once. */
  async batches(sql: string, types: readonly SqlType[]): Promise<Batch[]> {
    return chunksOf(await this.#query(sql)).map((chunk) => readChunk(chunk, types));
  }

  /**
   * Starts a query whose rows are made as they are read. Read it to its end, or call `return`, before the next call.
   * `recover` makes the open transaction usable after an error.
   */
  async stream(
    sql: string,
    types: readonly SqlType[],
    recover = (): Promise<void> => this.rollback(),
  ): Promise<AsyncGenerator<Batch, void>> {
    const batches = this.#stream(sql, types, recover);
    await batches.next();
    return batches;
  }

  /** Adds rows to a table whose columns have the `storageType` of `types`. */
  async append(
    table: EngineTable,
    types: readonly SqlType[],
    batches: AsyncIterable<Batch> | Iterable<Batch>,
  ): Promise<number> {
    const appender = duckdb.appender_create_ext(
      this.#connection,
      table.isTemporary ? 'temp' : null,
      'main',
      table.name,
    );
    const logical = types.map((_, index) => duckdb.appender_column_type(appender, index));
    let rows = 0;
    try {
      for await (const batch of batches) {
        for (let start = 0; start < batch.rows; start += CHUNK_ROWS) {
          this.#checkInterrupt();
          const part = sliceBatch(batch, start, Math.min(batch.rows, start + CHUNK_ROWS));
          const chunk = writeChunk(part, types, logical);
          duckdb.append_data_chunk(appender, chunk);
          duckdb.data_chunk_reset(chunk);
          rows += part.rows;
          if (rows > CHUNK_ROWS) await nextTurn();
        }
      }
      duckdb.appender_flush_sync(appender);
      return rows;
    } catch (error) {
      duckdb.appender_clear(appender);
      throw engineError(error);
    } finally {
      duckdb.appender_close_sync(appender);
    }
  }

  async begin(): Promise<void> {
    await this.shielded(() => this.run('BEGIN'));
    this.#inTransaction = true;
  }

  /** The COMMIT of a transaction that has failed is a silent ROLLBACK, so a query goes first to bring that out. */
  async commit(): Promise<void> {
    if (!this.#inTransaction) return;
    await this.shielded(() => this.run('SELECT 1; COMMIT'));
    this.#inTransaction = false;
  }

  async rollback(): Promise<void> {
    if (!this.#inTransaction) return;
    this.#inTransaction = false;
    // It fails only if a failed COMMIT has already ended the transaction.
    await this.shielded(() => this.run('ROLLBACK')).catch(() => {});
  }

  /** False after an error, which makes DuckDB give up the open transaction. */
  isHealthy(): Promise<boolean> {
    return this.shielded(() => this.run('SELECT 1')).then(
      () => true,
      () => false,
    );
  }

  /** Runs work that an interrupt must not cut short. */
  async shielded<T>(work: () => Promise<T>): Promise<T> {
    const wasShielded = this.#isShielded;
    this.#isShielded = true;
    try {
      return await work();
    } finally {
      this.#isShielded = wasShielded;
    }
  }

  /** Fails the running call and all later ones, until `resume`. */
  interrupt(): void {
    this.#isInterrupted = true;
    if (!this.#isBusy || this.#isShielded) return;
    duckdb.interrupt(this.#connection);
    // DuckDB forgets an interrupt that comes before the query has started.
    setTimeout(() => this.#isInterrupted && this.interrupt(), INTERRUPT_EVERY_MS);
  }

  resume(): void {
    this.#isInterrupted = false;
  }

  close(): void {
    duckdb.disconnect_sync(this.#connection);
  }

  /** Its first step starts the query and yields no rows, so that `return` always reaches the clean-up. */
  async *#stream(sql: string, types: readonly SqlType[], recover: () => Promise<void>): AsyncGenerator<Batch, void> {
    const ownsTransaction = !this.#inTransaction;
    if (ownsTransaction) await this.begin();
    let next: Promise<DataChunk | null> | undefined;
    let hasEnded = false;
    try {
      const result = await this.#start(sql);
      const fetch = (): Promise<DataChunk | null> => this.#call(() => duckdb.fetch_chunk(result)).catch(() => null);
      yield { rows: 0, vectors: [] };
      next = fetch();
      for (let chunk = await next; chunk && duckdb.data_chunk_get_size(chunk) > 0; chunk = await next) {
        next = fetch();
        const batch = readChunk(chunk, types);
        duckdb.data_chunk_reset(chunk);
        yield* splitBatch(batch);
      }
      this.#checkInterrupt();
      if (this.#thrown) throw this.#thrown;
      // The bindings report an error in the middle of a result as its end. Only the transaction's state tells.
      if (!(await this.isHealthy()))
        throw await this.#findError(sql, ownsTransaction ? () => this.rollback() : recover);
      hasEnded = true;
    } finally {
      if (!hasEnded) await this.#abandon(next, ownsTransaction);
      if (ownsTransaction) await this.rollback();
    }
  }

  async #start(sql: string): Promise<Result> {
    this.#thrown = undefined;
    const statement = await this.#call(() => duckdb.prepare(this.#connection, sql));
    try {
      return await this.#call(() => duckdb.execute_prepared_streaming(statement));
    } finally {
      duckdb.destroy_prepare_sync(statement);
    }
  }

  async #abandon(next: Promise<unknown> | undefined, ownsTransaction: boolean): Promise<void> {
    if (this.#isBusy && ownsTransaction) duckdb.interrupt(this.#connection);
    await next;
    // Any query ends the stream's tasks.
    if (!ownsTransaction) await this.isHealthy();
  }

  /** Runs a failed query again in a form that reports its error. */
  async #findError(sql: string, recover: () => Promise<void>): Promise<SqlError> {
    const unknown = sqlError('unknown', 'The query failed in the middle of its result');
    await recover();
    const error = await this.run(`SELECT max(hash(COLUMNS(*))) FROM (${sql})`).then(() => unknown, engineError);
    return isError(error, 'tableChanged') ? unknown : error;
  }

  #query(sql: string): Promise<Result> {
    this.#thrown = undefined;
    return this.#call(() => duckdb.query(this.#connection, sql));
  }

  async #call<T>(work: () => Promise<T>): Promise<T> {
    this.#checkInterrupt();
    this.#isBusy = true;
    try {
      return await work();
    } catch (error) {
      throw this.#thrown ?? engineError(error);
    } finally {
      this.#isBusy = false;
    }
  }

  #checkInterrupt(): void {
    if (this.#isInterrupted && !this.#isShielded) throw interruptedError();
  }
}

function chunksOf(result: Result): DataChunk[] {
  return Array.from({ length: duckdb.result_chunk_count(result) }, (_, i) => duckdb.result_get_chunk(result, i));
}

/** A chunk has 2048 rows however long they are. */
function* splitBatch(batch: Batch): Generator<Batch> {
  const step = Math.ceil(batch.rows / Math.ceil(batchBytes(batch) / BATCH_BYTES));
  for (let start = 0; start < batch.rows; start += step)
    yield sliceBatch(batch, start, Math.min(batch.rows, start + step));
}
