import type { Flavor } from '../../../core/backend.js';
import type { SqlMode } from '../../../core/sql/lexer.js';
import type { Signature } from '../../../planner/syntax/tree.js';
import type { PackedError } from '../../runner/packed-error.js';
import type { PackedPlan } from './packed-plan.js';

export interface PlanRequest {
  readonly sql: string;
  readonly sqlMode: SqlMode;
  readonly flavor: Flavor;
  readonly start: number;
  readonly routines: readonly Signature[];
  /** The index of the routine for each `callKey` in the statement. */
  readonly names: ReadonlyMap<string, number>;
}

export type PlanReply = PackedPlan | { readonly error: PackedError };

export function callKey(name: string, qualifier: string | undefined): string {
  return qualifier === undefined ? name : `${qualifier}\0${name}`;
}
