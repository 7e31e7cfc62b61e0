import type { EmbeddedBackend, EmbeddedSession } from '../../backends/embedded/index.js';
import { type Charset, charsetNamed, charsetOfCollationId, UTF8 } from '../../core/charset.js';
import type { Column } from '../../core/column.js';
import { isError, sqlError, toSqlError } from '../../core/errors.js';
import { okResult, type Result } from '../../core/result.js';
import { Lexer } from '../../core/sql/lexer.js';
import { quoteName } from '../../core/sql/quote.js';
import { ByteReader } from '../../protocol/byte-reader.js';
import { beginColumnDefinition } from '../../protocol/column-definition.js';
import { CAPABILITY, COMMAND, NULL_CELL, STATUS } from '../../protocol/constants.js';
import { type Credentials, readChangeUser } from '../../protocol/handshake.js';
import { writeEof } from '../../protocol/status-packets.js';
import type { RoutineSession } from '../engine/routine-session.js';
import type { Client } from './client.js';
import { type ControlStatement, controlStatement } from './control-statement.js';
import { Conversation, type Peers } from './conversation.js';
import { authenticate, embeddedGreeting } from './embedded-login.js';
import { PreparedStatements, STATEMENT_COMMANDS } from './prepared-statements.js';
import { kill, killTarget, neighbours, ownProcessList } from './process-list.js';

const SELECT_STARTS = new Set(['SELECT', 'WITH', '(']);

/** A client of the embedded database. rowhook answers every command itself. */
export class EmbeddedConversation extends Conversation {
  readonly session: EmbeddedSession;
  readonly server: EmbeddedBackend;
  routines: RoutineSession;
  readonly #scramble: Buffer;
  protected readonly prepared: PreparedStatements = new PreparedStatements(this, 1, (sql, signal) =>
    this.#run(sql, signal),
  );
  #loginCharset = UTF8;

  private constructor(
    client: Client,
    peers: Peers,
    backend: EmbeddedBackend,
    session: EmbeddedSession,
    scramble: Buffer,
  ) {
    super(client, peers);
    this.server = backend;
    this.session = session;
    this.#scramble = scramble;
    this.routines = this.attachRoutines();
  }

  static async logIn(
    client: Client,
    peers: Peers,
    backend: EmbeddedBackend,
    connectionId: number,
  ): Promise<EmbeddedConversation> {
    const greeting = embeddedGreeting(backend.serverVersion, connectionId);
    const login = await client.greet(greeting);
    await authenticate(client, login, greeting.scramble, backend.password);
    const foundRows = (login.capabilities.flags & CAPABILITY.foundRows) !== 0;
    const session = await backend.connect({ connectionId, foundRows, clientAttributes: login.attributes });
    try {
      const conversation = new EmbeddedConversation(client, peers, backend, session, greeting.scramble);
      conversation.#adopt(login);
      conversation.succeed();
      client.stream.flush();
      return conversation;
    } catch (error) {
      await session.close();
      throw error;
    }
  }

  get clientCharset(): Charset {
    return charsetNamed(this.session.clientCharset);
  }

  get resultsCharset(): Charset {
    return charsetNamed(this.session.resultsCharset ?? null);
  }

  get status(): number {
    const { inTransaction, autocommit, sqlMode } = this.session;
    return (
      (inTransaction ? STATUS.inTransaction : 0) |
      (autocommit ? STATUS.autocommit : 0) |
      (sqlMode.noBackslashEscapes ? STATUS.noBackslashEscapes : 0)
    );
  }

  async currentDatabase(): Promise<string | undefined> {
    return this.session.database;
  }

  close(): Promise<void> {
    this.prepared.clear();
    return this.session.close();
  }

