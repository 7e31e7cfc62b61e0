import { isError, notSupported, sqlError } from '../../core/errors.js';
import type { OkResult, Result } from '../../core/result.js';
import { ByteReader } from '../../protocol/byte-reader.js';
import { type ColumnDefinition, readColumnDefinition } from '../../protocol/column-definition.js';
import {
  CAPABILITY,
  type Capabilities,
  COMMAND,
  HEADER,
  LAST_STATEMENT,
  MARIADB_CAPABILITY,
  STATUS,
} from '../../protocol/constants.js';
import type { PacketStream } from '../../protocol/packet-stream.js';
import type { PacketWriter } from '../../protocol/packet-writer.js';
import { RowDecoder } from '../../protocol/row-decoder.js';
import { isProgress, readCompletion, readError } from '../../protocol/status-packets.js';
import type { Agreement } from './log-in.js';
import type { UpstreamLink } from './upstream-link.js';
import { type RowSource, UpstreamRows } from './upstream-rows.js';

interface Prepared {
  readonly id: number;
  readonly definitions: readonly ColumnDefinition[];
}

function isUnpreparable(error: unknown): boolean {
  return isError(error, 'cannotPrepare', 'tooManyStatements', 'unknownCommand');
}

/** Sends statements on a connection that is logged in, one at a time, and reads their answers. */
export class CommandChannel implements RowSource {
  readonly stream: PacketStream;
  /** The flags of the last OK or EOF packet. */
  status: number;
  isBusy = false;
  isInterrupted = false;
  readonly #capabilities: Capabilities;
  readonly #canPipeline: boolean;
  readonly #isMysql: boolean;
  readonly #killQuery: () => Promise<void>;
  #killing: Promise<void> | undefined;

  constructor(link: UpstreamLink, agreement: Agreement, killQuery: () => Promise<void>) {
    this.stream = link.stream;
    this.status = agreement.status;
    this.#capabilities = agreement.capabilities;
    // Servers with bulk operations also know LAST_STATEMENT. Proxies that only claim to be MariaDB have neither.
    this.#canPipeline = (link.greeting.capabilities.mariadb & MARIADB_CAPABILITY.bulkOperations) !== 0;
    this.#isMysql = link.flavor === 'mysql';
    this.#killQuery = killQuery;
  }

  /** Runs a statement over the text protocol. */
  query(sql: Buffer): Promise<Result> {
    return this.#exclusively(() => this.#query(sql));
  }

