import type { Value } from '../../../core/cells.js';
import type { Connection, Host } from '../../../host/index.js';

/**
 * Other SQL modes make SHOW CREATE TABLE leave things out, a select limit would make a sample of the table, and without
 * autocommit all reads would share one long snapshot.
 */
const PLAIN_SESSION =
  "SET SESSION sql_mode = '', sql_quote_show_create = 1, sql_select_limit = 18446744073709551615, autocommit = 1";

/** The one connection of an analysis. It never writes. */
export class Database {
  readonly signal: AbortSignal;
  readonly #host: Host;
  #connection: Connection;
  #version: string | undefined;

  private constructor(host: Host, connection: Connection, signal: AbortSignal) {
    this.#host = host;
    this.#connection = connection;
    this.signal = signal;
  }

  /** Closing the host closes it. */
  static async open(host: Host, signal: AbortSignal): Promise<Database> {
    return new Database(host, await host.connect(), signal);
  }

  get connection(): Connection {
    return this.#connection;
  }

  /** For reading tables. A user's query runs in the server's own SQL mode. */
  async makePlain(): Promise<void> {
    await this.rows(PLAIN_SESSION);
  }

  /** After a failure, which may have ended the connection. */
  async reconnect(): Promise<void> {
    await this.#connection.close();
    this.#connection = await this.#host.connect();
    await this.makePlain();
  }

  /** A statement's cells as text. NULL is empty. */
  async rows(sql: string): Promise<string[][]> {
    const { rows } = await this.#connection.query(sql, { signal: this.signal });
    const text = (cell: Value): string => String(cell instanceof Uint8Array ? Buffer.from(cell) : (cell ?? ''));
    return rows.map((row) => row.map(text));
  }

  async cell(sql: string, column = 0): Promise<string> {
    return (await this.rows(sql))[0]?.[column] ?? '';
  }

  async flavor(): Promise<'mariadb' | 'mysql' | 'embedded'> {
    this.#version ??= await this.cell('SELECT VERSION()');
    const version = this.#version;
    if (version.endsWith('-MariaDB-rowhook')) return 'embedded';
    return version.includes('MariaDB') ? 'mariadb' : 'mysql';
  }
}
