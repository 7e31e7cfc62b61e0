import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { messageOf, SqlError, sqlError } from '../../core/errors.js';
import { CAPABILITY, COMMAND, HEADER, withCapability } from '../../protocol/constants.js';
import { type Greeting, type Login, readGreeting, writeLogin, writeTlsRequest } from '../../protocol/handshake.js';
import { PacketStream } from '../../protocol/packet-stream.js';
import { encryptPassword, keyRequestOf } from '../../protocol/passwords.js';
import { readError } from '../../protocol/status-packets.js';
import type { UpstreamAddress } from './upstream-address.js';
import type { Party } from './upstream-tls.js';

const MAX_GREETING = 1 << 12;
export const MAX_SERVER_PACKET = 1 << 30;
const KEEP_ALIVE_MS = 60_000;

/** A connection to an upstream server that has greeted us. */
export class UpstreamLink {
  readonly address: UpstreamAddress;
  readonly stream: PacketStream;
  readonly greeting: Greeting;
  /** Set when no TLS mode was given, and the two sides could not agree on a version or a cipher. */
  hasUnusableTls = false;
  readonly #socket: Socket;
  #isEncrypted = false;

  private constructor(address: UpstreamAddress, socket: Socket, stream: PacketStream, greeting: Greeting) {
    this.address = address;
    this.#socket = socket;
    this.stream = stream;
    this.greeting = greeting;
  }

  get flavor(): 'mariadb' | 'mysql' {
    return /mariadb/i.test(this.greeting.serverVersion) ? 'mariadb' : 'mysql';
  }

  static async open(address: UpstreamAddress, proxyHeader?: string): Promise<UpstreamLink> {
    const { host, port, label } = address;
    const socket = address.socket
      ? connect(address.socket)
      : connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
    let hasGreeted = false;
    const stream = new PacketStream(socket, {
      maxPayload: MAX_GREETING,
      lost: (cause) => {
        const reason = cause ? reasonOf(cause) : 'it closed the connection';
        return hasGreeted
          ? sqlError('networkRead', `Lost the connection to the upstream at ${label}: ${reason}`, cause)
          : sqlError('cannotReachUpstream', `Cannot reach the upstream at ${label}: ${reason}`, cause);
      },
    });
    if (proxyHeader) socket.write(proxyHeader);
    const greeting = await withinTime(address, stream, async () => {
      const payload = await stream.read().catch((error: unknown) => {
        if (stream.hasEnded) throw error;
        return Buffer.of(0);
      });
      if (payload[0] === HEADER.error) throw readError(payload);
      try {
        return readGreeting(payload);
      } catch {
        throw sqlError('cannotReachUpstream', `What answers at ${label} is no MySQL server: check the port`);
      }
    });
    hasGreeted = true;
    stream.input.maxPayload = MAX_SERVER_PACKET;
    return new UpstreamLink(address, socket, stream, greeting);
  }

  /** Whether the server takes a password in the clear on this connection. */
  get isSecure(): boolean {
    return this.#isEncrypted || this.address.socket !== undefined;
  }

  get offersTls(): boolean {
    return (this.greeting.capabilities.flags & CAPABILITY.tls) !== 0 && !this.hasUnusableTls;
  }

  /** The server's IP address, and ours as it sees it. Undefined on a Unix socket. */
  get endpoints(): { readonly server: string | undefined; readonly own: string | undefined } {
    return { server: this.#socket.remoteAddress, own: this.#socket.localAddress };
  }

  /** Starts TLS, if the address asks for it. It comes right before `sendLogin`. */
  async negotiateTls(login: Login, party: Party): Promise<void> {
    const { stream, address } = this;
    const { tls, label } = address;
    if (!tls.isRequired && !(this.offersTls && address.socket === undefined && tls.isPreferredFor(party))) return;
    if (!this.offersTls) throw sqlError('cannotReachUpstream', `The upstream at ${label} does not offer TLS`);
    try {
      const secure = await tls.connector(address.host, party);
      writeTlsRequest(stream.output, withTls(login, true));
      stream.flush();
      const secured = once(
        stream.wrap(() => secure(this.#socket)),
        'secureConnect',
      );
      await Promise.race([secured, stream.ended.then(() => stream.more())]);
    } catch (error) {
      this.hasUnusableTls = tls.mode === undefined && isDisagreement(error);
      throw sqlError('cannotReachUpstream', `No TLS with the upstream at ${label}: ${messageOf(error)}`, error);
    }
    this.#isEncrypted = true;
  }

  sendLogin(login: Login): void {
    writeLogin(this.stream.output, withTls(login, this.#isEncrypted));
    this.stream.flush();
  }

  /** Leaves after a login, in the way that the server does not count as an aborted connection. */
  quit(): void {
    this.stream.output.sequence = 0;
    this.stream.send(Buffer.of(COMMAND.quit));
    this.stream.close();
  }

  /** Sends a password, with its zero byte, for a SHA-2 plugin: as it is if that is safe, and otherwise under RSA. */
  async sendPassword(plugin: string, password: Buffer, scramble: Buffer): Promise<void> {
    const { stream } = this;
    if (this.isSecure || password.length <= 1) return stream.send(password);
    let key = this.address.publicKey;
    if (!key) {
      stream.send(keyRequestOf(plugin));
      const answer = await stream.read();
      if (answer[0] === HEADER.error) throw readError(answer);
      key = answer.subarray(1);
    }
    stream.send(encryptPassword(password, scramble, key));
  }
}

/** Runs a step of connecting. If it fails or takes too long, the connection is dropped. */
export async function withinTime<T>(
  address: UpstreamAddress,
  stream: PacketStream,
  step: () => Promise<T>,
): Promise<T> {
  const seconds = address.connectSeconds;
  const timer = setTimeout(() => stream.destroy(new Error(`no answer in ${seconds} s`)), 1000 * seconds);
  try {
    return await step();
  } catch (error) {
    stream.destroy();
    if (error instanceof SqlError) throw error;
    throw sqlError(
      'cannotReachUpstream',
      `Cannot log in to the upstream at ${address.label}: ${messageOf(error)}`,
      error,
    );
  } finally {
    clearTimeout(timer);
  }
}

function withTls(login: Login, isOn: boolean): Login {
  return { ...login, capabilities: withCapability(login.capabilities, CAPABILITY.tls, isOn) };
}

function isDisagreement(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const code = 'code' in error ? String(error.code) : '';
  return (
    code === 'EPROTO' ||
    /^ERR_SSL_.*(?:PROTOCOL|VERSION|HANDSHAKE|CIPHER|TOO_SMALL)/.test(code) ||
    isDisagreement(error.cause)
  );
}

function reasonOf(cause: Error): string {
  // Trying both IPv4 and IPv6 fails with an error that has no message of its own.
  return cause instanceof AggregateError ? cause.errors.map(messageOf).join(', ') : cause.message;
}
