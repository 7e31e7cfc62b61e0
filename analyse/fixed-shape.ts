import { formatFixed } from '../core/float-text.js';
import { DOUBLE_DIGITS, POWERS_OF_TEN, trailingZeros, trimFraction } from './digits.js';
import { FixedFloatFit } from './fixed-float-fit.js';
import type { FloatShape } from './float-shape.js';

const MAX_WIDTH = 255;

/** For FLOAT and DOUBLE with a fixed number of decimals. */
export class FixedShape implements FloatShape {
  minLength = Number.POSITIVE_INFINITY;
  maxLength = 0;
  readonly #scale: number;
  readonly #floatFit = new FixedFloatFit();
  /** The most decimals, zeros at the end not counted. */
  #decimals = 0;
  /** The most digits before the point, among the values that have a fraction. */
  #digitsBeforeFraction = 0;

  constructor(scale: number) {
    this.#scale = scale;
  }

  get integerWidth(): number | undefined {
    return this.#decimals > 0 ? undefined : this.#width;
  }

  /** As MariaDB has it, which takes off a point also where there is none. */
  get #width(): number {
    return this.maxLength - this.#scale - 1 + this.#decimals;
  }

  add(value: number): void {
    const scale = this.#scale;
    const size = Math.abs(value);
    const power = POWERS_OF_TEN[scale] ?? Number.POSITIVE_INFINITY;
    const units = Math.floor(size * power + 0.5);
    // In both cases the printed digits are surely those of `units`.
    if ((units < 1e15 && units / power === size) || (units < 1e12 && Math.abs(size * power - units) < 0.49)) {
      const printed = units / power;
      let digits = 1;
      while (printed >= POWERS_OF_TEN[digits]!) digits++;
      const decimals = units === 0 ? 0 : Math.max(0, scale - trailingZeros(units));
      this.#addPrinted(value < 0 ? -printed : printed, value < 0, digits, decimals);
    } else {
      const text = trimFraction(formatFixed(size, scale));
      const [whole = '', fraction = ''] = text.split('.');
      this.#addPrinted(Math.sign(value) * Number(text), value < 0, whole.length, fraction.length);
    }
  }

  floatType(): string {
    const decimals = this.#decimals;
    const width = this.#width + (this.#scale === 0 ? 1 : 0);
    if (this.#floatFit.holds(decimals)) return `FLOAT(${width},${decimals})`;
    const isExact = this.#digitsBeforeFraction + decimals <= DOUBLE_DIGITS && width <= MAX_WIDTH;
    return isExact ? `DOUBLE(${width},${decimals})` : 'DOUBLE';
  }

  #addPrinted(printed: number, isNegative: boolean, digits: number, decimals: number): void {
    const length = (isNegative ? 1 : 0) + digits + (this.#scale > 0 ? 1 + this.#scale : 0);
    if (length < this.minLength) this.minLength = length;
    if (length > this.maxLength) this.maxLength = length;
    if (decimals > this.#decimals) this.#decimals = decimals;
    if (decimals > 0 && digits > this.#digitsBeforeFraction) this.#digitsBeforeFraction = digits;
    this.#floatFit.add(printed, decimals);
  }
}
