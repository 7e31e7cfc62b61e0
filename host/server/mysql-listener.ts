import type { Server as HttpServer } from 'node:http';
import { createServer, type Server, type Socket } from 'node:net';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import type { EmbeddedBackend } from '../../backends/embedded/index.js';
import type { UpstreamBackend } from '../../backends/upstream/index.js';
import { incidentOf, isError, messageOf, type SqlError, sqlError, toSqlError } from '../../core/errors.js';
import type { RoutineService } from '../engine/routine-session.js';
import { isLoopback } from './addresses.js';
import { bindPort, bindSocket } from './bind.js';
import { Certificates } from './certificates.js';
import { Client } from './client.js';
import type { Conversation } from './conversation.js';
import { EmbeddedConversation } from './embedded-conversation.js';
import type { Listener } from './listen-options.js';
import type { OpenLog } from './log.js';
import { RelayedConversation } from './relayed-conversation.js';
import { relayLogin } from './relayed-login.js';
import type { ServerContext } from './server-context.js';
import type { Settings } from './settings.js';

const SWEEP_MS = 250;
const DRAIN_SWEEP_MS = 20;
/** After the drain's time is up, how long statements get to notice that they were aborted. */
const ABORT_MS = 2000;
const KEEP_ALIVE_MS = 60_000;

/** Accepts clients, keeps them within the limits, and lets them go. */
export class MysqlListener implements Listener, ServerContext {
  readonly settings: Settings;
  readonly routines: RoutineService;
  readonly log: OpenLog;
  readonly certificates: Certificates;
  readonly counts = { connections: 0, failedLogins: 0, commands: 0 };
  readonly startedAt = performance.now();
  readonly closed: Promise<void>;
  host: string;
  port = 0;
  metricsPort: number | undefined;
  readonly #backend: EmbeddedBackend | UpstreamBackend;
  readonly #clients = new Map<Client, Conversation | undefined>();
  readonly #servers: Server[] = [];
  readonly #sweeper = setInterval(() => this.#sweep(), SWEEP_MS).unref();
  #monitor: HttpServer | undefined;
  #isDraining = false;
  #markClosed = (): void => {};

  constructor(backend: EmbeddedBackend | UpstreamBackend, routines: RoutineService, settings: Settings, log: OpenLog) {
    this.#backend = backend;
    this.routines = routines;
    this.settings = settings;
    this.log = log;
    this.certificates = new Certificates(settings, log);
    this.host = settings.host;
    this.closed = new Promise((resolve) => {
      this.#markClosed = resolve;
    });
  }

  get openConnections(): number {
    return this.#clients.size;
  }

