import { randomUUID } from 'node:crypto';
import { userInfo } from 'node:os';
import { SqlError, sqlError } from '../../core/errors.js';
import { readAll } from '../../core/result.js';
import { COMMAND } from '../../protocol/constants.js';
import { logIn } from './log-in.js';
import type { UpstreamAddress } from './upstream-address.js';
import { UpstreamLink } from './upstream-link.js';
import { UpstreamSession } from './upstream-session.js';

const ALL_ROWS = 'LIMIT 100000';

/** One of the upstream's addresses, and what all connections to it share. */
export class UpstreamServer {
  readonly address: UpstreamAddress;
  #collations: ReadonlyMap<number, string> | undefined;

  constructor(address: UpstreamAddress) {
    this.address = address;
  }

  /** Logs in as the account of the address. */
  async logIn(link: UpstreamLink): Promise<UpstreamSession> {
    return new UpstreamSession(this, link, await logIn(link, this.address));
  }

  /** Ends a handshake that a client broke off. After `max_connect_errors` of those, the server would block us all. */
  abandon(link: UpstreamLink): void {
    this.logIn(link).then(
      (session) => session.close(),
      () => {},
    );
  }

  /**
   * On a Unix socket the server may admit an account because of the system user that rowhook runs as. A client must
   * not get in that way, so an account that takes a wrong password from us is refused.
   */
  async refuseBorrowedIdentity(user: string): Promise<void> {
    if (this.address.socket === undefined || (user !== this.address.user && user !== systemUser())) return;
    const link = await UpstreamLink.open(this.address);
    try {
      await logIn(link, { user, password: randomUUID(), database: '' });
    } catch (error) {
      if (error instanceof SqlError && error.sqlState === '28000') return;
      throw error;
    }
    link.stream.output.sequence = 0;
    link.stream.send(Buffer.of(COMMAND.quit));
    link.stream.close();
    throw sqlError(
      'accessDenied',
      `Access denied for user '${user}': the upstream would admit it on the strength of rowhook's own system user`,
    );
  }

  /** Collation names by id, read once on the session that first needs them. */
  async collations(session: UpstreamSession): Promise<ReadonlyMap<number, string>> {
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
  async killQuery(connectionId: number, serverIdentity: string | undefined): Promise<void> {
    let session: UpstreamSession | undefined;
    try {
      session = await this.logIn(await UpstreamLink.open(this.address));
      // Behind a load balancer this may be another server, where the id is somebody else's.
      if ((await session.settings.read()).serverIdentity === serverIdentity)
        await session.run(`KILL QUERY ${connectionId}`);
    } catch {
      // The caller goes on reading, which is slower but just as right.
    }
    await session?.close();
  }
}

function systemUser(): string | undefined {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a number that has no name.
    return undefined;
  }
}