  /** Runs a statement over the binary protocol, whose rows cost the server far less. */
  execute(sql: Buffer): Promise<Result> {
    return this.#exclusively(async () => {
      this.#command(COMMAND.prepare).bytes(sql).end();
      if (this.#canPipeline) this.#writeExecute(LAST_STATEMENT);
      this.stream.flush();
      let prepared: Prepared;
      try {
        prepared = await this.#readPrepared();
      } catch (error) {
        if (this.#canPipeline && !this.stream.hasEnded) await this.#read();
        if (isUnpreparable(error)) return this.#query(sql);
        throw error;
      }
      if (!this.#canPipeline) this.#writeExecute(prepared.id);
      this.#close(prepared);
      return this.#readResult(prepared.definitions);
    });
  }

  /** The columns of a statement, without running it. Undefined if the server cannot prepare it. */
  async describe(sql: Buffer): Promise<readonly ColumnDefinition[] | undefined> {
    await this.#begin();
    try {
      this.#command(COMMAND.prepare).bytes(sql).end();
      this.stream.flush();
      const prepared = await this.#readPrepared();
      this.#close(prepared);
      return prepared.definitions;
    } catch (error) {
      if (isUnpreparable(error)) return undefined;
      throw error;
    } finally {
      this.isBusy = false;
    }
  }

  /** The columns of a query that has no rows. */
  async describeEmpty(sql: Buffer): Promise<readonly ColumnDefinition[]> {
    await this.#begin();
    try {
      this.#command(COMMAND.query).bytes(sql).end();
      this.stream.flush();
      const definitions = await this.#readDefinitions(new ByteReader(await this.#readOrThrow()).length());
      this.#complete(await this.#readOrThrow());
      return definitions;
    } finally {
      this.isBusy = false;
    }
  }

  interrupt(): Promise<void> {
    if (!this.isBusy) return Promise.resolve();
    this.isInterrupted = true;
    this.#killing ??= this.#killQuery().finally(() => {
      this.#killing = undefined;
    });
    return this.#killing;
  }

  /** Waits until no KILL is on its way, since it would hit the next statement. */
  async settled(): Promise<void> {
    await this.#killing;
  }

  endRows(last: Buffer): { warningCount: number; hasMore: boolean } {
    this.isBusy = false;
    if (last[0] === HEADER.error) throw readError(last);
    const { warningCount } = this.#complete(last);
    this.isBusy = (this.status & STATUS.moreResults) !== 0;
    return { warningCount, hasMore: this.isBusy };
  }

  nextResult(): Promise<Result> {
    return this.#busyWhileRowsAreOpen(() => this.#readResult());
  }

  async #begin(): Promise<void> {
    if (this.#killing) await this.#killing;
    if (this.stream.hasEnded) await this.stream.more();
    if (this.isBusy) throw sqlError('unknown', 'A statement was sent before the result of the last one was closed');
    this.isBusy = true;
    this.isInterrupted = false;
  }

  async #exclusively(run: () => Promise<Result>): Promise<Result> {
    await this.#begin();
    return this.#busyWhileRowsAreOpen(run);
  }

  async #busyWhileRowsAreOpen(run: () => Promise<Result>): Promise<Result> {
    let result: Result | undefined;
    try {
      result = await run();
      return result;
    } finally {
      this.isBusy = result?.kind === 'rows';
    }
  }

  #query(sql: Buffer): Promise<Result> {
    this.#command(COMMAND.query).bytes(sql).end();
    this.stream.flush();
    return this.#readResult();
  }

  #command(command: number): PacketWriter {
    this.stream.output.sequence = 0;
    return this.stream.output.begin().uint(command, 1);
  }

  #writeExecute(id: number): void {
    this.#command(COMMAND.execute).uint(id, 4).uint(0, 1).uint(1, 4).end();
  }

  #close({ id }: Prepared): void {
    this.#command(COMMAND.closeStatement).uint(id, 4).end();
    this.stream.flush();
  }

  async #read(): Promise<Buffer> {
    for (;;) {
      const payload = await this.stream.read();
      if (!isProgress(payload)) return payload;
    }
  }

  async #readOrThrow(): Promise<Buffer> {
    const payload = await this.#read();
    if (payload[0] === HEADER.error) throw readError(payload);
    return payload;
  }

  async #readPrepared(): Promise<Prepared> {
    const reader = new ByteReader(await this.#readOrThrow(), 1);
    const id = reader.uint(4);
    const columnCount = reader.uint(2);
    const parameterCount = reader.uint(2);
    if (parameterCount > 0) await this.#readDefinitions(parameterCount);
    return { id, definitions: columnCount > 0 ? await this.#readDefinitions(columnCount) : [] };
  }

  async #readDefinitions(count: number): Promise<ColumnDefinition[]> {
    const definitions: ColumnDefinition[] = [];
    while (definitions.length < count) {
      definitions.push(readColumnDefinition(await this.#readOrThrow(), this.#capabilities));
    }
    if (!(this.#capabilities.flags & CAPABILITY.deprecateEof)) await this.#readOrThrow();
    return definitions;
  }

  /** `prepared` holds the columns of a prepared statement, which MariaDB may not send again. */
  async #readResult(prepared?: readonly ColumnDefinition[]): Promise<Result> {
    const first = await this.#readOrThrow();
    if (first[0] === HEADER.ok) {
      const result = this.#complete(first);
      return this.status & STATUS.moreResults ? this.#readResult() : result;
    }
    if (first[0] === HEADER.localFile) {
      this.stream.send(Buffer.alloc(0));
      await this.#read();
      throw notSupported('LOAD DATA LOCAL here', 'send it from a MySQL client, as a statement of its own');
    }
    const reader = new ByteReader(first);
    const count = reader.length();
    const isCached = reader.remaining > 0 && reader.uint(1) === 0;
    const sent = await this.#readDefinitions(isCached ? 0 : count);
    const definitions = isCached && prepared ? prepared : sent;
    return new UpstreamRows(this, new RowDecoder(definitions, prepared !== undefined, this.#isMysql));
  }

  /** Takes the OK or EOF packet that ends a result. */
  #complete(last: Buffer): OkResult {
    const { result, status } = readCompletion(last, this.#capabilities);
    this.status = status;
    return result;
  }
}
