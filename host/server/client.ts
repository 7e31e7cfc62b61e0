import type { Socket } from 'node:net';
import { isError, type SqlError, sqlError } from '../../core/errors.js';
import { CAPABILITY, type Capabilities, withCapability } from '../../protocol/constants.js';
import { type Greeting, isTlsRequest, type Login, readLogin, writeGreeting } from '../../protocol/handshake.js';
import { PacketStream } from '../../protocol/packet-stream.js';
import { writeError, writeRefusal } from '../../protocol/status-packets.js';
import { plainAddress } from './addresses.js';
import type { ServerContext } from './server-context.js';

/** Connection attributes may take 64 KiB. */
const MAX_LOGIN_PACKET = 1 << 17;

/** One connection to the listener, from its first byte to its last. */
export class Client {
  readonly context: ServerContext;
  readonly socket: Socket;
  readonly stream: PacketStream;
  /** Undefined on a Unix socket. */
  readonly address: string | undefined;
  /** As PROCESSLIST shows it. */
  readonly host: string;
  /** The one in the greeting. */
  id = 0;
  user: string | undefined;
  capabilities: Capabilities = { flags: 0, mariadb: 0 };
  usesTls = false;
  /** When the client connected, or was last seen busy. */
  activeAt = performance.now();
  #wasGreeted = false;

  constructor(context: ServerContext, socket: Socket) {
    this.context = context;
    this.socket = socket;
    this.address = socket.remoteAddress && plainAddress(socket.remoteAddress);
    this.host = this.address ? `${this.address}:${socket.remotePort}` : 'localhost';
    this.stream = new PacketStream(socket, {
      maxPayload: MAX_LOGIN_PACKET,
      lost: () => sqlError('networkRead', 'The client has gone'),
    });
  }

  /** Whether a password may travel in the clear: over TLS or a Unix socket. */
  get isSecure(): boolean {
    return this.usesTls || this.address === undefined;
  }

  /** Sends the greeting, starts TLS if the client asks for it, and reads the login. */
  async greet(greeting: Greeting): Promise<Login> {
    const { stream } = this;
    const { certificates, settings } = this.context;
    const tls = await certificates.offer((greeting.capabilities.flags & CAPABILITY.tls) !== 0);
    const offered = withCapability(greeting.capabilities, CAPABILITY.tls, tls !== undefined);
    this.id = greeting.connectionId;
    this.#wasGreeted = true;
    writeGreeting(stream.output, { ...greeting, capabilities: offered });
    stream.flush();
    let payload = await stream.read();
    if (isTlsRequest(payload)) {
      if (!tls) throw sqlError('badHandshake', 'rowhook was started without --tls-cert, and offers no TLS');
      stream.wrap(() => tls(this.socket));
      this.usesTls = true;
      payload = await stream.read();
    }
    const login = readLogin(payload, offered);
    this.capabilities = login.capabilities;
    this.user = login.user.toString();
    if (settings.requireTls && !this.isSecure)
      throw sqlError('accessDenied', 'Access denied: this server requires TLS');
    return login;
  }

  /** Lifts the limits that hold before a login. */
  admit(): void {
    this.activeAt = performance.now();
    this.stream.input.maxPayload = Math.floor(this.context.settings.maxPacket * 2 ** 20);
    this.context.log.debug(this.logFields, 'logged in');
  }

  get logFields(): object {
    return { connection: this.id, client: this.host, user: this.user?.slice(0, 128) };
  }

  /** Sends a last error and hangs up. */
  dismiss(error: SqlError): void {
    const { output, input } = this.stream;
    output.abandon();
    if (this.#wasGreeted) {
      // These two come while a command is still arriving.
      if (isError(error, 'packetTooLarge', 'outOfResources')) output.sequence = (input.sequence + 1) & 0xff;
      writeError(output, error);
    } else writeRefusal(output, error);
    this.stream.flush();
    this.stream.close();
  }
}
