import type { Batch } from '../core/batch.js';
import type { Value } from '../core/cells.js';
import type { SqlType } from '../core/sql-type.js';
import type { ProcedureCall } from './procedure.js';

/** Cells by column name. A repeated name gets `_2`, `_3` and so on. */
export type Row = Record<string, Value>;

/** By name, where a column that is left out is NULL, or as a list. */
export type OutputRow = Readonly<Record<string, unknown>> | readonly unknown[];

export interface InputColumn {
  readonly name: string;
  /** SQL text, such as `DECIMAL(10,2)`. */
  readonly type: string;
  readonly nullable: boolean;
  /** Where the column comes from, whatever aliases the query uses. All three are null for an expression. */
  readonly database: string | null;
  readonly table: string | null;
  readonly originalName: string | null;
}

export interface OutputColumn {
  readonly name: string;
  readonly type: string | SqlType;
  /** True unless it is given. */
  readonly nullable?: boolean;
}

export interface ProcedureContext {
  readonly args: readonly Value[];
  readonly columns: readonly InputColumn[];
  /** The call in full: parsed types, collations, the PARTITION BY columns, and the answer of `consult` as `facts`. */
  readonly call: ProcedureCall;
  /** Sets the output columns, at any time before the first `emit`. They default to the input's. */
  output(columns: readonly OutputColumn[]): void;
  /** Sends a row as it is now. */
  emit(row: OutputRow): void;
  /** Adds to SHOW WARNINGS. */
  warn(text: string): void;
  /** Reads no more input, and closes the group and the run. */
  stop(): void;
}

/** Each is optional and synchronous. With neither `row` nor `rows`, the rows pass through. */
export interface ProcedureHooks {
  init?(ctx: ProcedureContext): void;
  /** `key` holds the PARTITION BY columns. Without that clause all rows are one group; no rows make no group. */
  beginGroup?(ctx: ProcedureContext, key: Row): void;
  /** `row` may be kept. */
  row?(ctx: ProcedureContext, row: Row): void;
  /** Instead of `row`, for speed: one or more rows of the open group, column by column. */
  rows?(ctx: ProcedureContext, batch: Batch): void;
  endGroup?(ctx: ProcedureContext, key: Row): void;
  /** Also when there were no rows. */
  finish?(ctx: ProcedureContext): void;
}
