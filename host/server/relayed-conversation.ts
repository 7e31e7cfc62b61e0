import { isAscii } from 'node:buffer';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { mayChangeSettings } from '../../backends/upstream/session-variables.js';
import type { UpstreamLink } from '../../backends/upstream/upstream-link.js';
import type { UpstreamServer } from '../../backends/upstream/upstream-server.js';
import { UpstreamSession } from '../../backends/upstream/upstream-session.js';
import type { Charset } from '../../core/charset.js';
import { isError, sqlError } from '../../core/errors.js';
import { runInTurns } from '../../core/pausable.js';
import type { Result } from '../../core/result.js';
import { SHORT_STATEMENT } from '../../core/sql/read-tokens.js';
import { findStatements } from '../../core/sql/statement-end.js';
import { COMMAND, LAST_STATEMENT, STATUS } from '../../protocol/constants.js';
import type { GuardedSession } from '../engine/routine-session.js';
import type { Client } from './client.js';
import { controlStatement, mightBeControl } from './control-statement.js';
import { Conversation, type Peers } from './conversation.js';
import { PreparedStatements, STATEMENT_COMMANDS } from './prepared-statements.js';
import { kill, killTarget, neighbours, upstreamProcessList } from './process-list.js';
import { Relay } from './relay.js';
import { type RelayedLogin, relayChangeUser } from './relayed-login.js';

/** MariaDB's ids stay below this, and MySQL's would after billions of statements on one connection. */
const FIRST_OWN_STATEMENT = 0xc0000000;
const STATEMENTS_PER_TURN = 200;
const LASTING_STATUS =
  STATUS.inTransaction |
  STATUS.autocommit |
  STATUS.noBackslashEscapes |
  STATUS.inReadOnlyTransaction |
  STATUS.ansiQuotes;

/** They read no row and run no code, so rules do not matter to them. */
const HARMLESS_COMMANDS: ReadonlySet<number> = new Set([
  ...[COMMAND.quit, COMMAND.ping, COMMAND.statistics, COMMAND.initDatabase, COMMAND.fieldList, COMMAND.setOption],
  ...[COMMAND.changeUser, COMMAND.resetConnection, COMMAND.processKill],
  ...[COMMAND.sendLongData, COMMAND.resetStatement, COMMAND.closeStatement],
]);

/** A client in front of an upstream. Its commands pass through, but for those that might be ours. */
export class RelayedConversation extends Conversation {
  readonly session: UpstreamSession;
  readonly server: UpstreamServer;
  routines: GuardedSession;
  readonly #link: UpstreamLink;
  readonly #relay: Relay;
  protected readonly prepared: PreparedStatements;
  #isLastPreparedOurs = false;
  #hasPreparedSettings = false;

