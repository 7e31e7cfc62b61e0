import type { Batch, Vector } from '../core/batch.js';
import type { Column } from '../core/column.js';
import type { SqlError } from '../core/errors.js';
import type { SqlType } from '../core/sql-type.js';
import type { Diagnostics } from './diagnostics.js';

export interface FunctionCall {
  readonly name: string;
  /** Already counted, and of the parameters' types, if the routine declares parameters. */
  readonly args: readonly FunctionArgument[];
}

/** Its `name` is the argument's text, or the alias in `f(x AS alias)`. */
export interface FunctionArgument extends Column {
  /** One cell, if the argument is the same in every row. Batches hold the argument all the same. */
  readonly constant?: Vector | undefined;
}

/** A batch in which `null` stands for an argument's `constant`. */
export interface ArgumentBatch {
  readonly rows: number;
  readonly vectors: readonly (Vector | null)[];
}

/** Is told of a row or a group that has failed. Unless it throws, its result is NULL and the run goes on. */
export type FailureListener = (row: number, error: SqlError) => void;

export const raiseFailure: FailureListener = (_, error) => {
  throw error;
};

export interface FunctionRun {
  readonly resultType: SqlType;
  /**
   * The arguments that the run reads as floating-point numbers, whatever their type. A server keeps more digits of
   * `1/3` for such a reader than it prints, so one of these that is a DECIMAL may arrive as a vector of doubles.
   */
  readonly readsAsDouble?: readonly boolean[];
  /** Set by a run that takes an `ArgumentBatch`. For any other, constants are repeated in every row. */
  readonly readsConstants?: boolean;
  /** Set by a run that tells `onFailure` of every failure of a single row, and throws only those that end the run. */
  readonly reportsFailures?: boolean;
  /** Frees what the run holds. It is always called, last, and never throws. */
  close(): void;
}

export interface ScalarFunction {
  readonly kind: 'function';
  /** Begins one use in one statement, with fresh state. */
  start(call: FunctionCall, diagnostics: Diagnostics): ScalarRun | Promise<ScalarRun>;
}

export interface ScalarRun extends FunctionRun {
  /** One result per row. */
  call(args: Batch, onFailure?: FailureListener): Vector;
}

export interface AggregateFunction {
  readonly kind: 'aggregate';
  /** For one that only tells values apart: text arguments arrive as keys that are equal when the database says so. */
  readonly comparesAsDatabase?: boolean | undefined;
  /** Begins one use in one statement, with fresh state. */
  start(call: FunctionCall, diagnostics: Diagnostics): AggregateRun | Promise<AggregateRun>;
}

/** Works in rounds: any number of `add` calls, then one `take`. Each round numbers its groups from 0. */
export interface AggregateRun extends FunctionRun {
  /** Set by a run that holds one group at a time. Then the group numbers of a round never fall. */
  readonly needsGroupOrder: boolean;
  /** Adds row i of `args` to the group `groups[i]`. */
  add(groups: Int32Array, args: Batch, onFailure?: FailureListener): void;
  /** The results of the round's `count` groups, also of those that got no row. Their states are dropped. */
  take(count: number, onFailure?: FailureListener): Vector;
}
