import type { Session } from '../core/backend.js';
import { Budget } from '../core/budget.js';
import type { Value } from '../core/cells.js';
import { type SqlError, sqlError } from '../core/errors.js';
import type { Language, Routine } from '../procedures/language.js';
import type { Connection, QueryArguments, Queryable, QueryResult, Transaction } from './connection.js';
import { RoutineStore } from './engine/catalog/routine-store.js';
import type { DeployOptions, DeployReport } from './engine/deploy/deploy.js';
import type { GuardedSession, RoutineService } from './engine/routine-session.js';
import { RuleBook } from './engine/rules/rule-book.js';
import { RuledSession } from './engine/rules/ruled-session.js';
import { OpenConnection } from './library/open-connection.js';
import { StatementDriver } from './library/statement-driver.js';
import { type BackendOptions, type OpenBackend, openBackend } from './open-backend.js';
import { type BudgetOptions, budgetLimits, type RoutineOptions, routineSettings } from './routine-settings.js';
import { type RuleOptions, ruleSettings } from './rule-settings.js';
import { RoutineLoader } from './runner/routine-loader.js';
import type { RoutineUse, Runners } from './runner/routine-uses.js';
import { RunnerPool } from './runner/runner-pool.js';
import type { Listener, ListenOptions } from './server/listen-options.js';

export interface HostOptions extends BackendOptions, RoutineOptions, BudgetOptions, RuleOptions {
  /** A folder to deploy at the start. */
  readonly deploy?: string | undefined;
  /** Told what an operator should know, such as a C library that has gone. */
  readonly onNotice?: ((message: string) => void) | undefined;
}

/** A database with routines in front of it. `query`, `stream` and `transaction` use a connection of the host's own. */
export interface Host extends Queryable {
  /** The tables that `load` made. */
  readonly loadedTables: readonly string[];
  /** Another connection, with its own variables and transaction. */
  connect(): Promise<Connection>;
  /** Serves MySQL clients. */
  listen(options?: ListenOptions): Promise<Listener>;
  /** Adds a routine that runs in this process, with no sandbox and no limits. It is not stored. */
  register(name: string, routine: Routine): void;
  /** Adds a language for `CREATE … LANGUAGE name`. Its routines are stored, and run in this process. */
  registerLanguage(name: string, language: Language): void;
  /** Makes the catalog match the .sql files of a folder, all or nothing. */
  deploy(folder: string, options?: DeployOptions): Promise<DeployReport>;
  /** SQL that creates everything in the catalog again. */
  export(): Promise<string>;
  /** Closes the listeners, the connections, the runners and the database. */
  close(): Promise<void>;
}

/**
 * Opens the embedded database, or connects to an upstream.
 *
 * @example
 * const host = await createHost({ load: ['sales.csv'] });
 * const { rows } = await host.query('SELECT * FROM sales PROCEDURE ANALYSE()');
 * await host.close();
 */
export async function createHost(options: HostOptions = {}): Promise<Host> {
  const settings = routineSettings(options);
  const budget = new Budget(budgetLimits(options));
  const onNotice = options.onNotice ?? ((): void => {});
  const rules = ruleSettings(options, settings.pluginDir, onNotice);
  const opened = await openBackend(options);
  const useListeners: ((use: RoutineUse) => void)[] = [];
  const runners: Runners = {
    pool: new RunnerPool(settings),
    localLoader: new RoutineLoader(settings),
    openAccount: () => budget.open(),
    report(use) {
      for (const listener of useListeners) listener(use);
    },
  };
  const store = new RoutineStore(opened.backend, runners, {
    pluginDir: settings.pluginDir,
    skipRoutines: options.skipRoutines ?? false,
    onNotice,
  });
  await store.open();
  const book = new RuleBook(store.catalog, rules);
  const host = new OpenHost(opened, store, book, runners, budget, (listener) => useListeners.push(listener));
  try {
    const report = options.deploy === undefined ? undefined : await host.deploy(options.deploy);
    for (const warning of report?.warnings ?? []) onNotice(warning);
  } catch (error) {
    await host.close();
    throw error;
  }
  return host;
}

