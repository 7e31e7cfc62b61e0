import type { Vector } from '../core/batch.js';
import type { SqlMode } from '../core/sql/lexer.js';

export interface AnalyseSettings {
  readonly maxElements: number;
  readonly maxMemory: number;
  /** How the members of an ENUM are quoted. */
  readonly sqlMode: SqlMode;
}

/** What ANALYSE says of the values of a column that are not NULL. */
export interface Findings {
  readonly min: string | Buffer;
  readonly max: string | Buffer;
  readonly minLength: number;
  readonly maxLength: number;
  readonly emptiesOrZeros: number;
  readonly average: string;
  readonly deviation: string | null;
  /** Without `NOT NULL`. */
  readonly type: string;
}

/** Studies one column of one group. */
export interface ColumnAnalysis<V extends Vector> {
  add(vector: V): void;
  /** Called once, and only if `values`, the number of cells that are not NULL, is above zero. */
  findings(values: number, nulls: number): Findings;
}

/** The rows from which a batch gets the quick loops. For fewer, as in small groups, they cost more than they gain. */
export const LARGE_BATCH = 64;
