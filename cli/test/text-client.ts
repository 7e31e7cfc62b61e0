import { logIn } from '../../backends/upstream/log-in.js';
import { upstreamAddresses } from '../../backends/upstream/upstream-address.js';
import { UpstreamLink } from '../../backends/upstream/upstream-link.js';
import type { UpstreamOptions } from '../../backends/upstream/upstream-options.js';
import { SqlError, sqlError } from '../../core/errors.js';
import { ByteReader } from '../../protocol/byte-reader.js';
import { CAPABILITY, type Capabilities, COMMAND, HEADER, NULL_CELL, STATUS } from '../../protocol/constants.js';
import type { PacketStream } from '../../protocol/packet-stream.js';
import { isEof, readCompletion, readError } from '../../protocol/status-packets.js';

const LATIN1_COLLATION = 8;
const FIELDS_BEFORE_NAME = 4;
const ERROR_MESSAGE_OFFSET = 9;
const MAX_ANSWER_BYTES = 64 << 20;

export interface Account {
  readonly user: string;
  readonly password: string;
  readonly database: string;
}

export interface TextResult {
  /** Empty for a statement that returns no rows. */
  readonly names: readonly string[];
  readonly rows: readonly (readonly (string | null)[])[];
  readonly affectedRows: number;
  readonly info: string;
  readonly warningCount: number;
}

/** All that one query brought: a result for each of its statements, up to the first error. */
export interface TextAnswer {
  readonly results: readonly TextResult[];
  readonly error?: SqlError;
}

/** The account that a host of these options works as. */
export function accountOf(options: Partial<UpstreamOptions> & { readonly password?: string | undefined }): Account {
  const { upstream, password = '' } = options;
  if (upstream === undefined) return { user: 'root', password, database: 'test' };
  return upstreamAddresses({ ...options, upstream })[0]!;
}

/**
 * A MySQL client that converts nothing, for `rowhook test`. Statements, names, cells and messages are strings with one
 * character for each byte. Like `mariadb-test`, it logs in with the character set latin1.
 */
export class TextClient {
  readonly #stream: PacketStream;
  readonly #capabilities: Capabilities;
  #answerBytes = 0;

  private constructor(stream: PacketStream, capabilities: Capabilities) {
    this.#stream = stream;
    this.#capabilities = capabilities;
  }

  static async connect(port: number, account: Account): Promise<TextClient> {
    const [address] = upstreamAddresses({
      upstream: `mysql://root@127.0.0.1:${port}`,
      connectTimeout: 30,
      upstreamSslMode: 'DISABLED',
    });
    const link = await UpstreamLink.open(address!);
    const wishes = { collationId: LATIN1_COLLATION, flags: CAPABILITY.multiStatements };
    return new TextClient(link.stream, (await logIn(link, account, wishes)).capabilities);
  }

  /** Sends the text at once. A lost connection is the answer's error too. */
  async query(sql: string): Promise<TextAnswer> {
    const results: TextResult[] = [];
    try {
      this.#answerBytes = 0;
      this.#send(COMMAND.query, sql);
      for (let status: number = STATUS.moreResults; status & STATUS.moreResults; ) status = await this.#read(results);
      return { results };
    } catch (error) {
      if (error instanceof SqlError) return { results, error };
      throw error;
    }
  }

  close(): void {
    this.#send(COMMAND.quit, '');
    this.#stream.close();
  }

  #send(command: number, text: string): void {
    this.#stream.output.sequence = 0;
    this.#stream.output.begin().uint(command, 1).bytes(Buffer.from(text, 'latin1')).end();
    this.#stream.flush();
  }

  /** Reads one result into the list, and returns the server's status after it. */
  async #read(results: TextResult[]): Promise<number> {
    let payload = await this.#payload();
    const names: string[] = [];
    const rows: (string | null)[][] = [];
    if (payload[0] !== HEADER.ok) {
      const count = new ByteReader(payload).length();
      while (names.length < count) names.push(cellsOf(await this.#payload(), FIELDS_BEFORE_NAME + 1).at(-1)!);
      if (!(this.#capabilities.flags & CAPABILITY.deprecateEof)) await this.#payload();
      for (payload = await this.#payload(); !isEof(payload[0], payload.length); payload = await this.#payload()) {
        rows.push(cellsOf(payload, count));
      }
    }
    const { result, status } = readCompletion(payload, this.#capabilities);
    results.push({ ...result, names, rows, affectedRows: names.length > 0 ? rows.length : result.affectedRows });
    return status;
  }

  async #payload(): Promise<Buffer> {
    const payload = await this.#stream.read();
    if (payload[0] === HEADER.error) {
      const { code, sqlState } = readError(payload);
      throw new SqlError(code, sqlState, payload.toString('latin1', ERROR_MESSAGE_OFFSET));
    }
    this.#answerBytes += payload.length;
    if (this.#answerBytes <= MAX_ANSWER_BYTES) return payload;
    this.#stream.destroy();
    throw sqlError('outOfMemory', `A result in a test may have up to ${MAX_ANSWER_BYTES >> 20} MiB`);
  }
}

function cellsOf(payload: Buffer, count: number): (string | null)[] {
  const reader = new ByteReader(payload);
  return Array.from({ length: count }, () => {
    if (payload[reader.at] !== NULL_CELL) return reader.sized().toString('latin1');
    reader.skip(1);
    return null;
  });
}
