/**
 * Types for routines in JavaScript and TypeScript. Name a hook's type in a comment, and editors complete its parameters:
 *
 *     /** @type {import('rowhook/routine').RowHook} *\/
 *     export function row(ctx, r) { ctx.emit(r) }
 */

/** A cell. Integers beyond 2^53 − 1 are bigints; dates, JSON and DECIMALs of over 15 digits are strings. */
export type Value = null | number | bigint | string | Uint8Array;

export type Json = null | boolean | number | bigint | string | Json[] | { [key: string]: Json };

/** A cell under TYPED VALUES. */
export type TypedValue = Value | Decimal | Json;

/** What a script may return or emit. Other objects than a Date or a Decimal need the type JSON. */
export type Result = Value | undefined | boolean | Date | object;

/** Cells by column name. A repeated name gets `_2`, `_3` and so on. */
export type Row = Record<string, Value>;

export interface OutputColumn {
  name: string;
  /** SQL text, such as `DECIMAL(10,2)`. */
  type: string;
}

export interface Column extends OutputColumn {
  nullable: boolean;
  /** Where the column comes from, whatever aliases the query uses. All three are null for an expression. */
  database: string | null;
  table: string | null;
  originalName: string | null;
}

export interface Context<Argument = Value> {
  /** The call's arguments. */
  readonly args: Argument[];
  /** The input columns. */
  readonly columns: Column[];
  /** Sets the output columns, at any time before the first `emit`. By default they are the input's. */
  output(columns: readonly OutputColumn[]): void;
  /** Sends a row as it is now: by name, where a missing name is NULL, or as a list with a value for every column. */
  emit(row: Readonly<Record<string, Result>> | readonly Result[]): void;
  /** Adds a warning to SHOW WARNINGS. */
  warn(...values: unknown[]): void;
  /** Reads no more input. `endGroup` and `finish` still run. */
  stop(): void;
}

/** `init` and `finish` of a procedure. */
export type RunHook = (ctx: Context) => void;
/** `beginGroup` and `endGroup`. `key` holds the PARTITION BY columns. */
export type GroupHook<Key = Row> = (ctx: Context, key: Key) => void;
/** `row`. The row may be changed and kept. */
export type RowHook<Input = Row> = (ctx: Context, row: Input) => void;

/** `row` under TYPED VALUES. */
export type TypedRowHook<Input = Record<string, TypedValue>> = (ctx: Context<TypedValue>, row: Input) => void;

/** The default export of a scalar function's module. */
export type ScalarFunction<Args extends unknown[] = Value[]> = (...args: Args) => Result;

/** `init` of an aggregate: makes a group's state. */
export type InitHook<State> = () => State;
/** `add`: returns the new state, or nothing to keep it. NULL arguments are passed on. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function with no return statement must fit
export type AddHook<State, Args extends unknown[] = Value[]> = (state: State, ...args: Args) => State | void;
/** `result`: a group's value. */
export type ResultHook<State> = (state: State) => Result;

declare global {
  type DecimalSource = Decimal | number | bigint | string;

  /** An exact decimal, which never changes. Operators throw. */
  interface Decimal {
    plus(other: DecimalSource): Decimal;
    minus(other: DecimalSource): Decimal;
    times(other: DecimalSource): Decimal;
    /** Keeps 40 decimals. */
    div(other: DecimalSource): Decimal;
    mod(other: DecimalSource): Decimal;
    pow(exponent: number): Decimal;
    abs(): Decimal;
    neg(): Decimal;
    /** Half away from zero. */
    round(places?: number): Decimal;
    cmp(other: DecimalSource): -1 | 0 | 1;
    eq(other: DecimalSource): boolean;
    lt(other: DecimalSource): boolean;
    lte(other: DecimalSource): boolean;
    gt(other: DecimalSource): boolean;
    gte(other: DecimalSource): boolean;
    toNumber(): number;
    toFixed(places?: number): string;
    toLocaleString(locales?: string | string[], options?: Intl.NumberFormatOptions): string;
  }
  var Decimal: { (value: DecimalSource): Decimal; new (value: DecimalSource): Decimal };

  /** Adds a note to SHOW WARNINGS. */
  function print(...values: unknown[]): void;
  /** Calls `make(key)` the first time that a statement asks for a key, and gives that result ever after. */
  function once<Key, Made>(key: Key, make: (key: Key) => Made): Made;

  interface Console {
    /** Adds a note to SHOW WARNINGS. */
    log(...values: unknown[]): void;
    info(...values: unknown[]): void;
    debug(...values: unknown[]): void;
    /** Adds a warning to SHOW WARNINGS. */
    warn(...values: unknown[]): void;
    error(...values: unknown[]): void;
  }
  var console: Console;
}
