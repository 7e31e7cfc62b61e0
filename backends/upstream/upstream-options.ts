import type { SslMode } from '../../core/ssl-mode.js';

export interface UpstreamOptions {
  /**
   * `mysql://user[:password]@host[:port][/database]`, or `mysql://user@localhost/database?socket=/path` for a Unix
   * socket or named pipe. Of several, a new connection goes to the first that answers.
   */
  readonly upstream: string | readonly string[];
  /** For addresses that hold no password. */
  readonly upstreamPassword?: string | undefined;
  /** As MySQL's `--ssl-mode`. Unless given it is PREFERRED, except that a client without TLS stays without. */
  readonly upstreamSslMode?: SslMode | undefined;
  /** The same as the mode VERIFY_IDENTITY. */
  readonly upstreamTls?: boolean | undefined;
  /** A PEM file of the authorities to trust in place of Node's. Without a mode, it implies VERIFY_IDENTITY. */
  readonly upstreamCa?: string | undefined;
  /** PEM files of a client certificate. Only the account in `upstream` presents it. */
  readonly upstreamCert?: string | undefined;
  readonly upstreamKey?: string | undefined;
  /** A PEM file of the upstream's RSA key, for SHA-2 logins without TLS. Without it, the upstream is asked for the key. */
  readonly upstreamPublicKey?: string | undefined;
  /** Tells the upstream each client's address in a PROXY protocol header. */
  readonly proxyProtocol?: boolean | undefined;
  /** Seconds to wait for one address to answer. Default 5. */
  readonly connectTimeout?: number | undefined;
}
