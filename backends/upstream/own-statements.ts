import type { Result } from '../../core/result.js';
import type { SqlMode } from '../../core/sql/lexer.js';

/** The part of an upstream session that runs statements of rowhook's own making. */
export interface OwnStatements {
  readonly sqlMode: SqlMode;
  readonly inTransaction: boolean;
  readonly autocommit: boolean;
  run(sql: string | Buffer): Promise<Result>;
  /** Never throws. */
  cleanUp(sql: string): Promise<void>;
}
