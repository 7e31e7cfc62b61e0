import type { Session } from '../../core/backend.js';
import type { Batch } from '../../core/batch.js';
import { SqlError, sqlError } from '../../core/errors.js';
import type { Result, RowsResult } from '../../core/result.js';
import type { SqlMode } from '../../core/sql/lexer.js';
import type { Parameter, QueryOptions } from '../connection.js';
import type { GuardedSession } from '../engine/routine-session.js';
import { bindParameters } from './bind-parameters.js';

export interface DrivenSession {
  readonly session: Session;
  /** The SQL mode, from the server if a statement may have changed it. */
  readMode(): Promise<SqlMode>;
  attach(abort: (reason: SqlError) => void): GuardedSession;
}

export interface StatementRequest extends QueryOptions {
  readonly sql: string;
  readonly parameters?: readonly Parameter[] | undefined;
}

/** Starts statements on one session, ours and the backend's, and stops them. The caller runs one at a time. */
export class StatementDriver {
  readonly session: Session;
  readonly #readMode: DrivenSession['readMode'];
  readonly #statements: GuardedSession;
  #running: AbortController | undefined;
  #openRows: RowsResult | undefined;
  #idle: Promise<void> = Promise.resolve();
  #isClosed = false;

  constructor({ session, readMode, attach }: DrivenSession) {
    this.session = session;
    this.#readMode = readMode;
    this.#statements = attach((reason) => this.#running?.abort(reason));
  }

  /** `onEnd` is called once: when the statement has failed, has given its OK, or its rows are read or closed. */
  async start(request: StatementRequest, onEnd: (failure?: unknown) => void): Promise<Result> {
    const { signal } = request;
    let markIdle = (): void => {};
    this.#idle = new Promise((resolve) => {
      markIdle = resolve;
    });
    const running = new AbortController();
    const abort = (): void => running.abort(interruption(signal));
    let interrupted: Promise<void> | undefined;
    let ended: Promise<void> | undefined;
    const finish = async (failure: unknown): Promise<void> => {
      signal?.removeEventListener('abort', abort);
      this.#running = undefined;
      this.#openRows = undefined;
      // A late KILL QUERY must not hit the next statement.
      await interrupted;
      markIdle();
      onEnd(failure);
    };
    const end = (failure?: unknown): Promise<void> => (ended ??= finish(failure));
    const follow = async (coming: () => Promise<Result>): Promise<Result> => {
      try {
        const result = await coming();
        if (result.kind === 'ok') return await end().then(() => result);
        if (running.signal.aborted) await result.close();
        running.signal.throwIfAborted();
        this.#openRows = followRows(result, running.signal, { follow, end });
        return this.#openRows;
      } catch (error) {
        await end(error);
        throw error;
      }
    };
    return follow(async () => {
      if (this.#isClosed) throw sqlError('connectionKilled', 'The connection is closed');
      if (signal?.aborted) throw interruption(signal);
      this.#running = running;
      running.signal.addEventListener('abort', () => {
        interrupted = this.session.interrupt().catch(() => {});
      });
      signal?.addEventListener('abort', abort);
      return this.#dispatch(request, running.signal);
    });
  }

  /** Ends the running statement, and refuses later ones. */
  async close(): Promise<void> {
    this.#isClosed = true;
    this.#running?.abort(sqlError('interrupted', 'The connection was closed'));
    await this.#openRows?.close();
    await this.#idle;
    await this.session.close();
  }

  async #dispatch({ sql: text, parameters, onRowsRead }: StatementRequest, signal: AbortSignal): Promise<Result> {
    const sql = parameters ? bindParameters(text, parameters, await this.#readMode()) : text;
    if (await this.#statements.claims(sql)) return this.#statements.run(sql, signal, onRowsRead);
    signal.throwIfAborted();
    this.#statements.passed();
    return this.session.query(sql);
  }
}

interface Sequel {
  follow(coming: () => Promise<Result>): Promise<Result>;
  end(failure?: unknown): Promise<void>;
}

/** The same rows, which fail once the signal is aborted. The last ones of a statement close themselves at their end. */
function followRows(result: RowsResult, signal: AbortSignal, { follow, end }: Sequel): RowsResult {
  let closed: Promise<void> | undefined;
  const close = (failure?: unknown): Promise<void> => (closed ??= result.close().then(() => end(failure)));
  async function* batches(): AsyncGenerator<Batch> {
    let failure: unknown;
    let hasNext = false;
    try {
      for await (const batch of result.batches) {
        signal.throwIfAborted();
        yield batch;
      }
      signal.throwIfAborted();
      hasNext = result.next !== undefined;
    } catch (error) {
      failure = error;
      throw error;
    } finally {
      if (!hasNext) await close(failure);
    }
  }
  return {
    kind: 'rows',
    columns: result.columns,
    batches: batches(),
    get warningCount() {
      return result.warningCount;
    },
    get next() {
      const { next } = result;
      if (!next || closed) return undefined;
      return () => {
        closed = Promise.resolve();
        return follow(next);
      };
    },
    close: () => close(),
  };
}

export function interruption(signal: AbortSignal | undefined): SqlError {
  return signal?.reason instanceof SqlError
    ? signal.reason
    : sqlError('interrupted', 'Query execution was interrupted');
}
