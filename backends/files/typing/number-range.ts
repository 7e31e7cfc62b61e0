import { BIGINT, DOUBLE, type SqlType, sqlType } from '../../../core/sql-type.js';

const SHORT_DECIMAL = 18;
const LONG_DECIMAL = 38;
const DOUBLE_DIGITS = 15;
/** Numbers with more than 15 digits and this many decimals are a program's floats, not amounts. */
const FLOAT_SCALE = 10;

/** What a type must hold to keep each number of a column. */
export class NumberRange {
  #wholeDigits = 0;
  #scale = 0;
  #hasManyDigits = false;
  #areDoubles = true;
  #fitsSigned = true;
  #fitsUnsigned = true;

  /** Takes a number and its `plainPoint`. */
  see(data: Buffer, start: number, point: number, end: number): void {
    const isNegative = data[start] === 0x2d;
    const wholeDigits = point - start - (isNegative ? 1 : 0);
    const scale = point < end ? end - point - 1 : 0;
    if (wholeDigits > this.#wholeDigits) this.#wholeDigits = wholeDigits;
    if (scale > this.#scale) this.#scale = scale;
    if (isNegative) this.#fitsUnsigned = false;
    if (wholeDigits + scale > DOUBLE_DIGITS) this.#seeLong(data.toString('latin1', start, end), scale);
  }

  /** Undefined if no numeric type keeps them all. */
  type(): SqlType | undefined {
    const scale = this.#scale;
    const precision = this.#wholeDigits + scale;
    if (scale === 0 && this.#fitsSigned) return BIGINT;
    if (scale === 0 && this.#fitsUnsigned) return sqlType('BIGINT', { unsigned: true });
    if (this.#areDoubles && (precision > LONG_DECIMAL || (this.#hasManyDigits && scale >= FLOAT_SCALE))) return DOUBLE;
    if (precision > LONG_DECIMAL) return undefined;
    return sqlType('DECIMAL', { length: precision > SHORT_DECIMAL ? LONG_DECIMAL : SHORT_DECIMAL, scale });
  }

  #seeLong(text: string, scale: number): void {
    if (scale === 0 && text.length > SHORT_DECIMAL) {
      const value = BigInt(text);
      this.#fitsSigned &&= BigInt.asIntN(64, value) === value;
      this.#fitsUnsigned &&= BigInt.asUintN(64, value) === value;
    }
    if (!this.#areDoubles) return;
    const value = Number(text);
    // The usual case: a program printed the double's shortest form.
    if (this.#hasManyDigits && String(value) === text) return;
    const digits = significantDigits(text);
    this.#hasManyDigits ||= digits.length > DOUBLE_DIGITS;
    if (digits === '') return;
    const [printed = ''] = value.toExponential(Math.min(digits.length - 1, 100)).split('e');
    this.#areDoubles = significantDigits(printed) === digits;
  }
}

function significantDigits(number: string): string {
  const digits = number.replace('.', '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end).replace(/^[-0]+/, '');
}
