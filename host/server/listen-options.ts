export type LogLevel = 'silent' | 'error' | 'warn' | 'info' | 'debug';

export interface ListenOptions {
  /** Default 127.0.0.1. */
  readonly host?: string | undefined;
  /** Default 3307. 0 takes any free port, and false none, which leaves only `socket`. */
  readonly port?: number | false | undefined;
  /** A Unix socket or named pipe to listen on as well. */
  readonly socket?: string | undefined;
  /** PEM files. With both, clients are offered TLS. */
  readonly tlsCert?: string | undefined;
  readonly tlsKey?: string | undefined;
  /** Without `tlsCert`, offers no TLS. Otherwise a certificate is generated if the upstream offers TLS. */
  readonly skipAutoTls?: boolean | undefined;
  /** Refuses TCP clients that do not use TLS. */
  readonly requireTls?: boolean | undefined;
  /** Admits clients of other machines although the upstream is local, and so takes them for `localhost`. */
  readonly allowRemoteClients?: boolean | undefined;
  /** Default 2000. */
  readonly maxConnections?: number | undefined;
  /** Seconds after which a client that sends no command is dropped. Default 28800. */
  readonly idleTimeout?: number | undefined;
  /** Seconds that a login may take. Default 10. */
  readonly loginTimeout?: number | undefined;
  /** Seconds after which a client that does not read the result of one of our statements is dropped. Default 60. */
  readonly writeTimeout?: number | undefined;
  /** The largest command, in MiB. Default 64, at most 500. */
  readonly maxPacket?: number | undefined;
  /** Seconds that `close` gives running statements and open transactions. Default 30. */
  readonly drainTimeout?: number | undefined;
  /** Serves `/health` and `/metrics` over HTTP. 0 takes any free port. */
  readonly metricsPort?: number | undefined;
  /** Default 127.0.0.1. */
  readonly metricsHost?: string | undefined;
  /** Default `silent`. Logs are JSON lines. */
  readonly logLevel?: LogLevel | undefined;
  /** Appends the log to this file in place of standard error. */
  readonly logFile?: string | undefined;
  /** Seconds from which one use of a routine is logged. Default 10; 0 logs all. */
  readonly slowRoutineTime?: number | undefined;
}

export interface Listener {
  readonly host: string;
  /** 0 if there is only the socket. */
  readonly port: number;
  readonly metricsPort: number | undefined;
  /** Settles when the listener has closed, by `close` or by `mariadb-admin shutdown` on the embedded database. */
  readonly closed: Promise<void>;
  /** Stops accepting, lets running statements and open transactions end, and then drops every client. */
  close(): Promise<void>;
  /** Reads `tlsCert` and `tlsKey` again. If they are unusable it rejects, and the old ones stay in use. */
  reloadCertificates(): Promise<void>;
  /** Opens `logFile` again, as is needed after it was renamed. A failure is logged in the old file. */
  reopenLog(): void;
}

export const LISTEN_DEFAULTS = {
  host: '127.0.0.1',
  port: 3307,
  maxConnections: 2000,
  idleTimeout: 28800,
  loginTimeout: 10,
  writeTimeout: 60,
  maxPacket: 64,
  drainTimeout: 30,
  slowRoutineTime: 10,
  metricsHost: '127.0.0.1',
} as const;
