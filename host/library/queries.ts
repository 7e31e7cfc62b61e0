import { AsyncLocalStorage } from 'node:async_hooks';
import type { Batch } from '../../core/batch.js';
import { batchValues, type Value } from '../../core/cells.js';
import { isError, sqlError, type Warning } from '../../core/errors.js';
import { eachResult, expectNoMoreRows, okResult, type Result, type RowsResult, readAll } from '../../core/result.js';
import type { QueryArguments, QueryOptions, QueryResult, ResultSet, Transaction } from '../connection.js';
import { interruption, type StatementDriver, type StatementRequest } from './statement-driver.js';

/** The statements of a connection, or those of one transaction on it. */
export class Queries implements Transaction {
  readonly #driver: StatementDriver;
  readonly #parent: Queries | undefined;
  #lastTurn: Promise<void> = Promise.resolve();
  /** While a transaction is open. Calls that its function makes here join it, or they would wait for it for ever. */
  #inner: AsyncLocalStorage<Queries> | undefined;
  /** Why a transaction takes no more statements. */
  #refusal: unknown;

  constructor(driver: StatementDriver, parent?: Queries) {
    this.#driver = driver;
    this.#parent = parent;
  }

  async query(sql: string, ...rest: QueryArguments): Promise<QueryResult> {
    const queries = this.#current;
    const request = requestOf(sql, rest);
    const done = await queries.#takeTurn();
    try {
      const resultSets: ResultSet[] = [];
      let last: Result = okResult();
      for await (last of eachResult(await queries.#start(request))) {
        if (last.kind === 'ok') break;
        const parts: Value[][][] = [];
        for await (const batch of last.batches) parts.push(batchValues(batch, last.columns));
        resultSets.push({ columns: last.columns, rows: parts.flat() });
      }
      const listed = last.warningCount > 0 ? await readAll(await queries.#start({ sql: 'SHOW WARNINGS' })) : [];
      const { affectedRows, lastInsertId } = last.kind === 'ok' ? last : okResult();
      const first = resultSets[0] ?? { columns: [], rows: [] };
      return { ...first, resultSets, affectedRows, lastInsertId, warnings: listed.map(warningOf) };
    } finally {
      done();
    }
  }

  async *stream(sql: string, ...rest: QueryArguments): AsyncGenerator<Value[]> {
    const { signal } = requestOf(sql, rest);
    for await (const result of this.results(sql, ...rest)) {
      if (result.kind === 'ok') return;
      for await (const batch of result.batches) {
        for (const row of batchValues(batch, result.columns)) {
          if (signal?.aborted) throw interruption(signal);
          yield row;
        }
      }
    }
  }

  async execute(sql: string, ...rest: QueryArguments): Promise<Result> {
    const result = await this.#startInTurn(requestOf(sql, rest));
    return result.kind === 'ok' ? result : asOnlyResult(result);
  }

  async *results(sql: string, ...rest: QueryArguments): AsyncGenerator<Result> {
    for await (const result of eachResult(await this.#startInTurn(requestOf(sql, rest)))) {
      if (result.kind === 'ok') yield result;
      else {
        yield keptOpen(result);
        for await (const _ of result.batches);
      }
    }
  }

  async transaction<T>(work: (transaction: Transaction) => Promise<T> | T): Promise<T> {
    const outer = this.#current;
    const done = await outer.#takeTurn();
    const inner = new Queries(this.#driver, outer);
    const scope = new AsyncLocalStorage<Queries>();
    const run = async (sql: string): Promise<unknown> => readAll(await outer.#start({ sql }));
    const { begin, commit, rollBack } = transactionStatements(this.#driver.session.inTransaction, outer.#depth);
    try {
      await run(begin);
      outer.#inner = scope;
      try {
        const value = await scope.run(inner, async () => work(inner)).finally(() => inner.#end());
        if (isError(inner.#refusal, 'deadlock')) throw inner.#refusal;
        await run(commit);
        return value;
      } catch (error) {
        // The connection may be gone, or the savepoint with its transaction. The first error is the one that matters.
        await run(rollBack).catch(() => {});
        throw error;
      }
    } finally {
      outer.#inner = undefined;
      // While it is enabled, every promise of the process is slower.
      scope.disable();
      done();
    }
  }

  /** Waits for the earlier calls. The function that it gives lets the next one go. */
  async #takeTurn(): Promise<() => void> {
    const before = this.#lastTurn;
    let done = (): void => {};
    this.#lastTurn = new Promise((resolve) => {
      done = resolve;
    });
    await before;
    return done;
  }

  get #current(): Queries {
    const inner = this.#inner?.getStore();
    return inner ? inner.#current : this;
  }

  get #depth(): number {
    return this.#parent ? this.#parent.#depth + 1 : 0;
  }

  async #startInTurn(request: StatementRequest): Promise<Result> {
    const queries = this.#current;
    return queries.#start(request, await queries.#takeTurn());
  }

  async #start(request: StatementRequest, onEnd?: () => void): Promise<Result> {
    if (this.#refusal) {
      onEnd?.();
      throw this.#refusal;
    }
    return this.#driver.start(request, (failure) => {
      if (isError(failure, 'deadlock')) this.#noteRollback(failure);
      onEnd?.();
    });
  }

