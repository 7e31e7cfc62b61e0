import type { Batch, Vector } from '../../core/batch.js';
import type { Column } from '../../core/column.js';
import type { SqlType } from '../../core/sql-type.js';
import type { FunctionCall } from '../../procedures/function.js';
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

/** Each request, with its reply. `run` is a number that the host picks for one use of a routine. */
interface Exchanges {
  importLanguage: [{ language: string }, undefined];
  check: [{ source: RoutineSource }, undefined];
  startFunction: [{ run: number; source: RoutineSource; call: FunctionCall }, FunctionTraits];
  call: [{ run: number; args: Batch }, Vector];
  add: [{ run: number; groups: Int32Array; args: Batch }, undefined];
  take: [{ run: number; count: number }, Vector];
  startProcedure: [{ run: number; source: RoutineSource; call: ProcedureCall }, undefined];
  push: [{ run: number; batch: Batch; groupStarts: readonly number[] }, boolean];
  finish: [{ run: number }, undefined];
  close: [{ run: number }, undefined];
  /** Closes every run. The reply is the memory that the process holds, in bytes. */
  reset: [unknown, number];
}

export type Request = { [Op in keyof Exchanges]: { readonly op: Op } & Exchanges[Op][0] }[keyof Exchanges];
export type ReplyTo<R extends Request> = Exchanges[R['op']][1];

/** What a run sends while a request is being served. `columns` comes once, before any `rows`. */
export type RunEvent =
  | { readonly type: 'columns'; readonly columns: readonly Column[] }
  | { readonly type: 'rows'; readonly batch: Batch }
  | { readonly type: 'message'; readonly level: 'Note' | 'Warning'; readonly text: string };

/** Replies and failures come in the order of the requests. */
export type RunnerMessage =
  RunEvent | { readonly type: 'reply'; readonly value: unknown } | ({ readonly type: 'failure' } & PackedError);

/** The runner's descriptors: standard output is left alone, because C code may write to it. */
export const MESSAGE_FD = 3;
export const ALARM_FD = 4;
