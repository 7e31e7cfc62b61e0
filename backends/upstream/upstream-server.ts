import { randomUUID } from 'node:crypto';
import { userInfo } from 'node:os';
import type { Value } from '../../core/cells.js';
import { SqlError, sqlError } from '../../core/errors.js';
import { readAll } from '../../core/result.js';
import { CommandChannel } from './command-channel.js';
import { type Agreement, logIn } from './log-in.js';
import type { OwnStatements } from './own-statements.js';
import { SETTINGS_QUERY, variablesOf } from './session-variables.js';
import type { UpstreamAddress } from './upstream-address.js';
import { UpstreamLink, withinTime } from './upstream-link.js';

const ALL_ROWS = 'LIMIT 100000';
const DEFAULT_HANDSHAKE_SECONDS = 10;

type Ask = (sql: string) => Promise<Value[][]>;

/** One of the upstream's addresses, and what all connections to it share. */
export class UpstreamServer {
  readonly address: UpstreamAddress;
  /** The server's `connect_timeout` when it was last read: it gives a handshake up after that much silence. */
  handshakeSeconds = DEFAULT_HANDSHAKE_SECONDS;
  #hasUnusableTls = false;
  #collations: ReadonlyMap<number, string> | undefined;
  #checkIn: Promise<void> | undefined;

  constructor(address: UpstreamAddress) {
    this.address = address;
  }

  /** A connection that has been greeted, for a client to log in on. */
  async dial(proxyHeader?: string): Promise<UpstreamLink> {
    const link = await UpstreamLink.open(this.address, proxyHeader);
    link.hasUnusableTls = this.#hasUnusableTls;
    return link;
  }

  /** A new connection, logged in as the account of the address. */
  async logIn(): Promise<{ readonly link: UpstreamLink; readonly agreement: Agreement }> {
    let link = await UpstreamLink.open(this.address);
    const agreement = await logIn(link, this.address).catch(async (error: unknown) => {
      if (!link.hasUnusableTls) throw error;
      // Old servers offer only versions of TLS that Node refuses, and nobody has asked for TLS.
      link = await UpstreamLink.open(this.address);
      link.hasUnusableTls = true;
      return logIn(link, this.address);
    });
    this.#hasUnusableTls = link.hasUnusableTls;
    return { link, agreement };
  }

  /** Ends a handshake that a client broke off before it named a user. `max_connect_errors` of those would block us all. */
  abandon(link: UpstreamLink): void {
    logIn(link, this.address).then(
      (agreement) => visit(link, agreement, (ask) => this.#readHandshakeSeconds(ask)),
      () => {},
    );
  }

  /** Logs in once, which makes the server forget the handshakes that failed from our address. It never rejects. */
  checkIn(): Promise<void> {
    this.#checkIn ??= this.#visit((ask) => this.#readHandshakeSeconds(ask)).finally(() => {
      this.#checkIn = undefined;
    });
    return this.#checkIn;
  }

  /**
   * On a Unix socket the server may admit an account because of the system user that rowhook runs as. A client must
   * not get in that way, so an account that takes a wrong password from us is refused.
   */
  async refuseBorrowedIdentity(user: string): Promise<void> {
    if (this.address.socket === undefined || (user !== this.address.user && user !== systemUser())) return;
    const link = await this.dial();
    try {
      await logIn(link, { user, password: randomUUID(), database: '' });
    } catch (error) {
      if (error instanceof SqlError && error.sqlState === '28000') return;
      throw error;
    }
    link.quit();
    throw sqlError(
      'accessDenied',
      `Access denied for user '${user}': the upstream would admit it on the strength of rowhook's own system user`,
    );
  }

  /** Collation names by id, read once on the session that first needs them. */
  async collations(session: OwnStatements): Promise<ReadonlyMap<number, string>> {
    if (!this.#collations) {
      const { isMariadb, version } = session.sqlMode.server!;
      const source =
        isMariadb && version >= 101001
          ? 'FULL_COLLATION_NAME FROM information_schema.COLLATION_CHARACTER_SET_APPLICABILITY'
          : 'COLLATION_NAME FROM information_schema.COLLATIONS';
      const rows = await readAll(await session.run(`SELECT ID, ${source} ${ALL_ROWS}`));
      this.#collations = new Map(rows.map(([id, name]) => [Number(id), String(name)]));
    }
    return this.#collations;
  }

  /** Stops a statement from a connection of our own. If the account may not, the statement runs to its end. */
  killQuery(connectionId: number, serverIdentity: string | undefined): Promise<void> {
    return this.#visit(async (ask) => {
      const [settings = []] = await ask(SETTINGS_QUERY);
      // Behind a load balancer this may be another server, where the id is somebody else's.
      if (variablesOf(settings).serverIdentity === serverIdentity) await ask(`KILL QUERY ${connectionId}`);
    });
  }

  async #readHandshakeSeconds(ask: Ask): Promise<void> {
    const [[seconds] = []] = await ask('SELECT @@connect_timeout LIMIT 1');
    this.handshakeSeconds = Number(seconds) || DEFAULT_HANDSHAKE_SECONDS;
  }

  #visit(errand: (ask: Ask) => Promise<void>): Promise<void> {
    return this.logIn().then(
      ({ link, agreement }) => visit(link, agreement, errand),
      () => {},
    );
  }
}

/** Runs an errand on a connection that is logged in, and leaves. No errand is essential, so a failure is dropped. */
async function visit(link: UpstreamLink, agreement: Agreement, errand: (ask: Ask) => Promise<void>): Promise<void> {
  const channel = new CommandChannel(link, agreement, async () => {});
  const ask: Ask = async (sql) => readAll(await channel.query(Buffer.from(sql)));
  await withinTime(link.address, link.stream, () => errand(ask).catch(() => {}));
  link.quit();
}

function systemUser(): string | undefined {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a number that has no name.
    return undefined;
  }
}
