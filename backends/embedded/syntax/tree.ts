import type { SqlType } from '../../../core/sql-type.js';
import type { Constant } from '../values/constant.js';

export type Expression =
  | { readonly kind: 'literal'; readonly constant: Constant }
  | { readonly kind: 'column'; readonly path: readonly string[] }
  | { readonly kind: 'variable'; readonly name: string }
  | { readonly kind: 'systemVariable'; readonly name: string; readonly isGlobal: boolean }
  | { readonly kind: 'row'; readonly items: readonly Expression[] }
  | { readonly kind: 'subquery' | 'exists'; readonly query: Query }
  | { readonly kind: 'cast'; readonly operand: Expression; readonly type: SqlType; readonly isSized: boolean }
  | { readonly kind: 'assignment'; readonly name: string; readonly value: Expression }
  | { readonly kind: 'default' }
  | Quantified
  | Call;

/** `left = ANY (query)`, which is also IN, or `left = ALL (query)`. */
export interface Quantified {
  readonly kind: 'quantified';
  readonly operator: string;
  readonly isAll: boolean;
  readonly left: Expression;
  readonly query: Query;
}

/** A function or an operator. Words that act as arguments, such as a unit of time, are text literals. */
export interface Call {
  readonly kind: 'call';
  /** In upper case. */
  readonly name: string;
  readonly args: readonly Expression[];
  /** As the user wrote it, for a function. */
  readonly written?: string;
  readonly isDistinct?: boolean;
  readonly orderBy?: readonly Ordering[];
  readonly separator?: string | undefined;
  readonly limit?: Limit | undefined;
  readonly over?: Window | undefined;
}

export interface Ordering {
  readonly expression: Expression;
  readonly isDescending: boolean;
}

export interface Window {
  /** A named window that this one builds on. */
  readonly base: string | undefined;
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly Ordering[];
  /** Keywords and numbers only, so it is also DuckDB's SQL. */
  readonly frame: string;
}

export interface Limit {
  readonly count: bigint | undefined;
  readonly offset: bigint;
}

export interface Query {
  readonly commonTables: readonly CommonTable[];
  readonly body: Select | SetOperation | Query | ValueRows;
  readonly orderBy: readonly Ordering[];
  readonly limit: Limit | undefined;
  readonly kind: 'query';
}

export interface CommonTable {
  readonly name: string;
  readonly columns: readonly string[] | undefined;
  readonly query: Query;
  readonly mayRecurse: boolean;
}

export interface SetOperation {
  readonly kind: 'set';
  readonly operator: 'UNION' | 'INTERSECT' | 'EXCEPT';
  readonly isAll: boolean;
  readonly branches: readonly Query['body'][];
}

export interface ValueRows {
  readonly kind: 'values';
  readonly rows: readonly (readonly SelectExpression[])[];
}

export interface Select {
  readonly kind: 'select';
  readonly isDistinct: boolean;
  readonly items: readonly (SelectExpression | Star)[];
  readonly from: Source | undefined;
  readonly where: Expression | undefined;
  readonly groupBy: readonly Ordering[];
  readonly hasRollup: boolean;
  readonly having: Expression | undefined;
  readonly windows: ReadonlyMap<string, Window>;
}

export interface SelectExpression {
  readonly kind: 'expression';
  readonly expression: Expression;
  /** The alias, or else the name that MySQL gives the column. */
  readonly name: string;
}

export interface Star {
  readonly kind: 'star';
  readonly qualifier: readonly string[];
}

export interface TableName {
  readonly database: string | undefined;
  readonly name: string;
}

export type Source =
  | { readonly kind: 'table'; readonly table: TableName; readonly alias: string }
  | {
      readonly kind: 'derived';
      readonly query: Query;
      readonly alias: string;
      readonly columns: readonly string[] | undefined;
    }
  | Join;

export interface Join {
  readonly kind: 'join';
  readonly side: 'INNER' | 'LEFT' | 'RIGHT';
  readonly left: Source;
  readonly right: Source;
  readonly on?: Expression;
  readonly using?: readonly string[] | 'natural';
}

export function call(name: string, ...args: Expression[]): Call {
  return { kind: 'call', name, args };
}

export function literal(constant: Constant): Expression {
  return { kind: 'literal', constant };
}
