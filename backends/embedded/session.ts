import type { Callback, Session, SessionSettings, StagedRows } from '../../core/backend.js';
import type { Batch } from '../../core/batch.js';
import type { Column } from '../../core/column.js';
import { type SqlError, sqlError, toSqlError } from '../../core/errors.js';
import type { Result, RowsResult } from '../../core/result.js';
import type { SqlMode } from '../../core/sql/lexer.js';
import { familyOf, type SqlType } from '../../core/sql-type.js';
import { storable } from './compile/functions/callback.js';
import type { EngineConnection } from './duckdb/engine-connection.js';
import { type SessionOptions, SessionState, type SharedState } from './session-state.js';
import { stageRows } from './stage.js';
import { Statement } from './statement.js';
import { dispatch } from './statements/dispatch.js';
import { describeSelect, selectLimit } from './statements/select.js';
import { Parser } from './syntax/parser.js';
import { foldText, ignoresCase, nearestCollation, padsSpaces } from './values/collation.js';
import { lexerMode, SERVER_VERSION } from './values/sql-mode.js';

function closedError(): SqlError {
  return sqlError('connectionKilled', 'The connection is closed');
}

export class EmbeddedSession implements Session {
  readonly flavor = 'embedded';
  readonly serverVersion = SERVER_VERSION;
  readonly #onClose: () => void;
  #state: SessionState;
  #running: Promise<unknown> = Promise.resolve();
  #openResult: RowsResult | undefined;
  #closing: Promise<void> | undefined;

  constructor(shared: SharedState, connection: EngineConnection, options: SessionOptions, onClose: () => void) {
    this.#state = new SessionState(shared, connection, options);
    this.#onClose = onClose;
  }

