import type { QueryOptions, Session, SessionSettings, StagedRows, TransactionOptions } from '../../core/backend.js';
import type { Batch } from '../../core/batch.js';
import { charsetNameOf, charsetOfCollationId, maxBytesOf, UTF8 } from '../../core/charset.js';
import type { Column } from '../../core/column.js';
import { isError, sqlError, toSqlError } from '../../core/errors.js';
import { type Result, readAll } from '../../core/result.js';
import { Lexer, type SqlMode } from '../../core/sql/lexer.js';
import { hasToken, readTokens } from '../../core/sql/read-tokens.js';
import { familyOf } from '../../core/sql-type.js';
import { columnOf } from '../../protocol/column-definition.js';
import { COMMAND, FIELD_TYPE, STATUS } from '../../protocol/constants.js';
import { atomically } from './atomically.js';
import { canRollBack } from './can-roll-back.js';
import { groupKey, padsSpaces, sortKeys } from './collation-keys.js';
import { CommandChannel } from './command-channel.js';
import { ConnectionSettings } from './connection-settings.js';
import type { Agreement } from './log-in.js';
import { mayChangeSettings } from './session-variables.js';
import { stage } from './stage.js';
import { StagedTables } from './staged-tables.js';
import type { UpstreamLink } from './upstream-link.js';
import type { UpstreamServer } from './upstream-server.js';
import { withoutRows } from './without-rows.js';

const DIAGNOSTICS = /^\s*show\s+(?:warnings|errors|count)\b/i;
const SET_OPERATORS = new Set(['INTERSECT', 'EXCEPT', 'MINUS']);
const ROW_KEYWORDS = new Set(['SELECT', 'WITH', 'VALUES', 'TABLE', '(']);

/** A session on a connection that is logged in: our own, or one that is borrowed from a client between its commands. */
export class UpstreamSession implements Session {
  readonly flavor: 'mariadb' | 'mysql';
  readonly serverVersion: string;
  readonly settings: ConnectionSettings;
  readonly staged = new StagedTables();
  readonly #undropped: string[] = [];
  readonly #server: UpstreamServer;
  readonly #channel: CommandChannel;
  readonly #version: NonNullable<SqlMode['server']>;

  constructor(server: UpstreamServer, link: UpstreamLink, agreement: Agreement) {
    const { serverVersion, connectionId } = link.greeting;
    this.flavor = link.flavor;
    // MariaDB 10 puts this in front of its version, for replicas that read only one digit.
    this.serverVersion = serverVersion.replace(/^5\.5\.5-(?=\d)/, '');
    const [major = 0, minor = 0, patch = 0] = this.serverVersion.split('.').map((part) => Number.parseInt(part, 10));
    this.#version = { version: 10000 * major + 100 * minor + patch, isMariadb: this.flavor === 'mariadb' };
    this.#server = server;
    this.#channel = new CommandChannel(link, agreement, () =>
      server.killQuery(connectionId, this.settings.last?.serverIdentity),
    );
    this.settings = new ConnectionSettings(this.#channel, charsetOfCollationId(agreement.collationId) ?? UTF8);
  }

  /** The flags of the last OK or EOF packet. Whoever relays commands past the session keeps them up to date. */
  get status(): number {
    return this.#channel.status;
  }

  set status(status: number) {
    this.#channel.status = status;
  }

  /** The status flags stand in until the settings are read. A stored program that sets the mode can leave them wrong. */
  get sqlMode(): SqlMode {
    const known = this.settings.isStale ? undefined : this.settings.last;
    const hasFlag = this.flavor === 'mariadb' && !known;
    return {
      ansiQuotes: hasFlag ? this.#has(STATUS.ansiQuotes) : (this.settings.last?.ansiQuotes ?? false),
      noBackslashEscapes: known?.noBackslashEscapes ?? this.#has(STATUS.noBackslashEscapes),
      server: this.#version,
    };
  }

  get inTransaction(): boolean {
    return this.#has(STATUS.inTransaction);
  }

  get autocommit(): boolean {
    return this.#has(STATUS.autocommit);
  }

