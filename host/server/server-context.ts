import type { RoutineService } from '../engine/routine-session.js';
import type { Certificates } from './certificates.js';
import type { Log } from './log.js';
import type { Settings } from './settings.js';

/** What all connections of one listener share. */
export interface ServerContext {
  readonly settings: Settings;
  readonly routines: RoutineService;
  readonly log: Log;
  /** Those that have not logged in yet count too. */
  readonly openConnections: number;
  readonly certificates: Certificates;
  readonly counts: { connections: number; failedLogins: number; commands: number };
  /** In the clock of `performance.now()`. */
  readonly startedAt: number;
  close(): Promise<void>;
}