  protected async handle(): Promise<void> {
    await this.#dispatch(this.client.stream.input.payload()).catch((thrown: unknown) => {
      const error = toSqlError(thrown);
      this.routines.passed();
      this.session.noteError(error);
      this.fail(error);
    });
  }

  protected runStatement(sql: string, hasMore: boolean): Promise<boolean> {
    return this.answer(sql, (signal) => this.#run(sql, signal), { hasMore });
  }

  async #dispatch(payload: Buffer): Promise<unknown> {
    const { stream, capabilities } = this.client;
    const reader = new ByteReader(payload, 1);
    const command = payload[0] ?? 0;
    if (STATEMENT_COMMANDS.has(command)) return this.prepared.handle(payload);
    switch (command) {
      case COMMAND.query: {
        const text = this.clientCharset.decode(reader.rest());
        const sql = await this.soleStatement(text);
        if (sql === undefined && this.allowsMultiStatements) return this.runScript(text);
        return this.runStatement(sql ?? refuseScript(), false);
      }
      case COMMAND.prepare: {
        this.prepared.forgetLast();
        const sql = (await this.soleStatement(this.clientCharset.decode(reader.rest()))) ?? refuseScript();
        return this.prepared.prepare(sql, (named) => this.#describe(named));
      }
      case COMMAND.quit:
        return stream.close();
      case COMMAND.initDatabase:
        this.session.use(this.clientCharset.decode(reader.rest()));
        return this.succeed();
      case COMMAND.ping:
      case COMMAND.refresh:
        return this.succeed();
      case COMMAND.fieldList:
        return this.#listFields(this.clientCharset.decode(reader.terminated()));
      case COMMAND.statistics:
        return stream.output.packet(Buffer.from(this.#statistics()));
      case COMMAND.processInfo:
        return this.runStatement('SHOW PROCESSLIST', false);
      case COMMAND.processKill:
        return this.runStatement(`KILL ${reader.uint(4)}`, false);
      case COMMAND.shutdown:
        await this.#control({ kind: 'shutdown' });
        return writeEof(stream.output, capabilities, this.status);
      case COMMAND.setOption:
        this.allowsMultiStatements = reader.uint(2) === 0;
        return writeEof(stream.output, capabilities, this.status);
      case COMMAND.debug:
        return writeEof(stream.output, capabilities, this.status);
      case COMMAND.resetConnection:
        await this.#reset();
        return this.succeed();
      case COMMAND.changeUser:
        return this.#changeUser(readChangeUser(payload, capabilities));
      default:
        throw sqlError('unknownCommand', 'Unknown command');
    }
  }

  async #run(sql: string, signal: AbortSignal): Promise<Result> {
    if (this.routines.mightClaim(sql) && (await this.routines.claims(sql))) return this.routines.run(sql, signal);
    this.routines.passed();
    signal.throwIfAborted();
    const control = controlStatement(sql, this.session.sqlMode);
    return control ? this.#control(control) : this.session.query(sql);
  }

  async #describe(sql: string): Promise<readonly Column[]> {
    if (this.routines.mightClaim(sql) && (await this.routines.claims(sql))) return this.routines.describe(sql);
    return SELECT_STARTS.has(new Lexer(sql, this.session.sqlMode).next().keyword) ? this.session.describe(sql) : [];
  }

  async #control(statement: ControlStatement): Promise<Result> {
    if (statement.kind === 'processList') return ownProcessList(this, statement.isFull);
    if (statement.kind === 'shutdown') {
      this.client.context.close();
      return okResult();
    }
    const id = await killTarget(this, statement.target);
    const victim = neighbours(this).get(id);
    if (!victim) throw sqlError('unknownThread', `Unknown thread id: ${id}`);
    if (victim === this && statement.isQueryOnly) throw sqlError('interrupted', 'Query execution was interrupted');
    if (victim === this) this.client.dismiss(sqlError('connectionKilled', 'Connection was killed'));
    else kill(victim, statement.isQueryOnly);
    return okResult();
  }

  async #listFields(table: string): Promise<void> {
    const { stream, capabilities } = this.client;
    for (const column of await this.session.describe(`SELECT * FROM ${quoteName(table)}`)) {
      beginColumnDefinition(stream.output, column, this.format).uint(NULL_CELL, 1).end();
    }
    writeEof(stream.output, capabilities, this.status);
  }

  #statistics(): string {
    const { startedAt, openConnections, counts } = this.client.context;
    const seconds = (performance.now() - startedAt) / 1000;
    const rate = (counts.commands / seconds).toFixed(3);
    return `Uptime: ${Math.floor(seconds)}  Threads: ${openConnections}  Questions: ${counts.commands}  Queries per second avg: ${rate}`;
  }

  #adopt({ collationId, database }: Credentials): void {
    this.#loginCharset = charsetOfCollationId(collationId) ?? UTF8;
    this.session.setNames(this.#loginCharset.name);
    if (database.length > 0) this.session.use(this.#loginCharset.decode(database));
  }

  async #reset(): Promise<void> {
    await this.session.reset();
    this.session.setNames(this.#loginCharset.name);
    this.prepared.clear();
    this.routines = this.attachRoutines();
  }

  async #changeUser(credentials: Credentials): Promise<void> {
    await this.#reset();
    try {
      await authenticate(this.client, credentials, this.#scramble, this.server.password);
    } catch (error) {
      if (isError(error, 'accessDenied')) this.client.context.counts.failedLogins++;
      return this.client.dismiss(toSqlError(error));
    }
    this.#adopt(credentials);
    this.succeed();
  }
}

function refuseScript(): never {
  throw sqlError('syntax', 'You have an error in your SQL syntax: several statements were sent where one is allowed');
}
