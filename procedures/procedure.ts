import type { Session } from '../core/backend.js';
import type { Batch, Vector } from '../core/batch.js';
import type { Column } from '../core/column.js';
import type { SqlType } from '../core/sql-type.js';
import type { Diagnostics } from './diagnostics.js';

/** Code that sees a result's rows and sends rows of its own. `defineProcedure` makes one from hooks. */
export interface Procedure {
  readonly kind: 'procedure';
  /**
   * For a procedure that must ask the database something, such as how a collation sorts. It runs in the host before
   * the query does. Its answer, which must survive `structuredClone`, becomes `call.facts`.
   */
  consult?(columns: readonly Column[], session: Session, query: QueryFacts): Promise<unknown>;
  /** Begins one use in one statement, with fresh state. */
  start(call: ProcedureCall, output: ProcedureOutput): ProcedureRun | Promise<ProcedureRun>;
}

/** What the text of the query says about the rows that a procedure gets. */
export interface QueryFacts {
  /** The query has a LIMIT somewhere, so the rows may be only some of a table's. */
  readonly isLimited: boolean;
}

export interface ProcedureCall {
  readonly name: string;
  /** Already counted and converted, if the routine declares parameters. */
  readonly args: readonly Constant[];
  readonly columns: readonly Column[];
  /** The indexes of the PARTITION BY columns. */
  readonly partition: readonly number[];
  readonly facts?: unknown;
}

export interface Constant {
  readonly type: SqlType;
  /** Holds one cell. */
  readonly vector: Vector;
}

export interface ProcedureOutput extends Diagnostics {
  /** Before the first `emit`. Without it, the output has the input's columns. */
  setColumns(columns: readonly Column[]): void;
  /** Blocks while the client is behind, so a run that sends many rows calls it whenever a batch is full. */
  emit(batch: Batch): void;
}

export interface ProcedureRun {
  /** Set if no group's output depends on another's, so that several runs may each take some of the groups. */
  readonly hasIndependentGroups?: boolean | undefined;
  /**
   * Takes the next rows. `groupStarts` lists, in rising order, those that begin a group; the first row of the first
   * batch always does. Returns false to read no more input.
   */
  push(batch: Batch, groupStarts: readonly number[]): boolean;
  /** Ends the open group and the run. It follows the last `push`, also when that returned false. */
  finish(): void;
  /** Frees what the run holds. It is always called, last, and never throws. */
  close(): void;
}
