import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Charset, charsetNamed, findCharset, UTF8 } from '../../core/charset.js';
import { sqlError } from '../../core/errors.js';
import { readAll } from '../../core/result.js';
import { quoteName } from '../../core/sql/quote.js';
import type { CommandChannel } from './command-channel.js';
import { SETTINGS_QUERY, type SessionVariables, variablesOf } from './session-variables.js';

/** Each copy of a statement this long takes milliseconds, so other connections get a turn in between. */
const LONG_STATEMENT = 1 << 20;
const SET_NAMES = /^.{0,20}\bset\s+(?:names|character\s+set|charset)\s+['"`]?(\w+)/is;

/** Knows how a connection's client has set it up, asking as seldom as it can, and undoes what we change of that. */
export class ConnectionSettings {
  /** Sure after `read`, and until then a guess from the login or the last SET NAMES. */
  clientCharset: Charset;
  /** As of the last `read`. */
  last: SessionVariables | undefined;
  isStale = true;
  readonly #channel: CommandChannel;
  /** What we have set `character_set_results` to, if it is not the client's choice. */
  #switchedResults: string | null | undefined;

  constructor(channel: CommandChannel, loginCharset: Charset) {
    this.#channel = channel;
    this.clientCharset = loginCharset;
  }

  get resultsCharset(): Charset {
    return this.last ? charsetNamed(this.last.resultsCharset) : this.clientCharset;
  }

  async read(): Promise<SessionVariables> {
    if (!this.last || this.isStale) {
      await this.restoreResults();
      const [row = []] = await readAll(await this.#channel.query(Buffer.from(SETTINGS_QUERY)));
      this.last = variablesOf(row);
      this.isStale = false;
      this.clientCharset = findCharset(this.last.clientCharset) ?? UTF8;
    }
    return this.last;
  }

  /** `cause` is the statement that may have changed them. */
  forget(cause = ''): void {
    this.isStale = true;
    this.clientCharset = findCharset(SET_NAMES.exec(cause)?.[1] ?? '') ?? this.clientCharset;
  }

  /** Throws if we cannot read the client's statements or write its results. */
  async checkCharsets(): Promise<void> {
    const { clientCharset, resultsCharset } = await this.read();
    charsetNamed(clientCharset);
    charsetNamed(resultsCharset);
  }

  async encode(sql: string | Buffer): Promise<Buffer> {
    const { maxAllowedPacket } = await this.read();
    if (sql.length > LONG_STATEMENT) await nextTurn();
    const bytes = typeof sql === 'string' ? this.clientCharset.encode(sql) : sql;
    // The server would drop the connection, and with it the client's transaction.
    if (bytes.length + 1 >= maxAllowedPacket) {
      const limit = `the upstream's max_allowed_packet of ${maxAllowedPacket}`;
      throw sqlError('packetTooLarge', `A statement of ${bytes.length} bytes is bigger than ${limit}`);
    }
    if (sql.length > LONG_STATEMENT) await nextTurn();
    return bytes;
  }

  /** Only after `read`. NULL has the server convert nothing, and name each column's own collation. */
  async switchResults(charset: string | null): Promise<void> {
    const own = this.last!.resultsCharset;
    if (charset === (this.#switchedResults === undefined ? own : this.#switchedResults)) return;
    await this.#channel.query(Buffer.from(`SET character_set_results = ${charset ? quoteName(charset) : 'NULL'}`));
    this.#switchedResults = charset === own ? undefined : charset;
  }

  async restoreResults(): Promise<void> {
    if (this.#switchedResults !== undefined) await this.switchResults(this.last!.resultsCharset);
  }
}
