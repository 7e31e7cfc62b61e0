import type { Vector } from '../core/batch.js';
import { VectorBuilder } from '../core/vector-builder.js';

/** A new vector with the same NULLs. `add` adds one cell for each other row. */
export function mapCells(
  vector: Vector,
  kind: Vector['kind'],
  add: (builder: VectorBuilder, row: number) => void,
): Vector {
  const { nulls } = vector;
  const builder = new VectorBuilder(kind, nulls.length);
  for (let row = 0; row < nulls.length; row++) {
    if (nulls[row]) builder.addNull();
    else add(builder, row);
  }
  return builder.finish();
}
