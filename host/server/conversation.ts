import type { Session } from '../../core/backend.js';
import type { Charset } from '../../core/charset.js';
import { incidentOf, type SqlError, sqlError, toSqlError } from '../../core/errors.js';
import { runInTurns } from '../../core/pausable.js';
import { eachResult, okResult, type Result, type RowsResult } from '../../core/result.js';
import { Lexer } from '../../core/sql/lexer.js';
import { findStatementEnd } from '../../core/sql/statement-end.js';
import type { ResultFormat } from '../../protocol/column-definition.js';
import { CAPABILITY, STATUS } from '../../protocol/constants.js';
import { writeEof, writeError, writeOk } from '../../protocol/status-packets.js';
import type { GuardedSession, RoutineSession } from '../engine/routine-session.js';
import type { Client } from './client.js';
import { HeldCommands } from './held-commands.js';
import { sendRows, waitForClient } from './result-sender.js';

/** A statement that rowhook is answering itself. */
export interface Running {
  readonly sql: string;
  readonly startedAt: number;
  readonly controller: AbortController;
}

export interface AnswerOptions {
  readonly isBinary?: boolean;
  /** Another statement of the same command follows. */
  readonly hasMore?: boolean;
  /** Takes the rows and writes the answer, in place of sending them. */
  readonly keepRows?: ((result: RowsResult, signal: AbortSignal) => Promise<void>) | undefined;
}

/** All clients of a listener. One that has not logged in yet has no conversation. */
export type Peers = ReadonlyMap<Client, Conversation | undefined>;

/** The commands of a client that has logged in: what is the same on both backends. */
export abstract class Conversation {
  readonly client: Client;
  readonly peers: Peers;
  running: Running | undefined;
  abstract readonly session: Session;
  abstract routines: RoutineSession;
  abstract readonly clientCharset: Charset;
  abstract readonly resultsCharset: Charset;
  /** The flags for an OK or EOF packet of ours. */
  abstract readonly status: number;
  /** Connection ids are unique among the conversations that have the same value here. */
  abstract readonly server: object;
  protected abstract readonly prepared: { readonly heldBytes: number };
  protected allowsMultiStatements: boolean;
  #isHandling = false;
  #held: HeldCommands | undefined;

  constructor(client: Client, peers: Peers) {
    this.client = client;
    this.peers = peers;
    this.allowsMultiStatements = (client.capabilities.flags & CAPABILITY.multiStatements) !== 0;
    client.stream.ended.then(() => this.abort(sqlError('connectionKilled', 'Connection was killed')));
  }

  /** Takes the command that `client.stream.input` is at. It returns a promise only if it must wait for something. */
  protected abstract handle(): Promise<unknown> | undefined;
  /** Runs one statement of a script and answers it. False if it failed. */
  protected abstract runStatement(sql: string, hasMore: boolean): Promise<boolean>;
  abstract currentDatabase(): Promise<string | undefined>;
  abstract close(): Promise<void>;

  get isBusy(): boolean {
    return this.#isHandling;
  }

  get inTransaction(): boolean {
    return (this.status & STATUS.inTransaction) !== 0;
  }

  get format(): ResultFormat {
    const { capabilities } = this.client;
    return { capabilities, charset: this.resultsCharset, hasJsonType: this.session.flavor === 'mysql' };
  }

  /** Serves commands until the connection ends, which it reports by throwing. */
  async serve(): Promise<never> {
    const { client } = this;
    const { stream, context } = client;
    const held = new HeldCommands(context.routines.budget, (reason) => this.#giveWay(reason));
    this.#held = held;
    try {
      for (;;) {
        while (!stream.input.next()) {
          held.setWaiting(this.prepared.heldBytes, stream.input.pendingBytes);
          await stream.more();
        }
        stream.output.sequence = (stream.input.sequence + 1) & 0xff;
        context.counts.commands++;
        this.#isHandling = true;
        const handling = this.handle();
        if (handling) {
          await handling;
          stream.flush();
          await waitForClient(client);
        }
        this.#isHandling = false;
        client.activeAt = performance.now();
      }
    } finally {
      held.release();
    }
  }

  /** The memory of this connection's commands is needed elsewhere. */
  #giveWay(reason: SqlError): void {
    const { client } = this;
    if (this.running) {
      this.abort(reason);
      return;
    }
    client.context.log.warn({ ...client.logFields, code: reason.code }, 'connection dropped');
    // In the middle of a relayed answer, an error packet would be read as data.
    if (this.isBusy) client.stream.close();
    else client.dismiss(reason);
  }

