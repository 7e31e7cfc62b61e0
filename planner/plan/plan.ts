// A plan is data: the user's statement with a hole for each call, and the steps that find what goes into the holes.
import type { SqlType } from '../../core/sql-type.js';
import type { ProcedureClause, Signature } from '../syntax/tree.js';

/** SQL with holes, which the executor fills as it learns types and answers. */
export type Sql = readonly (string | Hole)[];

export type Hole =
  /** The lookup of the site that has this token index in `at`. */
  | { readonly kind: 'call'; readonly at: number }
  /** An operand of a streamed call, as the select item `operandName(index)`. */
  | { readonly kind: 'operand'; readonly index: number }
  /** A SELECT of the rows that the plan's nth `stage` step has handed to the database. */
  | { readonly kind: 'staged'; readonly index: number }
  /** A random number that is the same in all runs of the statement. */
  | { readonly kind: 'seed'; readonly index: number }
  /** Such as SLEEP(1), for which runs that only look for arguments have NULL. */
  | { readonly kind: 'effect'; readonly sql: Sql }
  /** Such as FOR UPDATE, which guesses leave out. */
  | { readonly kind: 'lock'; readonly text: string };

/** A value that the database computes for a call. */
export interface Operand {
  readonly sql: Sql;
  /** What it may mean outside its clause, where aliases are unknown. The first that the database accepts counts. */
  readonly spellings: readonly Sql[];
  /** Of the parameter that it is given to. */
  readonly parameter: SqlType | undefined;
  readonly isConstant: boolean;
  /** A constant, such as `@json`, that may be too long to travel with each row. */
  readonly mayBeLongConstant: boolean;
  readonly isColumn: boolean;
  readonly mayHideDigits: boolean;
  /** It cannot be evaluated a second time, as UUID() cannot. So it is left out of the key and of the statement. */
  readonly isVolatile: boolean;
  /** A part of a volatile operand, which stands for it in the key. It is dropped if it turns out to be no value. */
  readonly isWitness: boolean;
}

/** A call whose arguments are operands by their index, literals, or calls themselves, as in `f(g(x), 1)`. */
export interface Computation {
  readonly kind: 'call';
  readonly routine: Signature;
  readonly args: readonly { readonly label: string; readonly value: Input; readonly asDouble?: number | undefined }[];
}

export type Input =
  | Computation
  | { readonly kind: 'operand'; readonly index: number }
  | { readonly kind: 'literal'; readonly type: SqlType; readonly text: string | null };

/** A call that becomes a lookup of its answers, by a key that the database makes of its operands. */
export interface Site {
  /** The first token of each call that it stands for. */
  readonly at: readonly number[];
  readonly text: string;
  readonly computation: Computation;
  readonly operands: readonly Operand[];
  readonly isDeterministic: boolean;
  /** It has one answer in the statement, and so becomes a literal. */
  readonly isConstant: boolean;
  /** The key is put into a variable, since it may be written only once. */
  readonly bindsKey: boolean;
  /** Each evaluation has an answer of its own from the start. Other sites change to that when equal keys give different answers. */
  readonly countsEvaluations: boolean;
  /** Text that it returns is compared with a column or merged with one, whose collation must win. */
  readonly meetsColumns: boolean;
  /** Those in `at` whose value is read as text, as in `CONCAT(f(x))`. */
  readonly printedAt: readonly number[];
  readonly aggregate: AggregateUse | undefined;
}

export interface AggregateUse {
  readonly isDistinct: boolean;
  /** Operands by their index, as in `name(x ORDER BY y)`. */
  readonly order: readonly { readonly index: number; readonly isDescending: boolean }[];
  readonly window: Window | undefined;
}

export interface Window {
  /** Both without their first words, and empty if there is none. */
  readonly partition: Sql;
  readonly order: Sql;
  /** From ROWS or RANGE on. */
  readonly frame: string;
}

/** A SELECT that lacks the end of its select list, which goes between `head` and `tail`, and its LIMIT. */
export interface Frame {
  readonly head: Sql;
  readonly tail: Sql;
  /** The statement's own LIMIT, if it applies. */
  readonly limit: string;
  /** Closes the derived tables in which nested WITH clauses stand. */
  readonly end: string;
}

export const NO_FRAME: Frame = { head: ['SELECT '], tail: [], limit: '', end: '' };

/** How to find the arguments that the statement will probably need. */
export type Guess =
  | {
      readonly kind: 'rows';
      readonly frame: Frame;
      /** For a join condition, whose frame may be a cross product: each table alone. */
      readonly tables: readonly Frame[];
      /** The statement has a LIMIT, so it may stop early: the first rows are tried first. */
      readonly mayStopEarly: boolean;
    }
  | { readonly kind: 'groups'; readonly frame: Frame; readonly keys: readonly Operand[]; readonly hasRollup: boolean }
  | { readonly kind: 'window'; readonly frame: Frame };

