import type { Batch, Vector } from '../../core/batch.js';
import type { Column } from '../../core/column.js';
import type { SqlType } from '../../core/sql-type.js';
import type { ArgumentBatch, FunctionCall } from '../../procedures/function.js';
import type { Language, Routine, RoutineDefinition } from '../../procedures/language.js';
import type { ProcedureCall } from '../../procedures/procedure.js';
import type { PackedError } from './packed-error.js';

/** Where a routine's code comes from. Objects of the host (`routine`, `language`) never go to a runner process. */
export type RoutineSource =
  | { readonly builtIn: string }
  | { readonly routine: Routine }
  /** Equal keys mean equal definitions, so that compiled code can be kept. */
  | { readonly definition: RoutineDefinition; readonly key: string; readonly language?: Language };

export interface FunctionTraits {
  readonly resultType: SqlType;
  readonly readsAsDouble: readonly boolean[];
  readonly needsGroupOrder: boolean;
}

export interface ProcedureTraits {
  readonly hasIndependentGroups: boolean;
}

/** The error that a row or a group would raise. */
export interface RowFailure {
  readonly row: number;
  readonly error: { readonly code: number; readonly sqlState: string; readonly message: string };
}

/** Results in which each failed row is NULL. The failures are in the order of the rows. */
export interface EachResult {
  readonly vector: Vector;
  readonly failures: readonly RowFailure[];
}

/** Each request, with its reply. `run` is a number that the host picks for one use of a routine. */
interface Exchanges {
  importLanguage: [{ language: string }, undefined];
  check: [{ source: RoutineSource }, undefined];
  startFunction: [{ run: number; source: RoutineSource; call: FunctionCall }, FunctionTraits];
  call: [{ run: number; args: ArgumentBatch }, Vector];
  add: [{ run: number; groups: Int32Array; args: ArgumentBatch }, undefined];
  take: [{ run: number; count: number }, Vector];
  /** Like the three above, but only a limit fails the request: a row or a group that fails is reported in the reply. */
  callEach: [{ run: number; args: ArgumentBatch }, EachResult];
  addEach: [{ run: number; groups: Int32Array; args: ArgumentBatch }, undefined];
  takeEach: [{ run: number; count: number }, EachResult];
  startProcedure: [{ run: number; source: RoutineSource; call: ProcedureCall }, ProcedureTraits];
  push: [{ run: number; batch: Batch; groupStarts: readonly number[] }, boolean];
  finish: [{ run: number }, undefined];
  close: [{ run: number }, undefined];
  /** Closes every run. */
  reset: [unknown, undefined];
  residentBytes: [unknown, number];
}

export type Request = { [Op in keyof Exchanges]: { readonly op: Op } & Exchanges[Op][0] }[keyof Exchanges];
export type ReplyTo<R extends Request> = Exchanges[R['op']][1];

/** Requests that are answered together. A source that the runner has had before is only named by its key. */
export interface RequestFrame {
  readonly requests: readonly (Request | { readonly source: RoutineSource | string })[];
  readonly forgetsSources: boolean;
}

export interface RoutineMessage {
  readonly type: 'message';
  readonly level: 'Note' | 'Warning';
  readonly text: string;
  /** It is left out if the statement has had the same one. */
  readonly isOnce: boolean;
}

/** What a run sends while a request is being served. `columns` comes once, before any `rows`. */
export type RunEvent =
  | { readonly type: 'columns'; readonly columns: readonly Column[] }
  | { readonly type: 'rows'; readonly batch: Batch }
  | RoutineMessage;

/** Replies and failures come in the order of the requests. */
export type RunnerMessage =
  | RunEvent
  | { readonly type: 'reply'; readonly value: unknown; readonly ms: number }
  | ({ readonly type: 'failure' } & PackedError);

/** The runner's descriptors: standard output is left alone, because C code may write to it. */
export const MESSAGE_FD = 3;
export const ALARM_FD = 4;