  /** Ends the running statement, if there is one, with this error. */
  abort(reason: SqlError): void {
    if (!this.running || this.running.controller.signal.aborted) return;
    this.running.controller.abort(reason);
    this.session.interrupt().catch(() => {});
  }

  /** Runs a statement and writes its result or its error. False if it failed. */
  async answer(
    sql: string,
    run: (signal: AbortSignal) => Promise<Result>,
    { isBinary = false, hasMore = false, keepRows }: AnswerOptions = {},
  ): Promise<boolean> {
    const { client } = this;
    const { output } = client.stream;
    const controller = new AbortController();
    const { signal } = controller;
    const status = (): number => this.status | (hasMore ? STATUS.moreResults : 0);
    this.running = { sql, startedAt: performance.now(), controller };
    try {
      if (client.stream.hasEnded) throw sqlError('connectionKilled', 'Connection was killed');
      this.#held?.setRunning(sql.length);
      for await (const result of eachResult(await run(signal))) {
        if (result.kind === 'ok') writeOk(output, { result, status: status() });
        else if (keepRows) await keepRows(result, signal);
        else {
          await sendRows(client, result, { ...this.format, isBinary, status: status() }, signal);
          // Closing may end a transaction, which the status must show.
          if (!result.next) await result.close();
          const more = result.next ? STATUS.moreResults : 0;
          writeEof(output, client.capabilities, status() | more, result.warningCount);
        }
      }
      return true;
    } catch (error) {
      this.fail(signal.aborted ? signal.reason : error);
      return false;
    } finally {
      this.running = undefined;
    }
  }

  succeed(): void {
    writeOk(this.client.stream.output, { result: okResult(), status: this.status });
  }

  fail(thrown: unknown): void {
    const { context, stream, logFields } = this.client;
    const error = toSqlError(thrown);
    const incident = incidentOf(error);
    if (incident) context.log.error({ ...logFields, ...incident }, 'internal error');
    else context.log.debug({ ...logFields, code: error.code }, 'statement failed');
    stream.output.abandon();
    writeError(stream.output, error, () => this.resultsCharset);
  }

  protected attachRoutines(): GuardedSession {
    return this.client.context.routines.attach(this.session, (reason) => this.abort(reason), this.client.user ?? '');
  }

  /** Runs statements one by one, up to the first that fails. Each may change how the rest is to be read. */
  protected async runScript(script: string): Promise<void> {
    let sql = script;
    let charset = this.clientCharset;
    for (let start = 0; ; ) {
      const { end, next } = await runInTurns(findStatementEnd(sql, start, this.session.sqlMode));
      const hasMore = hasStatementAt(sql, next, this.session);
      if (!(await this.runStatement(sql.slice(start, end).trimStart(), hasMore)) || !hasMore) return;
      this.client.stream.flush();
      await waitForClient(this.client);
      start = next;
      if (charset !== this.clientCharset) {
        sql = this.clientCharset.decode(charset.encode(sql.slice(next)));
        charset = this.clientCharset;
        start = 0;
      }
    }
  }

  /** The text without its closing semicolon, or undefined if it holds several statements. */
  protected async soleStatement(sql: string): Promise<string | undefined> {
    if (!sql.includes(';')) return sql;
    const { end, next } = await runInTurns(findStatementEnd(sql, 0, this.session.sqlMode));
    return hasStatementAt(sql, next, this.session) ? undefined : sql.slice(0, end);
  }
}

function hasStatementAt(sql: string, start: number, { sqlMode }: Session): boolean {
  const lexer = new Lexer(sql, sqlMode, start);
  let token = lexer.next();
  while (token.keyword === ';') token = lexer.next();
  return token.kind !== 'end';
}
