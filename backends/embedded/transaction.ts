import { setTimeout as sleep } from 'node:timers/promises';
import { type Batch, batchBytes } from '../../core/batch.js';
import { sqlError } from '../../core/errors.js';
import type { SqlType } from '../../core/sql-type.js';
import { type EngineConnection, type EngineTable, interruptedError } from './duckdb/engine-connection.js';
import type { Setting, Variables } from './variables.js';
import { MAX_TIMER_MS, type WriteLock } from './write-lock.js';

const MAX_JOURNAL_BYTES = 64 << 20;
/** What a cell is taken to cost when deciding whether rows are worth reading back for the journal. */
const CELL_BYTES = 9;

interface Step {
  replay(): Promise<unknown>;
  /** Part of no transaction as MySQL sees it, such as making a temporary table. It is done again after a rollback. */
  readonly survives?: boolean;
}

/** A point to go back to. */
interface Mark {
  readonly steps: number;
  readonly writes: number;
}

/**
 * MySQL's transactions on DuckDB's. DuckDB has no savepoints and gives up a transaction at its first error, so the
 * writes of an open transaction are kept in a journal. To undo a part, all is rolled back and the rest is replayed.
 * That gives the same rows because only one transaction writes at a time, and each step is rows or plain SQL.
 */
export class Transaction {
  /** As the client sees it. */
  isOpen = false;
  /** What SET TRANSACTION has chosen for the next transaction alone. */
  readonly nextSettings = new Map<string, Setting>();
  readonly #connection: EngineConnection;
  readonly #lock: WriteLock;
  readonly #variables: Variables;
  readonly #savepoints = new Map<string, Mark>();
  #journal: Step[] = [];
  #journalBytes = 0;
  #writes = 0;
  #depth = 0;
  /** How many calls of `writingSeveral` are under way. */
  #groups = 0;
  #isWriting = false;
  #locksTables = false;
  #isLost = false;
  #interruption = new AbortController();

  constructor(connection: EngineConnection, lock: WriteLock, variables: Variables) {
    this.#connection = connection;
    this.#lock = lock;
    this.#variables = variables;
  }

  /** Whether writes are being kept for a replay. */
  get #isRecording(): boolean {
    return (this.isOpen || this.#groups > 0) && this.#journalBytes <= MAX_JOURNAL_BYTES;
  }

  interrupt(): void {
    this.#interruption.abort();
    this.#connection.interrupt();
  }

  async sleep(seconds: number): Promise<void> {
    await sleep(Math.min(1000 * seconds, MAX_TIMER_MS), undefined, { signal: this.#interruption.signal }).catch(() => {
      throw interruptedError();
    });
  }