  /** Leaves the connection as its client had it. */
  async giveBack(): Promise<void> {
    await this.#channel.settled();
    if (this.#channel.isBusy) throw sqlError('unknown', 'A result was left open on the connection');
    await this.settings.restoreResults();
  }

  query(sql: string, options: QueryOptions = {}): Promise<Result> {
    return this.staged.run(sql, (text) => this.#query(text, options));
  }

  async #query(sql: string, { isUnprepared }: QueryOptions): Promise<Result> {
    // On MySQL, any statement of ours would clear the warnings that this one asks for.
    if (this.flavor === 'mysql' && DIAGNOSTICS.test(sql)) return this.#channel.query(Buffer.from(sql));
    const bytes = await this.settings.encode(sql);
    if (!isUnprepared && (await this.#isBetterPrepared(sql))) {
      await this.settings.switchResults('utf8mb4');
      return this.#channel.execute(bytes);
    }
    const isRisky = mayChangeSettings(sql);
    // A SET must find the client's own choice in place, or we could not tell afterwards which is whose.
    if (isRisky && new Lexer(sql).next().keyword === 'SET') await this.giveBack();
    else await this.settings.switchResults('utf8mb4');
    if (isRisky) this.settings.forget();
    const result = await this.#channel.query(bytes);
    // MySQL has no status flag for ANSI_QUOTES.
    if (this.flavor === 'mysql' && result.kind === 'ok' && /sql_mode/i.test(sql)) await this.settings.read();
    return result;
  }

  /** Runs a statement of our own making, which changes no setting for longer than it runs. */
  async run(sql: string | Buffer): Promise<Result> {
    const bytes = await this.settings.encode(sql);
    await this.settings.switchResults('utf8mb4');
    return this.#channel.query(bytes);
  }

  /**
   * Runs a statement that cleans up, again if a KILL QUERY hits it. It never throws: where the session cannot be
   * left clean it is closed, which rolls back and drops temporary tables.
   */
  async cleanUp(sql: string): Promise<void> {
    try {
      await this.run(sql).catch((error: unknown) => {
        if (!isError(error, 'interrupted', 'timeout')) throw error;
        return this.run(sql);
      });
    } catch (error) {
      // 1305 says that the savepoint has gone with its transaction, as after a deadlock.
      if (!isError(error, 'unknownRoutine')) this.#channel.stream.destroy(toSqlError(error));
    }
  }

  /**
   * Drops temporary tables of ours, and never throws. `MAX_UPDATES_PER_HOUR` counts a DROP too. The tables harm nobody,
   * so they then wait for the next call.
   */
  async dropTables(tables: readonly string[]): Promise<void> {
    const all = [...this.#undropped.splice(0), ...tables];
    const sql = `DROP TEMPORARY TABLE IF EXISTS ${all.join(', ')}`;
    try {
      await this.run(sql);
    } catch (error) {
      if (isError(error, 'accountLimit')) this.#undropped.push(...all);
      else await this.cleanUp(sql);
    }
  }

  describe(select: string): Promise<Column[]> {
    return this.staged.run(select, (text) => this.#describe(text));
  }

  async #describe(select: string): Promise<Column[]> {
    const collations = await this.#server.collations(this);
    const bytes = await this.settings.encode(select);
    await this.settings.switchResults(null);
    let definitions = (await this.#isSafeToPrepare(select)) ? await this.#channel.describe(bytes) : undefined;
    definitions ??= await this.#channel.describeEmpty(
      await this.settings.encode(withoutRows(await readTokens(select, this.sqlMode))),
    );
    return definitions.map((definition) => {
      const name = collations.get(definition.collationId) ?? 'binary';
      // Unconverted, the length of a TEXT is the bytes that it holds.
      const column = columnOf(
        definition,
        definition.fieldType === FIELD_TYPE.blob ? 1 : maxBytesOf(charsetNameOf(name)),
      );
      if (familyOf(column.type) !== 'text') return column;
      return { ...column, collation: column.type.name === 'JSON' ? 'utf8mb4_bin' : name };
    });
  }

  /** The user that the client named, and the one that the server took it for. It changes no setting. */
  async userNames(): Promise<string[]> {
    const sql = 'SELECT CAST(USER() AS BINARY), CAST(CURRENT_USER() AS BINARY) LIMIT 1';
    const [row = []] = await readAll(await this.#channel.query(Buffer.from(sql)));
    return row.map((cell) =>
      Buffer.from(cell as Uint8Array)
        .toString()
        .replace(/@[^@]*$/, ''),
    );
  }

  async selectLimit(): Promise<number | undefined> {
    return (await this.settings.read()).selectLimit;
  }

  currentSettings(): Promise<SessionSettings> {
    return this.settings.read();
  }

  stage(columns: readonly Column[], batches: Iterable<Batch>, key?: string): Promise<StagedRows> {
    return stage(this, columns, batches, key);
  }

  groupKey(expression: string, column: Column): string {
    return groupKey(expression, column, this.flavor);
  }

  sortKeys(texts: readonly string[], collation: string): Promise<Buffer[]> {
    return sortKeys(this, texts, collation);
  }

  padsSpaces(collation: string): boolean {
    return padsSpaces(collation);
  }

  canRollBack(table: string): Promise<boolean> {
    return canRollBack(this, table);
  }

  atomically<T>(work: () => Promise<T>, options?: TransactionOptions): Promise<T> {
    return atomically(this, work, options);
  }

  interrupt(): Promise<void> {
    return this.#channel.interrupt();
  }

  async close(): Promise<void> {
    const { stream } = this.#channel;
    const killed = this.#channel.interrupt();
    stream.output.sequence = 0;
    stream.send(Buffer.of(COMMAND.quit));
    stream.close();
    await killed;
  }

  #has(flag: number): boolean {
    return (this.#channel.status & flag) !== 0;
  }

  /** MariaDB 10.11 crashes when it prepares a recursive CTE that has INTERSECT and that the query does not read. */
  async #isSafeToPrepare(sql: string): Promise<boolean> {
    if (this.flavor !== 'mariadb' || !/recursive/i.test(sql)) return true;
    return !(await hasToken(sql, this.sqlMode, ({ keyword }) => SET_OPERATORS.has(keyword)));
  }

  async #isBetterPrepared(sql: string): Promise<boolean> {
    const mode = this.sqlMode;
    if (!ROW_KEYWORDS.has(new Lexer(sql, mode).next().keyword)) return false;
    if (!(await this.#isSafeToPrepare(sql))) return false;
    return !sql.includes('?') || !(await hasToken(sql, mode, ({ keyword }) => keyword === '?'));
  }
}
