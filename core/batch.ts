import { familyOf, type SqlType } from './sql-type.js';

/** Integers and YEAR. Row i is `words[2i]` (low half) and `words[2i + 1]` (high half); the type tells the sign. */
export interface IntVector {
  readonly kind: 'int';
  /** One byte per row: 1 for NULL. A NULL cell holds zero or no bytes. */
  readonly nulls: Uint8Array;
  readonly words: Int32Array;
}

/** FLOAT (widened exactly) and DOUBLE. */
export interface DoubleVector {
  readonly kind: 'double';
  readonly nulls: Uint8Array;
  readonly values: Float64Array;
}

/**
 * All other types. Row i is `data[offsets[i]]` up to `data[offsets[i + 1]]`, and `offsets[0]` is 0. Text is UTF-8;
 * DECIMAL, dates and times are as MySQL prints them; BIT is big-endian.
 */
export interface BytesVector {
  readonly kind: 'bytes';
  readonly nulls: Uint8Array;
  readonly offsets: Uint32Array;
  readonly data: Buffer;
}

/** The cells of one column. Its arrays are exactly as long as its rows need, and nobody changes them. */
export type Vector = IntVector | DoubleVector | BytesVector;

export interface Batch {
  readonly rows: number;
  readonly vectors: readonly Vector[];
}

/** A producer ends a batch when it reaches either figure. Consumers take any size. */
export const BATCH_ROWS = 16_384;
export const BATCH_BYTES = 1 << 20;

export function vectorKindOf(type: SqlType): Vector['kind'] {
  const family = familyOf(type);
  if (family === 'integer') return 'int';
  return family === 'float' ? 'double' : 'bytes';
}

export function batchBytes(batch: Batch): number {
  let bytes = 0;
  for (const vector of batch.vectors) {
    bytes += vector.kind === 'bytes' ? vector.data.length + 5 * batch.rows : 9 * batch.rows;
  }
  return bytes;
}