  /** Forgets an interrupt, which was meant for an earlier statement. */
  resume(): void {
    if (this.#depth > 0) return;
    if (this.#interruption.signal.aborted) this.#interruption = new AbortController();
    this.#connection.resume();
  }

  #setting(name: string): Setting {
    return this.nextSettings.get(name) ?? this.#variables.get(name);
  }

  /** Call before reading a table, so that all reads of a transaction see one state of the database. */
  async startReading(): Promise<void> {
    this.#refuseIfLost();
    if (!this.isOpen && !this.#variables.get('autocommit')) this.isOpen = true;
    const wantsSnapshot = this.isOpen && !String(this.#setting('tx_isolation')).startsWith('READ-');
    if (wantsSnapshot && !this.#connection.inTransaction) await this.#connection.begin();
  }

  /** Keeps all of the writes of `work` or none. DDL gives `beforeUnlock`, and commits unless a transaction is open. */
  async writing<T>(work: () => Promise<T>, beforeUnlock?: () => void): Promise<T> {
    this.#refuseIfLost();
    if (!this.isOpen && !this.#variables.get('autocommit') && !beforeUnlock) this.isOpen = true;
    if (this.#setting('tx_read_only')) {
      throw sqlError('readOnlyTransaction', 'Cannot execute statement in a READ ONLY transaction');
    }
    await this.#startWriting();
    const mark = this.#mark();
    const isWhole = !this.isOpen && (this.#depth === 0 || beforeUnlock !== undefined);
    this.#depth++;
    try {
      const result = await work().finally(() => this.#depth--);
      if (isWhole) await this.commit(beforeUnlock);
      else beforeUnlock?.();
      return result;
    } catch (error) {
      await (isWhole ? this.rollback() : this.#rewind(mark));
      throw error;
    }
  }

  /** Like `writing`, for several statements: one that fails is undone alone, also outside a transaction. */
  async writingSeveral<T>(work: () => Promise<T>): Promise<T> {
    this.#groups++;
    try {
      return await this.writing(work);
    } finally {
      this.#groups--;
    }
  }

  /** For a locking read: waits for the writer and then sees its rows. An open transaction keeps the lock. */
  async lockRows(): Promise<void> {
    this.#refuseIfLost();
    if (!this.#variables.get('autocommit')) this.isOpen = true;
    await this.#startWriting();
    if (!this.isOpen && this.#depth === 0) await this.commit();
  }

  /** Runs SQL that changes a table, and returns the number of rows. It must give the same result if it is run again. */
  write(sql: string): Promise<number> {
    this.#writes++;
    return this.run(sql);
  }

  /** Like `write`, for SQL whose effect no user can see. */
  async run(sql: string): Promise<number> {
    const rows = await this.#connection.run(sql);
    this.#record({ replay: () => this.#connection.run(sql) }, sql.length);
    return rows;
  }

  /** Runs SQL whose effect must outlast a rollback. It may be run more than once. */
  async runForGood(sql: string): Promise<void> {
    const replay = (): Promise<number> => this.#connection.shielded(() => this.#connection.run(sql));
    if (this.#connection.inTransaction) this.#journal.push({ replay, survives: true });
    await replay();
  }

  append(
    table: EngineTable,
    types: readonly SqlType[],
    batches: AsyncIterable<Batch> | Iterable<Batch>,
    isSeen: boolean,
  ): Promise<number> {
    if (isSeen) this.#writes++;
    const record = (batch: Batch): void =>
      this.#record({ replay: () => this.#connection.append(table, types, [batch]) }, batchBytes(batch));
    async function* recorded(): AsyncGenerator<Batch> {
      for await (const batch of batches) {
        record(batch);
        yield batch;
      }
    }
    return this.#connection.append(table, types, recorded());
  }

  /** Fills a scratch table from a query. The journal gets its rows, since the query might give others next time. */
  async fill(table: EngineTable, types: readonly SqlType[], select: string): Promise<number> {
    const rows = await this.#connection.run(`INSERT INTO ${table.name} ${select}`);
    if (rows * types.length * CELL_BYTES > MAX_JOURNAL_BYTES) this.#journalBytes = Number.POSITIVE_INFINITY;
    if (!this.#isRecording || rows === 0) return rows;
    const batches = await this.#connection.batches(`SELECT * FROM ${table.name}`, types);
    const bytes = batches.reduce((sum, batch) => sum + batchBytes(batch), 0);
    this.#record({ replay: () => this.#connection.append(table, types, batches) }, bytes);
    return rows;
  }

  async commit(beforeUnlock?: () => void): Promise<void> {
    try {
      this.#refuseIfLost();
      await this.#connection.commit();
    } catch (error) {
      await this.rollback();
      throw error;
    }
    beforeUnlock?.();
    this.#end();
  }

  async rollback(): Promise<void> {
    await this.#connection.rollback();
    await this.#replay(this.#journal.filter((step) => step.survives));
    this.#end();
  }

  /** Call after a failed statement, which may have made DuckDB give up the transaction. */
  recover(): Promise<void> {
    return this.#rewind(this.#mark());
  }

  setSavepoint(name: string): void {
    if (!this.isOpen && !this.#variables.get('autocommit')) this.isOpen = true;
    this.#savepoints.delete(name.toLowerCase());
    if (this.isOpen) this.#savepoints.set(name.toLowerCase(), this.#mark());
  }

  /** Removes the savepoint and the later ones. */
  releaseSavepoint(name: string): Mark {
    const mark = this.#savepoints.get(name.toLowerCase());
    if (!mark) throw sqlError('unknownRoutine', `SAVEPOINT ${name} does not exist`);
    const names = [...this.#savepoints.keys()];
    for (const later of names.slice(names.indexOf(name.toLowerCase()))) this.#savepoints.delete(later);
    return mark;
  }

  async rollbackTo(name: string): Promise<void> {
    await this.#rewind(this.releaseSavepoint(name));
    this.#refuseIfLost();
    this.setSavepoint(name);
  }

  async lockTables(): Promise<void> {
    await this.commit();
    if (!this.#locksTables) await this.#acquire();
    this.#locksTables = true;
  }

  async unlockTables(): Promise<void> {
    if (!this.#locksTables) return;
    await this.commit();
    this.#locksTables = false;
    this.#lock.release();
  }

  #acquire(): Promise<void> {
    return this.#lock.acquire(Number(this.#variables.get('innodb_lock_wait_timeout')), this.#interruption.signal);
  }

  async #startWriting(): Promise<void> {
    if (this.#isWriting) return;
    if (!this.#locksTables) await this.#acquire();
    this.#isWriting = true;
    // A writer must see the latest rows, not those of the snapshot that it has read so far.
    await this.#connection.commit();
    await this.#connection.begin();
  }

  #mark(): Mark {
    return { steps: this.#journal.length, writes: this.#writes };
  }

  #record(step: Step, bytes: number): void {
    this.#journalBytes += bytes;
    if (this.#isRecording) this.#journal.push(step);
  }

  async #rewind(mark: Mark): Promise<void> {
    const connection = this.#connection;
    if (!connection.inTransaction || (this.#writes === mark.writes && (await connection.isHealthy()))) return;
    const canReplay = this.#isRecording || mark.writes === 0;
    this.#journal = this.#journal.filter((step, index) => step.survives || (this.#isRecording && index < mark.steps));
    this.#writes = mark.writes;
    await connection.rollback();
    await connection.begin();
    this.#isLost ||= !canReplay || !(await this.#replay(this.#journal));
  }

  /** False if a step failed. */
  #replay(steps: readonly Step[]): Promise<boolean> {
    const replayAll = async (): Promise<boolean> => {
      for (const step of steps) await step.replay();
      return true;
    };
    return this.#connection.shielded(replayAll).catch(() => false);
  }

  #refuseIfLost(): void {
    if (!this.#isLost) return;
    throw sqlError(
      'deadlock',
      `The transaction was rolled back, since a part of it cannot be undone past ${MAX_JOURNAL_BYTES >> 20} MiB of changes. Send ROLLBACK and start it again`,
    );
  }

  #end(): void {
    if (this.isOpen || this.#isWriting) this.nextSettings.clear();
    this.isOpen = false;
    this.#isLost = false;
    this.#journal = [];
    this.#journalBytes = 0;
    this.#writes = 0;
    this.#savepoints.clear();
    if (this.#isWriting && !this.#locksTables) this.#lock.release();
    this.#isWriting = false;
  }
}
