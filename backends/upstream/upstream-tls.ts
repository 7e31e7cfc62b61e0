import { isIP, type Socket } from 'node:net';
import type { SecureContext, TLSSocket } from 'node:tls';
import { SSL_MODES, type SslMode } from '../../core/ssl-mode.js';
import { readPem } from './read-pem.js';
import type { UpstreamOptions } from './upstream-options.js';

/** Who logs in on a connection: rowhook's own account, or a client that did or did not use TLS on its side. */
export type Party = 'own account' | 'client with TLS' | 'client without TLS';

/** When and how connections to an upstream are encrypted. */
export class UpstreamTls {
  /** Undefined is PREFERRED, except that a client without TLS stays without. */
  readonly mode: SslMode | undefined;
  readonly #ca: Buffer | undefined;
  readonly #identity: { readonly cert: Buffer; readonly key: Buffer } | undefined;
  readonly #contexts: { own?: SecureContext; client?: SecureContext } = {};

  constructor(options: UpstreamOptions) {
    this.mode = modeOf(options);
    this.#ca = readPem(options.upstreamCa, "the upstream's certificate authority");
    const cert = readPem(options.upstreamCert, '--upstream-cert');
    const key = readPem(options.upstreamKey, '--upstream-key');
    if (!cert !== !key) throw new Error('A client certificate needs both --upstream-cert and --upstream-key');
    this.#identity = cert && key && { cert, key };
  }

  get isRequired(): boolean {
    return this.mode !== undefined && this.mode !== 'DISABLED' && this.mode !== 'PREFERRED';
  }

  /** Whether to use TLS where it is offered and not required. */
  isPreferredFor(party: Party): boolean {
    return this.mode === 'PREFERRED' || (this.mode === undefined && party !== 'client without TLS');
  }

  /** Gives a function, so that the handshake can start in the same turn as the request for it is sent. */
  async connector(host: string, party: Party): Promise<(socket: Socket) => TLSSocket> {
    const { connect, createSecureContext } = await import('node:tls');
    // A client that logged in under rowhook's certificate would pass its account's REQUIRE X509 without having one.
    const [kind, identity] = party === 'own account' ? (['own', this.#identity] as const) : (['client'] as const);
    this.#contexts[kind] ??= createSecureContext({ ca: this.#ca, ...identity });
    const options = {
      secureContext: this.#contexts[kind],
      host,
      ...(isIP(host) ? {} : { servername: host }),
      rejectUnauthorized: this.mode === 'VERIFY_CA' || this.mode === 'VERIFY_IDENTITY',
      ...(this.mode === 'VERIFY_CA' ? { checkServerIdentity: () => undefined } : {}),
    };
    return (socket) => connect({ ...options, socket });
  }
}

function modeOf({ upstreamSslMode: mode, upstreamTls, upstreamCa }: UpstreamOptions): SslMode | undefined {
  if (mode === undefined) return upstreamTls || upstreamCa !== undefined ? 'VERIFY_IDENTITY' : undefined;
  if (!SSL_MODES.includes(mode)) throw new Error(`--upstream-ssl-mode must be one of ${SSL_MODES.join(', ')}`);
  if (upstreamTls && mode !== 'VERIFY_IDENTITY') {
    throw new Error(`--upstream-tls means VERIFY_IDENTITY, and contradicts --upstream-ssl-mode ${mode}`);
  }
  // Anybody can get a certificate from a public authority, so without a name to check they would prove nothing.
  if (mode === 'VERIFY_CA' && upstreamCa === undefined) throw new Error('VERIFY_CA needs --upstream-ca');
  return mode;
}