  async start(): Promise<void> {
    const { host, port, socket, metricsHost, metricsPort } = this.settings;
    const backend = this.#backend;
    await this.certificates.load();
    if (backend.kind === 'upstream') await backend.prepareForClients();
    if (port !== false) {
      if (backend.kind === 'embedded' && backend.password === '' && host !== 'localhost' && !isLoopback(host)) {
        throw new Error(`To listen on ${host}, give the embedded database a password in ROWHOOK_PASSWORD`);
      }
      this.port = await bindPort(this.#newServer(true), host, port, '--port');
    }
    if (socket !== undefined) await bindSocket(this.#newServer(false), socket);
    if (metricsPort !== undefined) {
      const { createMonitor } = await import('./monitor.js');
      this.#monitor = createMonitor(this, backend, () => this.#isDraining);
      this.metricsPort = await bindPort(this.#monitor, metricsHost, metricsPort, '--metrics-port');
    }
    this.routines.onRoutineUse(({ name, seconds, rows, failed }) => {
      if (seconds < this.settings.slowRoutineTime) return;
      this.log.warn({ routine: name, seconds: Number(seconds.toFixed(3)), rows, failed }, 'slow routine');
    });
    // Such as running out of file descriptors, which costs one connection.
    for (const server of [...this.#servers, this.#monitor]) {
      server?.on('error', (error) => this.log.error({ reason: error.message }, 'cannot accept a connection'));
    }
    this.log.info({ host, port: this.port, socket, metricsPort: this.metricsPort, backend: backend.kind }, 'listening');
  }

  async reloadCertificates(): Promise<void> {
    try {
      if (await this.certificates.load()) this.log.info('certificates reloaded');
    } catch (error) {
      this.log.error({ reason: messageOf(error) }, 'the old certificates stay in use');
      throw error;
    }
  }

  reopenLog(): void {
    try {
      this.log.reopen();
    } catch (error) {
      this.log.error({ reason: messageOf(error) }, 'the old log file stays in use');
    }
  }

  close(): Promise<void> {
    if (!this.#isDraining) {
      this.#isDraining = true;
      this.#drain().then(this.#markClosed);
    }
    return this.closed;
  }

  #newServer(isTcp: boolean): Server {
    const server = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS }, (socket) => {
      // A TCP client that has gone already has no address, and must not pass for one on the Unix socket.
      if (isTcp && socket.remoteAddress === undefined) socket.destroy();
      else this.#serve(socket);
    });
    this.#servers.push(server);
    return server;
  }

  async #serve(socket: Socket): Promise<void> {
    const client = new Client(this, socket);
    const isFull = this.#clients.size >= this.settings.maxConnections;
    this.#clients.set(client, undefined);
    const number = ++this.counts.connections;
    try {
      if (isFull) throw sqlError('tooManyConnections', 'Too many connections');
      const conversation = await this.#logIn(client, number);
      this.#clients.set(client, conversation);
      client.admit();
      await conversation.serve();
    } catch (thrown) {
      const error = toSqlError(thrown);
      this.#logEnd(client, error);
      if (!client.stream.hasEnded) client.dismiss(error);
    }
    client.stream.close();
    await this.#clients
      .get(client)
      ?.close()
      .catch((error: unknown) => this.#logEnd(client, toSqlError(error)));
    this.#clients.delete(client);
  }

  async #logIn(client: Client, number: number): Promise<Conversation> {
    const backend = this.#backend;
    if (backend.kind === 'embedded')
      return EmbeddedConversation.logIn(client, this.#clients, backend, number % 2 ** 32);
    return new RelayedConversation(client, this.#clients, await relayLogin(client, backend));
  }

  #logEnd(client: Client, error: SqlError): void {
    const incident = incidentOf(error);
    const { log } = this;
    const { logFields, stream } = client;
    const conversation = this.#clients.get(client);
    if (!conversation) this.counts.failedLogins++;
    if (incident) log.error({ ...logFields, ...incident }, 'internal error');
    else if (stream.hasEnded && isError(error, 'networkRead')) log.debug(logFields, 'disconnected');
    else if (conversation) log.warn({ ...logFields, code: error.code }, 'connection dropped');
    else log.warn({ ...logFields, code: error.code, reason: error.message }, 'login failed');
  }

  #sweep(): void {
    const now = performance.now();
    const { loginTimeout, idleTimeout } = this.settings;
    for (const [client, conversation] of this.#clients) {
      const { stream } = client;
      if (conversation?.isBusy) client.activeAt = now;
      else if (now - client.activeAt > 1000 * (conversation ? idleTimeout : loginTimeout) && !stream.hasEnded) {
        this.log.info(client.logFields, conversation ? 'dropped an idle client' : 'the login took too long');
        stream.close();
      }
    }
  }

  async #drain(): Promise<void> {
    clearInterval(this.#sweeper);
    for (const server of this.#servers) server.close();
    this.log.info({ connections: this.#clients.size }, 'draining');
    // A client that has asked for the shutdown gets its answer first.
    await setImmediate();
    const deadline = performance.now() + 1000 * this.settings.drainTimeout;
    while (this.#clients.size > 0 && performance.now() < deadline + ABORT_MS) {
      const isLate = performance.now() >= deadline;
      for (const [{ stream }, conversation] of this.#clients) {
        if (isLate && conversation?.running)
          conversation.abort(sqlError('serverShutdown', 'Server shutdown in progress'));
        else if (!stream.hasEnded && (isLate || !(conversation?.isBusy || conversation?.inTransaction))) stream.close();
      }
      await sleep(DRAIN_SWEEP_MS);
    }
    for (const { stream } of this.#clients.keys()) stream.destroy();
    this.#monitor?.close().closeAllConnections();
    this.log.info('closed');
    this.log.close();
  }
}
