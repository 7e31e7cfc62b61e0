import type { Session } from '../core/backend.js';
import type { Batch } from '../core/batch.js';
import { batchValues, type Value } from '../core/cells.js';
import type { Column } from '../core/column.js';
import { SqlError, sqlError, type Warning } from '../core/errors.js';
import { type Result, type RowsResult, readAll } from '../core/result.js';
import type { SqlMode } from '../core/sql/lexer.js';
import type { StatementSession } from './engine/statements/statement-session.js';

export interface QueryOptions {
  /** Aborting it ends the statement with error 1317. The connection works on. */
  readonly signal?: AbortSignal | undefined;
  /** For a progress display: the rows that a statement with routines has read from the database so far. */
  readonly onRowsRead?: ((count: number) => void) | undefined;
}

export interface QueryResult {
  /** Empty for a statement that gives no rows. */
  readonly columns: readonly Column[];
  readonly rows: Value[][];
  readonly affectedRows: number;
  readonly lastInsertId: bigint;
  readonly warnings: readonly Warning[];
}

/** One session, with its own variables and transaction. It runs one statement at a time, in the order of the calls. */
export class Connection {
  readonly #session: Session;
  readonly #statements: StatementSession;
  readonly #onClose: () => void;
  #turn: Promise<void> = Promise.resolve();
  #running: AbortController | undefined;
  #openRows: RowsResult | undefined;
  #isClosed = false;

  /** @internal */
  constructor(session: Session, statements: StatementSession, onClose: () => void) {
    this.#session = session;
    this.#statements = statements;
    this.#onClose = onClose;
  }

  /** How the session splits SQL into tokens just now. */
  get sqlMode(): SqlMode {
    return this.#session.sqlMode;
  }

  /** Runs one statement and returns all of its rows. */
  async query(sql: string, options: QueryOptions = {}): Promise<QueryResult> {
    const done = await this.#takeTurn();
    try {
      const result = await this.#start(sql, options);
      const rows = await readAll(result);
      const listed = result.warningCount > 0 ? await readAll(await this.#start('SHOW WARNINGS', {})) : [];
      const warnings = listed.map(
        ([level, code, message]): Warning => ({
          level: level === 'Note' ? 'Note' : 'Warning',
          code: Number(code),
          message: String(message),
        }),
      );
      if (result.kind === 'rows') return { columns: result.columns, rows, affectedRows: 0, lastInsertId: 0n, warnings };
      return { columns: [], rows, affectedRows: result.affectedRows, lastInsertId: result.lastInsertId, warnings };
    } finally {
      done();
    }
  }

  /** Runs one statement and yields its rows as they come. Leaving the loop ends the statement. */
  async *stream(sql: string, options: QueryOptions = {}): AsyncGenerator<Value[]> {
    const result = await this.execute(sql, options);
    if (result.kind === 'ok') return;
    try {
      for await (const batch of result.batches) {
        for (const row of batchValues(batch, result.columns)) {
          if (options.signal?.aborted) throw interruption(options.signal);
          yield row;
        }
      }
    } finally {
      await result.close();
    }
  }

  /** Runs one statement and gives its rows in column batches. The next one waits until they are read or closed. */
  async execute(sql: string, options: QueryOptions = {}): Promise<Result> {
    const done = await this.#takeTurn();
    try {
      const result = await this.#start(sql, options, done);
      if (result.kind === 'ok') done();
      return result;
    } catch (error) {
      done();
      throw error;
    }
  }

  /** Ends a running statement, and rolls an open transaction back. */
  async close(): Promise<void> {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#running?.abort(sqlError('interrupted', 'The connection was closed'));
    await this.#openRows?.close();
    await this.#turn;
    await this.#session.close();
    this.#onClose();
  }

  /** @internal Ends the running statement with this error. */
  abort(reason: SqlError): void {
    this.#running?.abort(reason);
  }

  async #takeTurn(): Promise<() => void> {
    const before = this.#turn;
    let done = (): void => {};
    this.#turn = new Promise((resolve) => {
      done = resolve;
    });
    await before;
    return done;
  }

  async #start(sql: string, { signal, onRowsRead }: QueryOptions, onRowsClosed?: () => void): Promise<Result> {
    if (this.#isClosed) throw sqlError('connectionKilled', 'The connection is closed');
    if (signal?.aborted) throw interruption(signal);
    const running = new AbortController();
    this.#running = running;
    let interrupted: Promise<void> | undefined;
    const abort = (): void => running.abort(interruption(signal));
    running.signal.addEventListener('abort', () => {
      interrupted = this.#session.interrupt().catch(() => {});
    });
    signal?.addEventListener('abort', abort);
    // A late interrupt must not hit the next statement.
    const end = async (): Promise<void> => {
      signal?.removeEventListener('abort', abort);
      if (this.#running === running) this.#running = undefined;
      await interrupted;
    };
    try {
      const result = await this.#dispatch(sql, running.signal, onRowsRead);
      if (result.kind === 'ok') await end();
      else this.#openRows = followRows(result, running.signal, () => end().then(onRowsClosed));
      if (result.kind === 'rows') running.signal.throwIfAborted();
      return result.kind === 'ok' ? result : this.#openRows!;
    } catch (error) {
      await this.#openRows?.close();
      await end();
      throw error;
    }
  }

  async #dispatch(sql: string, signal: AbortSignal, onRowsRead: QueryOptions['onRowsRead']): Promise<Result> {
    if (await this.#statements.claims(sql)) return this.#statements.run(sql, signal, onRowsRead);
    signal.throwIfAborted();
    this.#statements.passed();
    return this.#session.query(sql);
  }
}

/** The same rows, which fail once the signal is aborted, and close themselves at their end. */
function followRows(result: RowsResult, signal: AbortSignal, onClosed: () => Promise<void>): RowsResult {
  let closed: Promise<void> | undefined;
  const close = (): Promise<void> => {
    closed ??= result.close().then(onClosed);
    return closed;
  };
  async function* batches(): AsyncGenerator<Batch> {
    try {
      for await (const batch of result.batches) {
        signal.throwIfAborted();
        yield batch;
      }
      signal.throwIfAborted();
    } finally {
      await close();
    }
  }
  return {
    kind: 'rows',
    columns: result.columns,
    batches: batches(),
    get warningCount() {
      return result.warningCount;
    },
    close,
  };
}

function interruption(signal: AbortSignal | undefined): SqlError {
  return signal?.reason instanceof SqlError
    ? signal.reason
    : sqlError('interrupted', 'Query execution was interrupted');
}
