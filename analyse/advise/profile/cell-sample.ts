import type { Vector } from '../../../core/batch.js';
import { VectorBuilder } from '../../../core/vector-builder.js';

/**
 * All of a column's values up to a limit, and an even sample beyond: one value, at random, out of every run of
 * `stride`. When the sample is full, one of each pair is dropped and the stride doubles.
 */
export class CellSample<V extends Vector> {
  readonly #builder: VectorBuilder;
  readonly #limit: number;
  #stride = 1;
  /** The place of the next value in its run, and the place that is taken from this run. */
  #place = 0;
  #chosen = 0;
  /** A fixed seed gives the same answer each time. */
  #random = 0x2545f491;

  /** `limit` must be even. */
  constructor(kind: V['kind'], limit: number) {
    this.#builder = new VectorBuilder(kind, 32);
    this.#limit = limit;
  }

  add(vector: V): void {
    const { nulls } = vector;
    for (let row = 0; row < nulls.length; row++) {
      if (nulls[row]) continue;
      if (this.#place === 0) {
        if (this.#builder.rows === this.#limit) this.#halve();
        this.#chosen = this.#below(this.#stride);
      }
      if (this.#place === this.#chosen) this.#builder.addCell(vector, row);
      if (++this.#place === this.#stride) this.#place = 0;
    }
  }

  /** The sample, which has no NULL. Nothing may be added afterwards. */
  finish(): V {
    // A builder makes the kind of vector that it was given.
    return this.#builder.finish() as V;
  }

  #halve(): void {
    const cells = this.#builder.finish();
    for (let row = 0; row < this.#limit; row += 2) this.#builder.addCell(cells, row + this.#below(2));
    this.#stride *= 2;
  }

  #below(powerOfTwo: number): number {
    this.#random ^= this.#random << 13;
    this.#random ^= this.#random >>> 17;
    this.#random ^= this.#random << 5;
    return this.#random & (powerOfTwo - 1);
  }
}
