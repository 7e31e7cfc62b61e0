import type { Column } from '../../../core/column.js';
import type { Token } from '../../../core/sql/lexer.js';
import type { RoutineDirectory } from '../catalog/routine-directory.js';
import type { Execution } from '../executor/execution.js';
import type { Rows } from '../executor/rows.js';
import type { Node } from '../syntax/node.js';

/** What planning one statement needs throughout. Each step is run as soon as it is planned. */
export interface Planner {
  readonly execution: Execution;
  readonly directory: RoutineDirectory;
  /** Of the whole statement. */
  readonly tokens: readonly Token[];
  /** The decimals that staged DOUBLE columns print with, by their names. */
  readonly printedScales: Map<string, number>;
  /** Reads a query that was put together from slices of the statement. */
  parse(query: string): Node;
  /** A column name that no other has. */
  newName(): string;
}

/** Where a query stands. */
export interface Scope {
  /** The common table expressions that it can see, as text with no calls. */
  readonly tables: readonly string[];
  readonly isRecursive: boolean;
  /** Its rows are the statement's answer, so `sql_select_limit` applies to them. */
  readonly isAnswer: boolean;
  /** Its text columns must have their real collations. */
  readonly needsCollations: boolean;
  /** Its values are stored and not printed, so a DOUBLE keeps the digits that it would not show. */
  readonly isStored?: boolean;
  /** The database reads its rows again, so their types count. */
  readonly isNested?: boolean;
  /** A locking clause for its tables, unless it has its own. */
  readonly lock?: string | undefined;
}

export const INNER_SCOPE: Scope = { tables: [], isRecursive: false, isAnswer: false, needsCollations: true };

/** The columns of a nested query. `type` is set for those that travel as text and are none: ENUM, JSON, UUID and the like. */
export type OwnTypes = readonly { readonly name: string; readonly type: string | undefined }[];

/** A query whose calls have been run, or will be as its rows are read. */
export type Lowered = { readonly ownTypes?: OwnTypes } & (
  | { readonly kind: 'rows'; readonly rows: Rows }
  | {
      readonly kind: 'sql';
      /** Without the scope's WITH clause. */
      readonly sql: string;
      readonly hasLimit: boolean;
      readonly lock: string;
      /** Where the names are not the SQL's own: the right ones, and the same query with those as aliases. */
      readonly named?: { readonly names: readonly string[]; readonly sql: string };
    }
);

export function withTables({ tables, isRecursive }: Scope, sql: string): string {
  return tables.length === 0 ? sql : `WITH ${isRecursive ? 'RECURSIVE ' : ''}${tables.join(', ')} ${sql}`;
}

export function columnNames(columns: readonly Column[]): string[] {
  return columns.map((column) => column.name);
}
