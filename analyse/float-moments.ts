import type { DoubleVector } from '../core/batch.js';

// Outside these sizes, squares could overflow or vanish, so the numbers are scaled by a power of two, which is exact.
const HUGE = 2 ** 400;
const TINY = 2 ** -400;
const SCALE_STEP = 2 ** 600;

/** The average and the standard deviation of doubles, with no overflow and no cancellation. */
export class FloatMoments {
  #count = 0;
  #scale = SCALE_STEP;
  /** Doubles whose bits do not overlap, in rising size. Their sum is exactly that of the scaled values (Shewchuk). */
  readonly #partials: number[] = [];
  #partialCount = 0;
  /** The first value. The deviation is computed from the distances to it, which are exact where they are small. */
  #origin = 0;
  #meanDistance = 0;
  #squaredDeviations = 0;

  /** `largest` is the greatest absolute value so far, this vector's included. */
  add({ nulls, values }: DoubleVector, largest: number): void {
    this.#rescale(largest > HUGE ? 1 / SCALE_STEP : largest < TINY ? SCALE_STEP : 1);
    const scale = this.#scale;
    let count = 0;
    let distances = 0;
    for (let row = 0; row < nulls.length; row++) {
      if (nulls[row]) continue;
      const value = values[row]! * scale;
      if (count++ === 0 && this.#count === 0) this.#origin = value;
      distances += value - this.#origin;
      this.#addToSum(value);
    }
    if (count === 0) return;
    const mean = distances / count;
    let squares = 0;
    for (let row = 0; row < nulls.length; row++) {
      const deviation = values[row]! * scale - this.#origin - mean;
      if (!nulls[row]) squares += deviation * deviation;
    }
    // Chan's formula for joining two samples.
    const total = this.#count + count;
    const step = mean - this.#meanDistance;
    this.#squaredDeviations += squares + step * step * ((this.#count * count) / total);
    this.#meanDistance += step * (count / total);
    this.#count = total;
  }

  average(): number {
    let sum = 0;
    for (let i = 0; i < this.#partialCount; i++) sum += this.#partials[i]!;
    return finite(sum / this.#count / this.#scale);
  }

  deviation(): number {
    return finite(Math.sqrt(this.#squaredDeviations / this.#count) / this.#scale);
  }

  #addToSum(value: number): void {
    const partials = this.#partials;
    let sum = value;
    let kept = 0;
    for (let i = 0; i < this.#partialCount; i++) {
      const partial = partials[i]!;
      const rounded = sum + partial;
      const added = rounded - sum;
      const lost = sum - (rounded - added) + (partial - added);
      if (lost !== 0) partials[kept++] = lost;
      sum = rounded;
    }
    partials[kept] = sum;
    this.#partialCount = kept + 1;
  }

  #rescale(scale: number): void {
    for (; this.#scale > scale; this.#scale /= SCALE_STEP) {
      for (let i = 0; i < this.#partialCount; i++) this.#partials[i]! /= SCALE_STEP;
      this.#origin /= SCALE_STEP;
      this.#meanDistance /= SCALE_STEP;
      this.#squaredDeviations = this.#squaredDeviations / SCALE_STEP / SCALE_STEP;
    }
  }
}

/** Rounding can lift a result at the very end of the range beyond it. */
function finite(value: number): number {
  return Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, value));
}