  get sqlMode(): SqlMode {
    return lexerMode(this.#state.variables.sqlMode);
  }

  get inTransaction(): boolean {
    return this.#state.transaction.isOpen;
  }

  get autocommit(): boolean {
    return this.#state.variables.get('autocommit') === true;
  }

  get database(): string | undefined {
    return this.#state.database;
  }

  /** What SET NAMES has chosen. The session itself sees and gives only Unicode. */
  get clientCharset(): string {
    return String(this.#state.variables.get('character_set_client'));
  }

  /** Undefined if results are to be sent unconverted. */
  get resultsCharset(): string | undefined {
    return this.#state.variables.get('character_set_results')?.toString();
  }

  setNames(charset: string): void {
    this.#state.variables.setNames(charset);
  }

  use(database: string): void {
    this.#state.use(database);
  }

  /** Makes an error that was raised elsewhere the one that SHOW WARNINGS shows. */
  noteError(error: SqlError): void {
    this.#state.noteError(error);
  }

  async query(sql: string): Promise<Result> {
    const state = this.#state;
    try {
      return await this.#run(async (statement) => {
        if (sql.trim() === '') throw sqlError('emptyQuery', 'Query was empty');
        statement.allowFor(sql);
        const result = await dispatch(this.#parser(sql), statement);
        const { warningCount, warnings, keepsWarnings } = statement;
        if (!keepsWarnings) Object.assign(state, { warningCount, warnings });
        state.rowCount = result.kind === 'ok' ? result.affectedRows : -1;
        if (result.kind === 'ok') return { ...result, warningCount };
        this.#openResult = result;
        return result;
      });
    } catch (error) {
      state.noteError(toSqlError(error));
      throw error;
    }
  }

  async describe(select: string): Promise<Column[]> {
    const parser = this.#parser(select);
    parser.allowsParameters = true;
    const statement = new Statement(this.#state);
    statement.allowFor(select);
    return describeSelect(parser, statement);
  }

  async selectLimit(): Promise<number | undefined> {
    return selectLimit(new Statement(this.#state));
  }

  async currentSettings(): Promise<SessionSettings> {
    const { variables } = this.#state;
    const collation = String(variables.get('collation_connection'));
    const sqlModes = String(variables.get('sql_mode')).split(',');
    return {
      sqlModes,
      connectionCollation: collation,
      routineCollation: collation,
      maxAllowedPacket: Number.POSITIVE_INFINITY,
    };
  }

  async stage(columns: readonly Column[], batches: Iterable<Batch>): Promise<StagedRows> {
    const { from, drop } = await this.#run((statement) => stageRows(statement.session, columns, batches));
    return { from, drop: () => this.#run(drop).catch(() => {}) };
  }

  /** Adds rows to a table, all or none. `table` is SQL text, and `columns` are matched to its columns by name. */
  appendRows(
    table: string,
    columns: readonly Column[],
    batches: AsyncIterable<Batch> | Iterable<Batch>,
  ): Promise<number> {
    return this.#run(async (statement) => {
      const { appendRows } = await import('./writes/append-rows.js');
      const { session } = statement;
      const { lastInsertId } = session;
      statement.isStrict = true;
      const append = (): Promise<number> =>
        appendRows(statement, session.requireTable(this.#parser(table).tableName()), columns, batches);
      return session.transaction.writing(append).finally(() => Object.assign(session, { lastInsertId }));
    });
  }

  groupKey(expression: string, { type }: Column): string {
    return familyOf(type) === 'text' ? `rowhook_group_key(${expression})` : expression;
  }

  async sortKeys(texts: readonly string[], collation: string): Promise<Buffer[]> {
    const folds = collation !== 'binary' && ignoresCase(nearestCollation(collation));
    return texts.map((text) => (folds ? Buffer.from(foldText(text), 'utf16le').swap16() : Buffer.from(text)));
  }

  padsSpaces(collation: string): boolean {
    return collation !== 'binary' && padsSpaces(nearestCollation(collation));
  }

  async canRollBack(): Promise<boolean> {
    return true;
  }

  addCallback(type: SqlType, answer: (key: string) => string | null): Callback {
    const { connection, callbackTypes } = this.#state;
    const { id, remove } = connection.addCallback(storable(answer, type));
    callbackTypes.set(id, type);
    return {
      id,
      remove(): void {
        callbackTypes.delete(id);
        remove();
      },
    };
  }

  async atomically<T>(work: () => Promise<T>): Promise<T> {
    await this.#run(async () => {});
    return this.#state.transaction.writingSeveral(async () => {
      const result = await work();
      // Closing has rolled the writes back, which must not pass for a commit.
      if (this.#closing) throw closedError();
      return result;
    });
  }

  async interrupt(): Promise<void> {
    if (!this.#closing) this.#state.transaction.interrupt();
  }

  /** COM_RESET_CONNECTION: rolls back, and forgets all but the current database. */
  reset(): Promise<void> {
    return this.#run(async () => {
      const { shared, connection, options, database } = this.#state;
      await this.#release();
      this.#state = new SessionState(shared, connection, options);
      this.#state.database = database;
    });
  }

  close(): Promise<void> {
    const close = async (): Promise<void> => {
      this.#state.transaction.interrupt();
      await this.#running;
      await this.#openResult?.close();
      await this.#release();
      this.#state.connection.close();
      this.#onClose();
    };
    this.#closing ??= close();
    return this.#closing;
  }

  async #release(): Promise<void> {
    const { transaction, temporaryTables } = this.#state;
    this.#state.dropStatementCallbacks();
    await transaction.rollback();
    await transaction.unlockTables();
    for (const { storage } of temporaryTables) await transaction.runForGood(`DROP TABLE IF EXISTS ${storage}`);
  }

  #parser(text: string): Parser {
    return new Parser({ text, sqlMode: this.#state.variables.sqlMode });
  }

  /** Runs one piece of work after the other, and leaves the transaction usable if it fails. */
  #run<T>(work: (statement: Statement) => Promise<T>): Promise<T> {
    if (this.#closing) return Promise.reject(closedError());
    const { transaction } = this.#state;
    transaction.resume();
    const result = this.#running.then(async () => {
      await this.#openResult?.close();
      this.#openResult = undefined;
      this.#state.dropStatementCallbacks();
      try {
        return await work(new Statement(this.#state));
      } catch (error) {
        await transaction.recover();
        throw toSqlError(error);
      }
    });
    this.#running = result.catch(() => {});
    return result;
  }
}
