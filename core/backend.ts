import type { Batch } from './batch.js';
import type { Column } from './column.js';
import type { Result } from './result.js';
import type { SqlMode } from './sql/lexer.js';
import type { SqlType } from './sql-type.js';

export type Flavor = 'mariadb' | 'mysql' | 'embedded';

/** A database: a real server, or the embedded one. */
export interface Backend {
  readonly kind: 'upstream' | 'embedded';
  /** A new session as the backend's own account. */
  connect(): Promise<Session>;
  close(): Promise<void>;
}

/**
 * One connection, which runs one thing at a time. SQL is in MySQL's dialect on every backend, and each failure is a
 * `SqlError`. No method but `query` commits, or changes `LAST_INSERT_ID()`.
 */
export interface Session {
  readonly flavor: Flavor;
  readonly serverVersion: string;
  /** How the next statement is split into tokens. */
  readonly sqlMode: SqlMode;
  readonly inTransaction: boolean;
  readonly autocommit: boolean;

  /** Runs one statement. Text arrives as UTF-8, whatever the character sets of the connection. */
  query(sql: string, options?: QueryOptions): Promise<Result>;
  /** The columns of a SELECT, with their real collations, without running it. */
  describe(select: string): Promise<Column[]>;
  /** `sql_select_limit`, or undefined when it is not set. */
  selectLimit(): Promise<number | undefined>;
  currentSettings(): Promise<SessionSettings>;
  /**
   * Makes rows that the host holds readable by this session's SQL. `batches` may be read again until they are dropped,
   * which does not use the session. `key` names a column of distinct integers.
   */
  stage(columns: readonly Column[], batches: Iterable<Batch>, key?: string): Promise<StagedRows>;
  /** SQL whose values are the same, byte for byte, exactly when GROUP BY would put those of `expression` together. */
  groupKey(expression: string, column: Column): string;
  /** Keys that compare bytewise as the texts do in the collation. Spaces at the end count as in any other place. */
  sortKeys(texts: readonly string[], collation: string): Promise<Buffer[]>;
  /** Whether the collation ignores spaces at the end of a text. */
  padsSpaces(collation: string): boolean;
  /** `table` is SQL text, such as `` shop.`order` ``. False only if it, or a table under it, is known to be unable to. */
  canRollBack(table: string): Promise<boolean>;
  /**
   * Makes `ROWHOOK_CALLBACK(id, key)` an expression of `type` in this session's SQL. Only the embedded database has it.
   * `answer` gets the key's bytes, and gives the value as the text protocol prints it; both are latin1 strings. It may
   * be asked more than once for a row. What it throws is the statement's error.
   */
  addCallback?(type: SqlType, answer: (key: string) => string | null): Callback;
  /** Keeps all of the writes of `work` or none, in a transaction of its own or inside the open one. It nests. */
  atomically<T>(work: () => Promise<T>, options?: TransactionOptions): Promise<T>;
  /** Makes the running statement, if there is one, fail soon with error 1317. */
  interrupt(): Promise<void>;
  close(): Promise<void>;
}

export interface TransactionOptions {
  /** A transaction of its own is REPEATABLE READ, whatever the session's level. */
  readonly isRepeatable?: boolean | undefined;
}

export interface Callback {
  readonly id: number;
  remove(): void;
}

export interface StagedRows {
  /** Stands in FROM before an alias. Its columns have the names, types and collations that were staged. */
  readonly from: string;
  /** Never throws. */
  drop(): Promise<void>;
}

export interface QueryOptions {
  /** Not as a prepared statement, which is quicker and keeps all digits of a FLOAT. */
  readonly isUnprepared?: boolean | undefined;
}

export interface SessionSettings {
  readonly sqlModes: readonly string[];
  readonly connectionCollation: string;
  /** Of text that a routine has made. */
  readonly routineCollation: string;
  readonly maxAllowedPacket: number;
}
