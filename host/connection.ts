import type { Value } from '../core/cells.js';
import type { Column } from '../core/column.js';
import type { Warning } from '../core/errors.js';
import type { Result } from '../core/result.js';
import type { SqlMode } from '../core/sql/lexer.js';

/** The value of a `?`. An array is a list for `IN (?)`, and an array of arrays holds the rows for `VALUES ?`. */
export type Parameter = Value | boolean | Date | readonly Parameter[];

export interface QueryOptions {
  /** Aborting it ends the statement with error 1317. The connection works on. */
  readonly signal?: AbortSignal | undefined;
  /** For a progress display: the rows that a statement with routines has read from the database so far. */
  readonly onRowsRead?: ((count: number) => void) | undefined;
}

/** What follows the SQL: its parameters, options, or both. */
export type QueryArguments =
  | [options?: QueryOptions | undefined]
  | [parameters: readonly Parameter[] | undefined, options?: QueryOptions | undefined];

export interface ResultSet {
  readonly columns: readonly Column[];
  readonly rows: Value[][];
}

/** `columns` and `rows` are those of the first result set, and empty for a statement that has none. */
export interface QueryResult extends ResultSet {
  /** A CALL may give several. */
  readonly resultSets: readonly ResultSet[];
  readonly affectedRows: number;
  readonly lastInsertId: bigint;
  readonly warnings: readonly Warning[];
}

/** Runs one statement at a time, in the order of the calls. */
export interface Queryable {
  /** Runs one statement and returns all of its rows. */
  query(sql: string, ...rest: QueryArguments): Promise<QueryResult>;
  /** Runs one statement and yields its rows as they come. Leaving the loop ends the statement. */
  stream(sql: string, ...rest: QueryArguments): AsyncGenerator<Value[]>;
  /**
   * Commits when `work` resolves, and rolls back when it rejects. Inside another transaction it uses a savepoint.
   * Statements from outside `work` wait until it has ended.
   */
  transaction<T>(work: (transaction: Transaction) => Promise<T> | T): Promise<T>;
}

export interface Transaction extends Queryable {
  /** Runs one statement and gives its rows in column batches. The next one waits until they are read or closed. */
  execute(sql: string, ...rest: QueryArguments): Promise<Result>;
  /** Like `execute`, for a statement with several results, such as a CALL. Rows that are left unread are skipped. */
  results(sql: string, ...rest: QueryArguments): AsyncGenerator<Result>;
}

/** One session, with its own variables and transaction. */
export interface Connection extends Transaction {
  /** How the session splits SQL into tokens just now. */
  readonly sqlMode: SqlMode;
  /** Ends a running statement, and rolls an open transaction back. */
  close(): Promise<void>;
}
