import { formatFloating } from '../core/float-text.js';
import { DOUBLE, sqlType } from '../core/sql-type.js';
import { DOUBLE_DIGITS, POWERS_OF_TEN, trailingZeros } from './digits.js';
import type { FloatShape } from './float-shape.js';

const FLOAT = sqlType('FLOAT');
const FLOAT_DIGITS = 6;
// Between these sizes, digits can be counted with exact powers of ten and without printing the number.
const MIN_POINT = -6;
const MAX_POINT = 14;
/** Entry i is the first size whose point is after `MIN_POINT + i` digits. */
const POINT_STARTS = Float64Array.from({ length: MAX_POINT - MIN_POINT + 2 }, (_, i) =>
  Number(`1e${MIN_POINT + i - 1}`),
);

/** For FLOAT and DOUBLE without a fixed number of decimals. */
export class FloatingShape implements FloatShape {
  minLength = Number.POSITIVE_INFINITY;
  maxLength = 0;
  readonly #isFloat: boolean;
  #hasFraction = false;
  #fitsFloat = true;
  /** The last value was 0.digits × 10^point. The next one is likely to be near. */
  #point = 1;

  constructor(isFloat: boolean) {
    this.#isFloat = isFloat;
  }

  get integerWidth(): number | undefined {
    return this.#hasFraction ? undefined : this.maxLength;
  }

  add(value: number): void {
    if (value !== Math.floor(value)) this.#hasFraction = true;
    if (value === 0) this.#addLength(1);
    else if (!this.#addUnprinted(Math.abs(value), value < 0 ? 1 : 0)) {
      const text = formatFloating(value, this.#isFloat ? FLOAT : DOUBLE);
      this.#addLength(text.length);
      if (this.#fitsFloat && !this.#isFloat) {
        const stored = Math.fround(value);
        this.#fitsFloat = Number.isFinite(stored) && formatFloating(stored, FLOAT) === text;
      }
    }
  }

  floatType(): string {
    return this.#fitsFloat ? 'FLOAT' : 'DOUBLE';
  }

  /** Returns false if only printing the value can tell its length. */
  #addUnprinted(size: number, signLength: number): boolean {
    if (size < POINT_STARTS[0]! || size >= POINT_STARTS[MAX_POINT - MIN_POINT + 1]!) return false;
    let point = this.#point;
    while (size < POINT_STARTS[point - MIN_POINT]!) point--;
    while (size >= POINT_STARTS[point - MIN_POINT + 1]!) point++;
    this.#point = point;

    const precision = this.#isFloat ? FLOAT_DIGITS : DOUBLE_DIGITS;
    const power = POWERS_OF_TEN[Math.abs(precision - point)]!;
    const scaled = point > precision ? size / power : size * power;
    const units = Math.floor(scaled + 0.5);
    if (this.#isFloat) {
      if (Math.abs(scaled - units) > 0.4999 || units === POWERS_OF_TEN[precision]) return false;
    } else if (units / power !== size) {
      // It has 16 or 17 digits. Which of the two matters only to a new shortest or longest value.
      this.#fitsFloat = false;
      const length = signLength + plainLength(point, DOUBLE_DIGITS + 1);
      return length >= this.minLength && length < this.maxLength;
    }
    const digits = precision - trailingZeros(units);
    if (digits > FLOAT_DIGITS) this.#fitsFloat = false;
    this.#addLength(signLength + plainLength(point, digits));
    return true;
  }

  #addLength(length: number): void {
    if (length < this.minLength) this.minLength = length;
    if (length > this.maxLength) this.maxLength = length;
  }
}

function plainLength(point: number, digits: number): number {
  if (point <= 0) return 2 - point + digits;
  return point >= digits ? point : digits + 1;
}
