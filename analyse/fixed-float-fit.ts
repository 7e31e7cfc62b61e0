import { formatFixed } from '../core/float-text.js';

const MAX_SCALE = 30;
const SCALES = Float64Array.from({ length: MAX_SCALE + 1 }, (_, n) => Number(`1e${n}`));
/** A server rounds the distance up from the next whole number below, which costs a negative fraction this much. */
const NEGATIVE_FRACTION_ERROR = 2 ** -53;

/** Finds out whether FLOAT(M,D) gives some numbers back digit for digit, for a D that is only known at the end. */
export class FixedFloatFit {
  #worstError = 0;
  #maxScale = MAX_SCALE;

  /** `decimals` does not count zeros at the end. */
  add(value: number, decimals: number): void {
    if (decimals > this.#maxScale) {
      this.giveUp();
      return;
    }
    const stored = Math.fround(value);
    const error = Math.abs(stored - value) + (value < 0 && decimals > 0 ? NEGATIVE_FRACTION_ERROR : 0);
    const lastDigitError = error * SCALES[decimals]!;
    if (lastDigitError < 0.49) this.#worstError = Math.max(this.#worstError, error);
    else if (lastDigitError < 0.51 && Number(formatFixed(stored, decimals)) === value) this.#maxScale = decimals;
    else this.giveUp();
  }

  giveUp(): void {
    this.#maxScale = -1;
  }

  holds(scale: number): boolean {
    return scale <= this.#maxScale && this.#worstError * SCALES[scale]! < 0.5;
  }
}