export type Step =
  /** Runs a query and hands its rows back to the database. */
  | { readonly kind: 'stage'; readonly plan: Plan }
  | {
      readonly kind: 'collect';
      readonly sites: readonly Site[];
      /** Where the database can be asked for the operands' types, from the nearest scope outwards. */
      readonly probes: readonly Probe[];
      /** Undefined if only the statement itself can tell its arguments. */
      readonly guess: Guess | undefined;
    };

export interface Probe {
  readonly frame: Frame;
  /** Whether a guess can use a spelling that is accepted here. */
  readonly isOwnScope: boolean;
  readonly takesOnlyColumns: boolean;
}

/** What the host does to the rows of the statement. */
export type Output =
  | { readonly kind: 'rows' }
  /** DO is run as a SELECT, since MariaDB would turn its errors into warnings. */
  | { readonly kind: 'nothing' }
  | { readonly kind: 'stream'; readonly operands: readonly Operand[]; readonly items: readonly StreamedItem[] }
  | SelectedOutput
  | GroupedOutput;

export interface StreamedItem {
  /** The operand that stands in its place in the select list. */
  readonly place: number;
  readonly name: string;
  readonly text: string;
  readonly computation: Computation;
}

export interface Limit {
  readonly offset: number;
  readonly count: number;
}

/** The database sends the rows with the arguments of calls, and the host filters them or takes the top ones. */
export interface SelectedOutput {
  readonly kind: 'selection';
  readonly operands: readonly Operand[];
  readonly items: readonly StreamedItem[];
  /** Each has one or two bounds. */
  readonly tests: readonly (NumericCall & { readonly bounds: readonly Bound[] })[];
  readonly ranks: readonly (NumericCall & { readonly isDescending: boolean })[];
  readonly limit: Limit | undefined;
  /** The column's name, if the statement only counts the rows. */
  readonly countName: string | undefined;
  /** Those in ORDER BY. */
  readonly names: readonly string[];
  /** The plan with lookups. */
  otherwise(): Plan;
}

export interface NumericCall {
  readonly text: string;
  readonly computation: Computation;
}

/** `> 5` is the constant '5' with the signs [1], which are those of `value - constant` that pass. */
export interface Bound {
  readonly constant: string;
  readonly signs: readonly number[];
}

/** The database sends the rows ungrouped, and the host groups them. */
export interface GroupedOutput {
  readonly kind: 'groups';
  readonly rows: Frame;
  readonly lock: string;
  readonly keys: readonly Operand[];
  readonly operands: readonly Operand[];
  readonly items: readonly GroupedItem[];
  readonly order: readonly { readonly key: number; readonly isDescending: boolean }[];
  readonly isOrdered: boolean;
  /** For each key, whether it is taken to be an alias. It is none if the tables have such a column. */
  readonly isAliased: readonly boolean[];
  /** The plan with lookups, for keys of a type that the host cannot group by. */
  otherwise(): Plan;
  readonly limit: Limit | undefined;
}

export type GroupedItem = { readonly name: string; readonly text: string } & (
  | { readonly kind: 'key'; readonly key: number }
  /** Made of the database's own aggregates and of constants. */
  | { readonly kind: 'total' }
  | { readonly kind: 'aggregate'; readonly computation: Computation; readonly isDistinct: boolean }
);

/** A form of the statement that changes nothing, and runs to note the keys that have no answer. */
export interface Trace {
  readonly sql: Sql;
  /** It is the write itself, and is rolled back. */
  readonly isRehearsal: boolean;
  /** A query to run if the write is refused: MySQL updates no view in a statement that assigns a variable. */
  readonly instead?: Sql;
}

export interface ProcedureStep extends Pick<ProcedureClause, 'name' | 'qualifier' | 'partition'> {
  readonly args: readonly string[];
  /** The SELECT of the arguments, if they have calls. */
  readonly argumentPlan: Plan | undefined;
}

export interface Write {
  /** If one of these has no transactions, an attempt that fails cannot be undone. */
  readonly tables: readonly string[];
  /** A form that evaluates all calls before it writes a row. */
  readonly buffered: Sql | undefined;
}

export interface Plan {
  readonly steps: readonly Step[];
  readonly statement: Sql;
  readonly output: Output;
  readonly procedures: readonly ProcedureStep[];
  /** The later ones are tried when an attempt still misses. */
  readonly traces: readonly Trace[];
  /** Whether it is a plain query, a write that a transaction can hold, or neither, as SET and CREATE are. */
  readonly effect: 'read' | 'write' | 'other';
  readonly write: Write | undefined;
  /** What an earlier run of the statement would change for the next: user variables, and LAST_INSERT_ID(). */
  readonly state: readonly string[];
  readonly readsClock: boolean;
  /** It calls a stored function, whose writes a trace must undo. */
  readonly mayWriteAside: boolean;
  /** An answer may become the argument of the same call for a later row. */
  readonly mayChainCalls: boolean;
  readonly countsFoundRows: boolean;
  readonly isLimited: boolean;
  readonly hasRollup: boolean;
  /** The result has the lookups' types in it, which are not quite those that the routines declare. */
  readonly showsLookups: boolean;
}

export function operandName(index: number): string {
  return `rowhook_a${index}`;
}
