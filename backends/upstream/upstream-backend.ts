import type { Backend } from '../../core/backend.js';
import { isError, SqlError, sqlError, toSqlError } from '../../core/errors.js';
import { upstreamAddresses } from './upstream-address.js';
import type { UpstreamLink } from './upstream-link.js';
import type { UpstreamOptions } from './upstream-options.js';
import { UpstreamServer } from './upstream-server.js';
import { UpstreamSession } from './upstream-session.js';

/** For so long, an address that failed is tried only after the others. */
const SHUN_MS = 10_000;

export interface Dialled {
  readonly server: UpstreamServer;
  readonly link: UpstreamLink;
}

/** A MySQL-compatible server, or several that hold the same data. */
export class UpstreamBackend implements Backend {
  readonly kind = 'upstream';
  readonly usesProxyProtocol: boolean;
  readonly #servers: readonly UpstreamServer[];
  readonly #failedAt = new Map<UpstreamServer, number>();
  readonly #sessions = new Set<UpstreamSession>();
  #isClosed = false;

  constructor(options: UpstreamOptions) {
    this.#servers = upstreamAddresses(options).map((address) => new UpstreamServer(address));
    this.usesProxyProtocol = options.proxyProtocol ?? false;
  }

  connect(): Promise<UpstreamSession> {
    return this.#onFirstServer(async (server) => {
      const { link, agreement } = await server.logIn();
      const session = new UpstreamSession(server, link, agreement);
      this.#sessions.add(session);
      link.stream.ended.then(() => this.#sessions.delete(session));
      if (this.#isClosed) await session.close();
      else if (session.flavor === 'mysql') await session.settings.read();
      return session;
    });
  }

  /** A connection that has been greeted, for a client to log in on. */
  dial(proxyHeader?: string): Promise<Dialled> {
    return this.#onFirstServer(async (server) => ({
      server,
      link: await server.dial(proxyHeader),
    }));
  }

  /** Learns from each server that answers how long it waits for a handshake, and whether its TLS is usable. */
  async prepareForClients(): Promise<void> {
    const [first, ...others] = this.#servers.filter((server) => !this.#failedAt.has(server));
    // A standby that is down must not delay the start.
    for (const server of others) void server.checkIn();
    await first?.checkIn();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#sessions].map((session) => session.close()));
  }

  async #onFirstServer<T>(attempt: (server: UpstreamServer) => Promise<T>): Promise<T> {
    if (this.#isClosed) throw sqlError('serverShutdown', 'The host has been closed');
    const now = performance.now();
    const isShunned = (server: UpstreamServer): number =>
      Number(now - (this.#failedAt.get(server) ?? -SHUN_MS) < SHUN_MS);
    const failures: SqlError[] = [];
    for (const server of this.#servers.toSorted((a, b) => isShunned(a) - isShunned(b))) {
      try {
        const value = await attempt(server);
        this.#failedAt.delete(server);
        return value;
      } catch (error) {
        if (isError(error, 'accessDenied', 'databaseAccessDenied', 'unknownDatabase')) throw error;
        this.#failedAt.set(server, performance.now());
        failures.push(toSqlError(error));
      }
    }
    const { code, sqlState } = failures[0]!;
    const reasons = failures.map((failure) => failure.message).join('; ');
    const isSilent = failures.every(({ message }) => message.startsWith('Cannot reach'));
    const message = isSilent ? `${reasons}. Check --upstream, and that the server runs` : reasons;
    throw new SqlError(code, sqlState, message, { cause: failures[0] });
  }
}