  constructor(client: Client, peers: Peers, { server, link, login, status }: RelayedLogin) {
    super(client, peers);
    this.server = server;
    this.#link = link;
    this.session = new UpstreamSession(server, link, { ...login, status });
    this.routines = this.attachRoutines();
    this.prepared = new PreparedStatements(this, FIRST_OWN_STATEMENT, (sql, signal) => this.#runPrepared(sql, signal));
    this.#relay = new Relay(client, link, this.session);
    link.stream.ended.then(() => {
      const { cause } = link.stream;
      // Past MAX_QUERIES_PER_HOUR a plan cannot be rolled back, except by hanging up.
      if (isError(cause, 'accountLimit')) this.abort(cause);
      else this.abort(sqlError('networkRead', `Lost the connection to the upstream at ${link.address.label}`));
    });
  }

  get clientCharset(): Charset {
    return this.session.settings.clientCharset;
  }

  get resultsCharset(): Charset {
    return this.session.settings.resultsCharset;
  }

  get status(): number {
    return this.#relay.status & LASTING_STATUS;
  }

  override get isBusy(): boolean {
    return super.isBusy || !this.#relay.tracker.isIdle;
  }

  async currentDatabase(): Promise<string | undefined> {
    return (await this.session.settings.read()).database;
  }

  async close(): Promise<void> {
    this.prepared.clear();
    if (this.#relay.tracker.isIdle) await this.session.close();
    else this.#link.stream.close();
  }

  protected handle(): Promise<unknown> | undefined {
    const { input } = this.client.stream;
    const { data, start, end } = input;
    if (this.#relay.tracker.wantsFile || start === end) return this.#relay.forward();
    const command = data[start]!;
    const id = end - start >= 5 ? data.readUInt32LE(start + 1) : 0;
    const isForOurs = STATEMENT_COMMANDS.has(command) && this.#isOwnStatement(id);
    if (this.routines.isFree || isForOurs || HARMLESS_COMMANDS.has(command)) return this.#dispatch(command, id);
    return this.#guard(command, id);
  }

  #isOwnStatement(id: number): boolean {
    return id === LAST_STATEMENT ? this.#isLastPreparedOurs : id >= FIRST_OWN_STATEMENT;
  }

  /** For an account that may be under rules. */
  async #guard(command: number, id: number): Promise<void> {
    const payload = this.client.stream.input.payload();
    const isFree = await this.#borrow(async () => {
      if (!(await this.routines.isRuled())) return true;
      await this.#answerUnderRules(command, payload);
      return false;
    });
    if (isFree) await this.#dispatch(command, id);
  }

  async #answerUnderRules(command: number, payload: Buffer): Promise<unknown> {
    if (STATEMENT_COMMANDS.has(command)) {
      throw sqlError(
        'needsPreparing',
        'The statement was prepared before a rule applied to this account: prepare it again',
      );
    }
    if (command !== COMMAND.query && command !== COMMAND.prepare) {
      throw this.routines.refuse(`the protocol command ${command}`);
    }
    if (command === COMMAND.prepare) {
      this.prepared.forgetLast();
      this.#isLastPreparedOurs = true;
    }
    await this.session.settings.read();
    const text = this.clientCharset.decode(payload.subarray(1));
    const sql = await this.soleStatement(text);
    if (command === COMMAND.prepare)
      return this.prepared.prepare(sql ?? text, (named) => this.routines.describe(named));
    return sql === undefined && this.allowsMultiStatements
      ? this.runScript(text)
      : this.runStatement(sql ?? text, false);
  }

  #dispatch(command: number, id: number): Promise<unknown> | undefined {
    const { input } = this.client.stream;
    const { data, start, end } = input;
    switch (command) {
      case COMMAND.query:
      case COMMAND.prepare: {
        const sql = this.clientCharset.decode(data.subarray(start + 1, end));
        if (this.routines.mightClaim(sql) || mightBeControl(sql))
          return this.#lookOrForward(command, input.payload(), sql);
        this.#notePassed(command, sql);
        break;
      }
      case COMMAND.initDatabase:
        this.session.settings.forget();
        break;
      case COMMAND.setOption:
        if (data[start + 1]! <= 1) this.allowsMultiStatements = data[start + 1] === 0;
        break;
      case COMMAND.quit:
        return this.#borrow(() => this.session.close());
      case COMMAND.changeUser:
        return this.#borrow(() => this.#changeUser(input.payload()));
      case COMMAND.resetConnection:
        return this.#borrow(() => this.#reset(input.payload()));
      case COMMAND.processKill:
        return this.#borrow(() => this.#kill(input.payload(), id, false));
      default:
        if (!STATEMENT_COMMANDS.has(command)) break;
        if (this.#isOwnStatement(id)) {
          return this.#borrow(() => this.prepared.handle(input.payload()));
        }
        if (command === COMMAND.execute || command === COMMAND.bulkExecute) this.routines.passed();
        if (this.#hasPreparedSettings) this.session.settings.forget();
    }
    return this.#relay.forward();
  }

  protected async runStatement(given: string, hasMore: boolean): Promise<boolean> {
    const sql = await this.#textToRelay(given);
    if (sql === undefined) return this.#runOurs(given, hasMore);
    const payload = Buffer.concat([Buffer.of(COMMAND.query), this.clientCharset.encode(sql)]);
    const control = controlStatement(sql, this.session.sqlMode);
    if (control?.kind === 'processList' && this.#hasRunningNeighbour()) {
      this.routines.passed();
      return this.answer(sql, () => upstreamProcessList(this, control.isFull), { hasMore });
    }
    const id = control?.kind === 'kill' && this.#hasRunningNeighbour() ? await killTarget(this, control.target) : 0;
    this.#notePassed(COMMAND.query, sql, false);
    const succeeded = await this.#kill(payload, id, control?.kind === 'kill' && control.isQueryOnly, hasMore);
    if (succeeded && hasMore && mayChangeSettings(sql)) await this.session.settings.read();
    return succeeded;
  }

  /** Undefined if the statement is ours. */
  async #textToRelay(sql: string): Promise<string | undefined> {
    const { routines } = this;
    if (!routines.isFree && (await routines.isRuled())) return routines.relayedText(sql);
    return routines.mightClaim(sql) && (await routines.claims(sql)) ? undefined : sql;
  }

  /** Runs `work` on the upstream connection. Its error is the answer to the command. */
  #borrow<T>(work: () => Promise<T>): Promise<T | undefined> {
    return this.#relay.lend(() =>
      work().catch((error: unknown) => {
        this.fail(error);
        return undefined;
      }),
    );
  }

  async #lookOrForward(command: number, payload: Buffer, guess: string): Promise<void> {
    if (await this.#borrow(() => this.#look(command, payload, guess))) await this.#relay.forward();
  }

  /** Answers a text that might be ours, or returns true if it is the upstream's. `guess` is the text in the last known character set. */
  async #look(command: number, payload: Buffer, guess: string): Promise<boolean> {
    const { session } = this;
    if (command === COMMAND.prepare) this.prepared.forgetLast();
    this.#isLastPreparedOurs ||= command === COMMAND.prepare;
    // Asking the server would change FOUND_ROWS() and the like, so it waits for a text that depends on the answer.
    const bytes = payload.subarray(1);
    const guessedCharset = this.clientCharset;
    if (!isAscii(bytes) || (session.flavor === 'mysql' && bytes.includes('"'))) await session.settings.read();
    const text = this.clientCharset === guessedCharset ? guess : this.clientCharset.decode(bytes);
    if (text.length > SHORT_STATEMENT) await nextTurn();
    const sql = await this.soleStatement(text);
    if (sql !== undefined && this.routines.mightClaim(sql) && (await this.routines.claims(sql))) {
      if (command === COMMAND.query) await this.#runOurs(sql, false);
      else await this.prepared.prepare(sql, (named) => this.routines.describe(named));
      return false;
    }
    if (command === COMMAND.query && (await this.#needsSplitting(text, sql))) {
      await this.runScript(text);
      return false;
    }
    this.#notePassed(command, text);
    return true;
  }

  async #needsSplitting(text: string, sole: string | undefined): Promise<boolean> {
    const { sqlMode } = this.session;
    if (sole === undefined && !this.allowsMultiStatements) return false;
    const statements = sole === undefined ? await runInTurns(findStatements(text, sqlMode)) : [sole];
    for (const [index, sql] of statements.entries()) {
      if ((index + 1) % STATEMENTS_PER_TURN === 0) await nextTurn();
      if (controlStatement(sql, sqlMode) && this.#hasRunningNeighbour()) return true;
      if (sole === undefined && this.routines.mightClaim(sql) && (await this.routines.claims(sql))) return true;
    }
    return false;
  }

  #runOurs(sql: string, hasMore: boolean): Promise<boolean> {
    const run = async (signal: AbortSignal): Promise<Result> => {
      await this.session.settings.checkCharsets();
      return this.routines.run(sql, signal);
    };
    return this.answer(sql, run, { hasMore });
  }

  /** Its routine may have been dropped since it was prepared. */
  async #runPrepared(sql: string, signal: AbortSignal): Promise<Result> {
    await this.session.settings.checkCharsets();
    if (await this.routines.claims(sql)) return this.routines.run(sql, signal);
    this.routines.passed();
    return this.session.query(sql);
  }

  #notePassed(command: number, sql: string, mayBeScript = this.allowsMultiStatements): void {
    this.routines.passed();
    if (command === COMMAND.prepare) {
      this.#isLastPreparedOurs = false;
      this.#hasPreparedSettings ||= mayChangeSettings(sql);
    } else if (mayChangeSettings(sql) || (mayBeScript && sql.includes(';'))) this.session.settings.forget(sql);
  }

  #hasRunningNeighbour(): boolean {
    return [...neighbours(this).values()].some(({ running }) => running);
  }

  /** The upstream decides who may kill whom. Only when it agrees is the victim's routine stopped. */
  async #kill(payload: Buffer, id: number, isQueryOnly: boolean, hasMore = false): Promise<boolean> {
    const victim = id > 0 ? neighbours(this).get(id) : undefined;
    const succeeded = await this.#relay.exchange(payload, hasMore);
    if (succeeded && victim && victim !== this) kill(victim, isQueryOnly);
    return succeeded;
  }

  async #reset(payload: Buffer): Promise<void> {
    if (await this.#relay.exchange(payload)) this.#startAfresh();
  }

  async #changeUser(payload: Buffer): Promise<void> {
    this.session.status = await relayChangeUser(this.client, { server: this.server, link: this.#link }, payload);
    this.#startAfresh();
  }

  #startAfresh(): void {
    this.session.settings.forget();
    this.prepared.clear();
    this.#hasPreparedSettings = false;
    this.routines = this.attachRoutines();
  }
}