class OpenHost implements Host {
  readonly loadedTables: readonly string[];
  readonly #backend: OpenBackend['backend'];
  readonly #store: RoutineStore;
  readonly #book: RuleBook;
  readonly #runners: Runners;
  readonly #budget: Budget;
  readonly #onRoutineUse: RoutineService['onRoutineUse'];
  readonly #connections = new Set<Connection>();
  readonly #listeners: Listener[] = [];
  #own: Promise<Connection> | undefined;
  #closed: Promise<void> | undefined;

  constructor(
    opened: OpenBackend,
    store: RoutineStore,
    book: RuleBook,
    runners: Runners,
    budget: Budget,
    onUse: RoutineService['onRoutineUse'],
  ) {
    this.loadedTables = opened.loadedTables;
    this.#backend = opened.backend;
    this.#store = store;
    this.#book = book;
    this.#runners = runners;
    this.#budget = budget;
    this.#onRoutineUse = onUse;
  }

  async query(sql: string, ...rest: QueryArguments): Promise<QueryResult> {
    return (await this.#ownConnection()).query(sql, ...rest);
  }

  async *stream(sql: string, ...rest: QueryArguments): AsyncGenerator<Value[]> {
    yield* (await this.#ownConnection()).stream(sql, ...rest);
  }

  async transaction<T>(work: (transaction: Transaction) => Promise<T> | T): Promise<T> {
    return (await this.#ownConnection()).transaction(work);
  }

  async connect(): Promise<Connection> {
    this.#refuseIfClosed();
    const session = await this.#backend.connect();
    const driver = new StatementDriver({
      session,
      attach: (abort) => this.#attach(session, abort),
      async readMode() {
        if ('settings' in session) await session.settings.read();
        return session.sqlMode;
      },
    });
    const connection: Connection = new OpenConnection(driver, () => this.#connections.delete(connection));
    this.#connections.add(connection);
    if (this.#closed) await connection.close();
    return connection;
  }

  async listen(options: ListenOptions = {}): Promise<Listener> {
    this.#refuseIfClosed();
    const { listen } = await import('./server/index.js');
    const service: RoutineService = {
      budget: this.#budget,
      pool: this.#runners.pool,
      ruleCounts: this.#book.counts,
      attach: (session, abort, login) => this.#attach(session, abort, login),
      isCatalogReadable: () => !this.#store.catalog.problem && !this.#book.blindness,
      onRoutineUse: this.#onRoutineUse,
    };
    const listener = await listen(this.#backend, service, options);
    this.#listeners.push(listener);
    this.#store.reportCatalogFault();
    return listener;
  }

  register(name: string, routine: Routine): void {
    this.#store.register(name, routine);
  }

  registerLanguage(name: string, language: Language): void {
    this.#store.registerLanguage(name, language);
  }

  async deploy(folder: string, options: DeployOptions = {}): Promise<DeployReport> {
    const { deploy } = await import('./engine/deploy/deploy.js');
    return this.#withSession((session) =>
      deploy({ session, store: this.#store, book: this.#book, runners: this.#runners }, folder, options),
    );
  }

  async export(): Promise<string> {
    return this.#withSession((await import('./engine/deploy/export-catalog.js')).exportCatalog);
  }

  close(): Promise<void> {
    this.#closed ??= this.#shutDown();
    return this.#closed;
  }

  #attach(session: Session, abort: (reason: SqlError) => void, login?: string): GuardedSession {
    const runners = { ...this.#runners, openAccount: () => this.#budget.open(abort) };
    return new RuledSession({ session, store: this.#store, book: this.#book, runners, login });
  }

  async #withSession<T>(work: (session: Session) => Promise<T>): Promise<T> {
    this.#refuseIfClosed();
    const session = await this.#backend.connect();
    try {
      return await work(session);
    } finally {
      await session.close();
    }
  }

  async #shutDown(): Promise<void> {
    await Promise.allSettled([...this.#listeners, ...this.#connections].map((open) => open.close()));
    await Promise.all([this.#runners.pool.close(), this.#store.catalog.close()]);
    await this.#backend.close();
  }

  #ownConnection(): Promise<Connection> {
    this.#own ??= this.connect().catch((error: unknown) => {
      this.#own = undefined;
      throw error;
    });
    return this.#own;
  }

  #refuseIfClosed(): void {
    if (this.#closed) throw sqlError('serverShutdown', 'The host is closed');
  }
}
