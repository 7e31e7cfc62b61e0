// The tree has the clauses of a statement and the places of rowhook's calls. All other SQL stays a span of tokens,
// whose meaning is left to the server.
import type { SqlType } from '../../core/sql-type.js';
import type { Span } from './source.js';

/** What planning needs to know of a function or an aggregate. */
export interface Signature {
  readonly name: string;
  readonly kind: string;
  readonly deterministic: boolean;
  readonly parameters?: readonly { readonly type: SqlType }[] | undefined;
  readonly returns?: SqlType | undefined;
  readonly comparesAsDatabase?: boolean | undefined;
}

export interface Expression extends Span {
  /** The outermost calls in it, and the subqueries that hold calls. */
  readonly parts: readonly (Call | Query)[];
}

export interface Call extends Span {
  readonly kind: 'call';
  readonly routine: Signature;
  readonly args: readonly Argument[];
  readonly isDistinct: boolean;
  readonly order: readonly Term[];
  /** What follows OVER: a name, or a definition with its parentheses. */
  readonly over: Expression | undefined;
  /** In a branch that may not be taken, as in `IF(a, f(x), 0)` or `a OR f(x)`. */
  readonly isConditional: boolean;
  /** In the argument of an aggregate, so it is evaluated for rows and not for groups. */
  readonly isInAggregate: boolean;
}

export interface Argument extends Expression {
  /** The name that a C function sees. */
  readonly label: string;
}

/** An entry of GROUP BY or ORDER BY, without its ASC or DESC. */
export interface Term extends Expression {
  readonly isDescending: boolean;
}

/** An entry of a select list, without its alias. */
export interface Item extends Expression {
  readonly alias: string | undefined;
  /** The index behind the alias. */
  readonly aliasEnd: number;
}

/** A WHERE, ON or HAVING condition, split at its top-level ANDs. */
export interface Condition extends Span {
  readonly conjuncts: readonly Expression[];
}

export interface From extends Span {
  /** Each table with its alias, as it could stand alone after FROM. */
  readonly tables: readonly Span[];
  /** In the order of the text. */
  readonly parts: readonly FromPart[];
}

export type FromPart =
  | { readonly kind: 'derived'; readonly query: Query; readonly isLateral: boolean }
  | { readonly kind: 'function'; readonly args: Expression }
  | { readonly kind: 'on'; readonly condition: Condition };

/** One SELECT. UPDATE, DELETE, VALUES and SET are read as one too, with their values as its items. */
export interface Block extends Span {
  readonly kind: 'block';
  readonly isSelect: boolean;
  /** Such as DISTINCT and SQL_CALC_FOUND_ROWS. */
  readonly options: readonly string[];
  readonly items: readonly Item[];
  readonly from: From | undefined;
  readonly where: Condition | undefined;
  readonly group: readonly Term[];
  readonly hasRollup: boolean;
  readonly having: Condition | undefined;
  /** The WINDOW clause, without that word. */
  readonly windows: Expression | undefined;
  readonly order: readonly Term[];
  /** These include their first words. */
  readonly limit: Span | undefined;
  readonly lock: Span | undefined;
  readonly into: Span | undefined;
}

export interface CommonTable extends Span {
  readonly name: string;
  /** Undefined if it has no calls. */
  readonly query: Query | undefined;
}

export interface With {
  readonly isRecursive: boolean;
  readonly tables: readonly CommonTable[];
}

export interface ProcedureClause extends Span {
  readonly name: string;
  readonly qualifier: string | undefined;
  readonly args: readonly Span[];
  readonly partition: readonly string[];
}

export interface Query extends Span {
  readonly kind: 'query';
  readonly with: With | undefined;
  /** The operands of UNION and the like, or the only one. */
  readonly terms: readonly (Block | Query)[];
  /** The ORDER BY of several terms, or of one in parentheses. */
  readonly order: readonly Term[];
  readonly procedures: readonly ProcedureClause[];
}

export type Statement = Span &
  (
    | { readonly kind: 'query'; readonly query: Query }
    /** INSERT, REPLACE and CREATE TABLE … SELECT. */
    | {
        readonly kind: 'insert' | 'create';
        readonly target: Span;
        readonly rows: Query | Block;
        /** ON DUPLICATE KEY UPDATE. */
        readonly updates: Block | undefined;
        readonly returning: Block | undefined;
      }
    /** UPDATE and DELETE. `verb` is the index of that word. */
    | {
        readonly kind: 'change';
        readonly verb: number;
        readonly with: With | undefined;
        readonly block: Block;
        readonly returning: Block | undefined;
      }
    /** SET, DO and CALL. */
    | { readonly kind: 'values'; readonly block: Block }
  );
