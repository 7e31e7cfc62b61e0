import type { Session } from '../../core/backend.js';
import type { Budget } from '../../core/budget.js';
import type { Column } from '../../core/column.js';
import type { SqlError } from '../../core/errors.js';
import type { Result } from '../../core/result.js';
import type { RoutineUse } from '../runner/routine-uses.js';
import type { RunnerPool } from '../runner/runner-pool.js';
import type { RuleCounts } from './rules/rule-book.js';

/** What a connection needs of the host: it tells rowhook's statements from the backend's, and runs the former. */
export interface RoutineSession {
  /** Cheap. False means that no statement in the text is ours. Only ASCII and routine names matter in it. */
  mightClaim(sql: string): boolean;
  /** Whether one statement is ours. It uses the backend session only if `mightClaim` holds. */
  claims(sql: string): Promise<boolean>;
  /** Runs a statement that was claimed. Aborting the signal ends it, and its rows, with the signal's reason. */
  run(sql: string, signal: AbortSignal): Promise<Result>;
  /** The columns of a claimed statement that may hold `?`. Empty if it has none, or if only running it can tell. */
  describe(sql: string): Promise<readonly Column[]>;
  /** Must be told of each statement that went to the backend instead, so that SHOW WARNINGS is the backend's again. */
  passed(): void;
  /** For SHOW PROCESSLIST: the routines that are running now. */
  readonly runningRoutines: readonly string[];
}

/** For an account under rules, `claims` holds for every statement, and nothing may reach the backend unasked. */
export interface GuardedSession extends RoutineSession {
  /** Cheap. True if the account is known to be under no rule. */
  readonly isFree: boolean;
  /** It may ask the backend who the client is. It throws if the host cannot tell. */
  isRuled(): Promise<boolean>;
  /** After `isRuled`: the text to pass on in the statement's place, or undefined if it is for `run`. It throws a refusal. */
  relayedText(sql: string): Promise<string | undefined>;
  /** After `isRuled`: the error for a command that rules do not allow. */
  refuse(what: string): SqlError;
  run(sql: string, signal: AbortSignal, onRowsRead?: (count: number) => void): Promise<Result>;
}

export interface RoutineService {
  readonly ruleCounts: RuleCounts;
  readonly budget: Budget;
  readonly pool: Pick<RunnerPool, 'figures'>;
  /** `abort` ends the connection's running statement, and `login` is the user that the client named. */
  attach(session: Session, abort: (reason: SqlError) => void, login: string): GuardedSession;
  /** False while the catalog is missing, locked or refused, and the routines in use are those that were read last. */
  isCatalogReadable(): boolean;
  /** Calls `listener` after each use of a routine. */
  onRoutineUse(listener: (use: RoutineUse) => void): void;
}
