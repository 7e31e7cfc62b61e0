import { formatDouble, formatPlain } from '../core/float-text.js';
import { BYTE_ORDER } from './collation/index.js';
import { DOUBLE_DIGITS, POWERS_OF_TEN, trimFraction } from './digits.js';
import { FixedFloatFit } from './fixed-float-fit.js';
import { integerType } from './integer-type.js';

const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const MAX_LENGTH = 255;
const LARGEST_UNSIGNED = Buffer.from('18446744073709551615');
const LARGEST_SIGNED = Buffer.from('9223372036854775807');
const INT_DIGITS = 10;
const MAX_PRECISION = 65;
const MAX_SCALE = 30;
/** The one spelling with an exponent that MariaDB takes for a number and that a DOUBLE gives back. */
const TINY_NUMBER = /^-?[1-9]e-\d+$/;

/** Finds the numeric type for a column of text, where MariaDB sees numbers in it and a type gives each text back. */
export class NumericText {
  /** False as soon as one text is no such number. */
  isPossible = true;
  readonly #floatFit = new FixedFloatFit();
  #min: number | bigint = Number.POSITIVE_INFINITY;
  #max: number | bigint = Number.NEGATIVE_INFINITY;
  #hasMinus = false;
  #hasLeadingZero = false;
  #hasPoint = false;
  #hasExponent = false;
  #fitsDouble = true;
  #minWholeDigits = Number.POSITIVE_INFINITY;
  #maxWholeDigits = 0;
  /** Zeros at the end not counted. */
  #maxDecimals = 0;

  add(data: Buffer, start: number, end: number): void {
    this.isPossible &&=
      end - start <= MAX_LENGTH && (this.#addPlain(data, start, end) || this.#addTiny(data, start, end));
  }

  type(): string | undefined {
    if (!this.isPossible) return undefined;
    const digits = this.#maxWholeDigits;
    const decimals = this.#maxDecimals;
    const isPadded = this.#hasLeadingZero;
    if (isPadded && (this.#minWholeDigits < digits || this.#hasMinus || this.#hasPoint || this.#hasExponent))
      return undefined;
    const sign = this.#hasMinus ? '' : ' UNSIGNED';
    if (this.#hasExponent) return this.#fitsDouble ? `DOUBLE${sign}` : undefined;
    if (decimals === 0) return integerType(BigInt(this.#min), BigInt(this.#max), digits, isPadded);
    if (this.#floatFit.holds(decimals)) return `FLOAT(${digits + decimals},${decimals})${sign}`;
    const fitsDecimal = digits + decimals <= MAX_PRECISION && decimals <= MAX_SCALE;
    return fitsDecimal ? `DECIMAL(${digits + decimals}, ${decimals})${sign}` : undefined;
  }

  #addPlain(data: Buffer, start: number, end: number): boolean {
    const isNegative = start < end && data[start] === MINUS;
    const first = isNegative ? start + 1 : start;
    let point = end;
    let units = 0;
    for (let at = first; at < end; at++) {
      const digit = data[at]! - ZERO;
      if (digit >= 0 && digit <= 9) units = 10 * units + digit;
      else if (data[at] === POINT && point === end) point = at;
      else return false;
    }
    const wholeDigits = point - first;
    // MariaDB leaves a lone digit as text, and anything that begins with "-0".
    if (wholeDigits === 0 || end - first === 1 || point === end - 1 || (isNegative && data[first] === ZERO))
      return false;
    const isPadded = wholeDigits > 1 && data[first] === ZERO;
    if (isTooLarge(data, first, point, isNegative)) return false;
    const written = Math.max(0, end - point - 1);
    let decimals = written;
    while (decimals > 0 && data[point + decimals] === ZERO) decimals--;

    if (units < 1e15 && written < DOUBLE_DIGITS) {
      const value = (isNegative ? -units : units) / POWERS_OF_TEN[written]!;
      this.#floatFit.add(value, decimals);
      this.#addToRange(value);
    } else this.#addLong(trimFraction(data.toString('latin1', start, end)), decimals);
    this.#hasMinus ||= isNegative;
    this.#hasLeadingZero ||= isPadded;
    this.#hasPoint ||= point < end;
    this.#minWholeDigits = Math.min(this.#minWholeDigits, wholeDigits);
    this.#maxWholeDigits = Math.max(this.#maxWholeDigits, wholeDigits);
    this.#maxDecimals = Math.max(this.#maxDecimals, decimals);
    return true;
  }

  #addLong(text: string, decimals: number): void {
    const value = Number(text);
    if (formatPlain(value) === text) this.#floatFit.add(value, decimals);
    else this.#floatFit.giveUp();
    this.#fitsDouble &&= formatDouble(value) === text;
    if (decimals === 0) this.#addToRange(BigInt(text));
  }

  #addTiny(data: Buffer, start: number, end: number): boolean {
    const text = data.toString('latin1', start, end);
    this.#hasExponent = true;
    this.#hasMinus ||= text.startsWith('-');
    return TINY_NUMBER.test(text) && formatDouble(Number(text)) === text;
  }

  #addToRange(value: number | bigint): void {
    if (value < this.#min) this.#min = value;
    if (value > this.#max) this.#max = value;
  }
}

/** MariaDB leaves these as text. Past an INT's length it goes by the first digits alone, so 20000000000 is one. */
function isTooLarge(data: Buffer, start: number, end: number, isNegative: boolean): boolean {
  let first = start;
  while (first < end && data[first] === ZERO) first++;
  const largest = isNegative ? LARGEST_SIGNED : LARGEST_UNSIGNED;
  if (end - first <= (isNegative ? largest.length - 1 : INT_DIGITS)) return false;
  return end - first > largest.length || BYTE_ORDER.compare(data, first, end, largest, 0, largest.length) > 0;
}