  /** A deadlock rolls the whole transaction back. Statements after it would each commit on their own. */
  #noteRollback(deadlock: unknown): void {
    if (!this.#parent) return;
    this.#refusal = deadlock;
    this.#parent.#noteRollback(deadlock);
  }

  async #end(): Promise<void> {
    const done = await this.#takeTurn();
    this.#refusal ??= sqlError('wrongUsage', 'The transaction has ended: await its statements inside its function');
    done();
  }
}

function transactionStatements(isNested: boolean, depth: number): Record<'begin' | 'commit' | 'rollBack', string> {
  const savepoint = `SAVEPOINT rowhook_level_${depth}`;
  if (isNested) return { begin: savepoint, commit: `RELEASE ${savepoint}`, rollBack: `ROLLBACK TO ${savepoint}` };
  // Whatever completion_type says.
  const plainly = 'AND NO CHAIN NO RELEASE';
  return { begin: 'START TRANSACTION', commit: `COMMIT ${plainly}`, rollBack: `ROLLBACK ${plainly}` };
}

function requestOf(sql: string, [first, second]: QueryArguments): StatementRequest {
  if (Array.isArray(first)) return { ...second, sql, parameters: first };
  if (first !== undefined && (typeof first !== 'object' || first instanceof Date || first instanceof Uint8Array)) {
    throw sqlError('wrongArguments', 'Give the parameters in an array, also a single one');
  }
  const { signal, onRowsRead } = ((first as QueryOptions | undefined) ?? second) || {};
  return { sql, signal, onRowsRead };
}

function warningOf([level, code, message]: Value[]): Warning {
  return { level: level === 'Note' ? 'Note' : 'Warning', code: Number(code), message: String(message) };
}

function withBatches(result: RowsResult, batches: AsyncIterable<Batch>, close: RowsResult['close']): RowsResult {
  return {
    kind: 'rows',
    columns: result.columns,
    batches,
    get warningCount() {
      return result.warningCount;
    },
    close,
  };
}

/** Reading its rows to the end also ends the statement. */
function asOnlyResult(result: RowsResult): RowsResult {
  async function* batches(): AsyncGenerator<Batch> {
    yield* result.batches;
    await expectNoMoreRows(result);
  }
  return withBatches(result, batches(), result.close);
}

/** Closing it, or leaving a loop over its batches, does not end the statement. */
function keptOpen(result: RowsResult): RowsResult {
  const iterator = result.batches[Symbol.asyncIterator]();
  return withBatches(result, { [Symbol.asyncIterator]: () => ({ next: () => iterator.next() }) }, async () => {});
}
