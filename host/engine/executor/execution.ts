import { setImmediate as nextTurn } from 'node:timers/promises';
import type { QueryOptions, Session, StagedRows } from '../../../core/backend.js';
import { type Batch, batchBytes } from '../../../core/batch.js';
import type { Account } from '../../../core/budget.js';
import type { Column } from '../../../core/column.js';
import { toSqlError, type Warning } from '../../../core/errors.js';
import { type OkResult, type Result, type RowsResult, readAll } from '../../../core/result.js';
import { BIGINT } from '../../../core/sql-type.js';
import { VectorBuilder } from '../../../core/vector-builder.js';
import { NO_LIMIT } from '../../../planner/plan/statement-forms.js';
import { RoutineUses, type Runners } from '../../runner/routine-uses.js';
import type { Rows } from './rows.js';
import { Spool, type Spooled } from './spool.js';

const MAX_WARNINGS = 1024;
const BREATHE_AFTER_MS = 10;
/** The column of staged rows that holds their order. */
export const SEQUENCE = 'rowhook_row';

export interface ExecutionOptions {
  readonly session: Session;
  readonly runners: Runners;
  /** Whoever aborts it also interrupts the session. */
  readonly signal: AbortSignal;
  /** Takes each step with no rows, and writes nothing. This is how EXPLAIN and PREPARE learn about a statement. */
  readonly isDryRun?: boolean | undefined;
  readonly onRowsRead?: ((count: number) => void) | undefined;
}

export interface Step {
  readonly place: 'database' | 'rowhook';
  readonly action: string;
  readonly detail: string;
}

/** One run of one statement: what it asks of the database, and all that must be given back when it ends. */
export class Execution {
  readonly session: Session;
  readonly signal: AbortSignal;
  readonly isDryRun: boolean;
  readonly uses: RoutineUses;
  /** What the statement holds of the host's memory and disk. Charge it for anything that grows with the rows. */
  readonly account: Account;
  readonly spool: Spool;
  readonly warnings: Warning[] = [];
  readonly steps: Step[] = [];
  /** What FOUND_ROWS() gives after SQL_CALC_FOUND_ROWS. */
  foundRows: number | undefined;
  readonly #options: ExecutionOptions;
  readonly #staged: StagedRows[] = [];
  readonly #cleanUps: (() => Promise<void>)[] = [];
  readonly #onAbort = (): void => this.uses.abort(toSqlError(this.signal.reason));
  #openResult: RowsResult | undefined;
  #closed: Promise<void> | undefined;
  #lastBreath = performance.now();
  #rowsRead = 0;

