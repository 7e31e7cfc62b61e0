import type { RoutineService } from '../engine/routine-session.js';
import type { TlsWrapper } from './certificates.js';
import type { Client } from './client.js';
import type { Log } from './log.js';
import type { Settings } from './settings.js';

/** What all connections of one listener share. */
export interface ServerContext {
  readonly settings: Settings;
  readonly routines: RoutineService;
  readonly log: Log;
  readonly clients: ReadonlySet<Client>;
  readonly tls: TlsWrapper | undefined;
  readonly counts: { connections: number; failedLogins: number; commands: number };
  /** In the clock of `performance.now()`. */
  readonly startedAt: number;
  close(): Promise<void>;
}
