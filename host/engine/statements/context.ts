import type { OkResult } from '../../../core/result.js';
import type { RoutineDirectory } from '../catalog/routine-directory.js';
import type { Execution } from '../executor/execution.js';
import type { Rows } from '../executor/rows.js';

export interface StatementContext {
  readonly execution: Execution;
  readonly directory: RoutineDirectory;
}

/** A statement that is ours. */
export interface Claim {
  run(context: StatementContext): Promise<OkResult | Rows>;
  /** EXPLAIN is always one. */
  readonly isDryRun?: boolean;
  /** Whether a dry run gives the columns that a real one would. */
  readonly isDescribable?: boolean;
  /** SHOW WARNINGS leaves the warnings as they are. */
  readonly keepsWarnings?: boolean;
  readonly keepsFoundRows?: boolean;
}
