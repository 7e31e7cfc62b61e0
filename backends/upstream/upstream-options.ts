export interface UpstreamOptions {
  /**
   * `mysql://user[:password]@host[:port][/database]`, or `mysql://user@localhost/database?socket=/path` for a Unix
   * socket or named pipe. Of several, a new connection goes to the first that answers.
   */
  readonly upstream: string | readonly string[];
  /** For addresses that hold no password. */
  readonly upstreamPassword?: string | undefined;
  /** Encrypts connections to the upstream, and verifies its certificate and name. */
  readonly upstreamTls?: boolean | undefined;
  /** A PEM file of the authorities to trust in place of Node's. It implies `upstreamTls`. */
  readonly upstreamCa?: string | undefined;
  /** A PEM file of the upstream's RSA key, for SHA-2 logins without TLS. Without it, the upstream is asked for the key. */
  readonly upstreamPublicKey?: string | undefined;
  /** Tells the upstream each client's address in a PROXY protocol header. */
  readonly proxyProtocol?: boolean | undefined;
  /** Seconds to wait for one address to answer. Default 5. */
  readonly connectTimeout?: number | undefined;
}
