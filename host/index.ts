// The public API of the package.
export type { Batch, Vector } from '../core/batch.js';
export type { Value } from '../core/cells.js';
export type { Column } from '../core/column.js';
export { SqlError, type Warning } from '../core/errors.js';
export type { OkResult, Result, RowsResult } from '../core/result.js';
export type { SqlType } from '../core/sql-type.js';
export { formatType } from '../core/type-text.js';
export { type AggregateHooks, defineAggregate } from '../procedures/define-aggregate.js';
export { defineFunction, type FunctionHooks } from '../procedures/define-function.js';
export {
  defineProcedure,
  type ProcedureContext,
  type ProcedureHooks,
  type Row,
} from '../procedures/define-procedure.js';
export type { Language, Routine, RoutineDefinition } from '../procedures/language.js';
export type {
  Connection,
  Parameter,
  Queryable,
  QueryOptions,
  QueryResult,
  ResultSet,
  Transaction,
} from './connection.js';
export type { DeployOptions, DeployReport } from './engine/deploy/deploy.js';
export { createHost, type Host, type HostOptions } from './host.js';
export { type ProcedureInput, type ProcedureResult, runProcedure, type Script } from './run-procedure.js';
export type { Listener, ListenOptions } from './server/listen-options.js';