  constructor(options: ExecutionOptions) {
    this.#options = options;
    this.session = options.session;
    this.signal = options.signal;
    this.isDryRun = options.isDryRun ?? false;
    this.account = options.runners.openAccount();
    this.spool = new Spool(this.account);
    this.uses = new RoutineUses(options.runners, options.signal, (warning) => this.warn(warning));
    options.signal.addEventListener('abort', this.#onAbort);
  }

  warn(warning: Warning): void {
    if (this.warnings.length < MAX_WARNINGS) this.warnings.push(warning);
  }

  dropWarnings(isOurs: (warning: Warning) => boolean): void {
    this.warnings.splice(0, this.warnings.length, ...this.warnings.filter((warning) => !isOurs(warning)));
  }

  /** Notes a step for EXPLAIN. */
  record(place: Step['place'], action: string, detail: () => string): void {
    if (!this.isDryRun) return;
    const plain = this.#staged.reduce((text, { from }) => text.replaceAll(`${from} AS `, ''), detail());
    this.steps.push({ place, action, detail: plain.replace(` ${NO_LIMIT}`, '') });
  }

  /** Long work in the host calls this often, so that other connections are served and KILL is heard. */
  async breathe(): Promise<void> {
    if (performance.now() - this.#lastBreath > BREATHE_AFTER_MS) {
      await nextTurn();
      this.#lastBreath = performance.now();
    }
    this.signal.throwIfAborted();
  }

  describe(select: string): Promise<Column[]> {
    return this.#ask(() => this.session.describe(select));
  }

  /** The text of an expression that reads no table. */
  async constant(sql: string): Promise<string> {
    return String((await this.#ask(async () => readAll(await this.session.query(`SELECT ${sql} LIMIT 1`))))[0]?.[0]);
  }

  /** Runs a statement of our own that gives no rows. It is sent also after an abort, so that it can clean up. */
  async command(sql: string): Promise<void> {
    await this.session.query(sql);
  }

  /** `cleanUp` runs when the statement has ended, however it ends. The last one added runs first. */
  atEnd(cleanUp: () => Promise<void>): void {
    this.#cleanUps.push(cleanUp);
  }

  /** Runs a statement whose warnings are not the client's. `warningCount` is known when its rows have been read. */
  async scan(sql: string, options?: QueryOptions): Promise<Rows & { readonly warningCount: number }> {
    const result = await this.#ask(() => this.session.query(sql, options));
    if (result.kind === 'ok') return { columns: [], batches: [], warningCount: result.warningCount };
    this.#openResult = result;
    return {
      columns: result.columns,
      batches: this.#batchesOf(result, false),
      get warningCount() {
        return result.warningCount;
      },
    };
  }

  /** Runs the statement that makes the change, or that the client gets the answer of. */
  async run(sql: string, options?: QueryOptions): Promise<OkResult | Rows> {
    return this.#outcomeOf(await this.#ask(() => this.session.query(sql, options)));
  }

  /** Gives up the rows of the statement that is running. */
  async abandon(): Promise<void> {
    await this.#openResult?.close();
  }

  /** Reads rows to their end, which frees the session, and gives them for reading again. */
  async keep(rows: Rows): Promise<Iterable<Batch>> {
    const parts: Spooled<Batch>[] = [];
    for await (const batch of rows.batches) {
      parts.push(this.spool.put(batch, batchBytes(batch)));
      await this.breathe();
    }
    return {
      *[Symbol.iterator]() {
        for (const load of parts) yield load();
      },
    };
  }

  /** Hands rows to the database. The answer stands in FROM, and has the column `SEQUENCE` too. */
  async stage(rows: Rows): Promise<string> {
    const kept = await this.keep(rows);
    const columns = [
      ...rows.columns.map(({ name, type, collation, nullable }) => ({ name, type, collation, nullable })),
      { name: SEQUENCE, type: BIGINT, nullable: false },
    ];
    const batches = { [Symbol.iterator]: () => numbered(kept, this.signal) };
    const staged = await this.#ask(async () => {
      const table = await this.session.stage(columns, batches, SEQUENCE);
      this.#staged.push(table);
      return table;
    });
    const alias = `rowhook_stage_${this.#staged.length}`;
    this.record('database', 'stage', () => `${alias} (${rows.columns.map((column) => column.name).join(', ')})`);
    return `${staged.from} AS ${alias}`;
  }

  /** Gives back runners, staged rows and the spool. It never throws. */
  close(): Promise<void> {
    this.#closed ??= this.#cleanUp();
    return this.#closed;
  }

  /** Keeps all of the writes of `work`, or none. */
  atomically<T>(work: () => Promise<T>): Promise<T> {
    // The session must be free again before it can roll back.
    return this.session.atomically(() =>
      work().catch((error: unknown) => this.#stopWork().then(() => Promise.reject(error))),
    );
  }

  async #stopWork(): Promise<void> {
    await this.uses.release();
    await this.#openResult?.close();
    await this.uses.settled();
  }

  async #cleanUp(): Promise<void> {
    this.signal.removeEventListener('abort', this.#onAbort);
    await this.#stopWork();
    for (const staged of this.#staged) await staged.drop();
    for (const cleanUp of this.#cleanUps.toReversed()) await cleanUp().catch(() => {});
    this.spool.close();
    this.account.close();
  }

  async #ask<T>(question: () => Promise<T>): Promise<T> {
    this.signal.throwIfAborted();
    try {
      return await question();
    } catch (error) {
      this.signal.throwIfAborted();
      throw error;
    }
  }

  async #outcomeOf(result: Result): Promise<OkResult | Rows> {
    if (result.kind === 'rows') return this.#follow(result);
    await this.#collectWarnings(result.warningCount);
    return result;
  }

  #follow(result: RowsResult): Rows {
    this.#openResult = result;
    const next = async (): Promise<OkResult | Rows | undefined> =>
      result.next && this.#outcomeOf(await this.#ask(result.next));
    return { columns: result.columns, batches: this.#batchesOf(result, true), next, roundsFloats: result.roundsFloats };
  }

  async *#batchesOf(result: RowsResult, isClients: boolean): AsyncGenerator<Batch> {
    let hasEnded = false;
    const iterator = result.batches[Symbol.asyncIterator]();
    try {
      for (
        let next = await this.#ask(() => iterator.next());
        !next.done;
        next = await this.#ask(() => iterator.next())
      ) {
        this.#rowsRead += next.value.rows;
        this.#options.onRowsRead?.(this.#rowsRead);
        yield next.value;
      }
      // An interrupted SLEEP() ends its statement without an error.
      this.signal.throwIfAborted();
      hasEnded = true;
    } finally {
      if (!hasEnded || !isClients || !result.next) await result.close();
    }
    if (isClients && !this.#closed && !result.next) await this.#collectWarnings(result.warningCount);
  }

  async #collectWarnings(count: number): Promise<void> {
    if (count === 0 || this.warnings.length >= MAX_WARNINGS) return;
    for (const [level, code, message] of await readAll(await this.session.query('SHOW WARNINGS'))) {
      this.warn({ level: level === 'Note' ? 'Note' : 'Warning', code: Number(code), message: String(message) });
    }
  }
}

function* numbered(batches: Iterable<Batch>, signal: AbortSignal): Generator<Batch> {
  let next = 0;
  for (const { rows, vectors } of batches) {
    signal.throwIfAborted();
    const sequence = new VectorBuilder('int', rows);
    for (let row = 0; row < rows; row++) sequence.addInteger(next++);
    yield { rows, vectors: [...vectors, sequence.finish()] };
  }
}
