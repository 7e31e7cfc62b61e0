// Text read as a number the way the server does in an expression: as far as it is one, with a warning about the rest.
import { parseScaled } from '../core/decimal-text.js';
import type { Diagnostics } from '../procedures/diagnostics.js';

const INTEGER = /^[ \t-\r]*([+-]?)(?=\d)0*(\d*)/;
const NUMBER = /^[ \t-\r]*([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)/i;
const QUOTED_CHARACTERS = 128;

export function leadingInteger(text: string, largest: bigint, diagnostics: Diagnostics): bigint {
  const [whole = '', sign, digits = ''] = INTEGER.exec(text) ?? [];
  const limit = sign === '-' ? 2n ** 63n : largest;
  const size = BigInt(digits.slice(0, 21));
  if (size > limit || !spansAll(whole, text)) warnTruncated('INTEGER', text, diagnostics);
  return (size > limit ? limit : size) * (sign === '-' ? -1n : 1n);
}

export function leadingDouble(text: string, diagnostics: Diagnostics): number {
  const [whole = '', digits = '0'] = NUMBER.exec(text) ?? [];
  const value = Number(digits);
  if (!Number.isFinite(value) || !spansAll(whole, text)) warnTruncated('DOUBLE', text, diagnostics);
  return Number.isFinite(value) ? value : Math.sign(value) * Number.MAX_VALUE;
}

/** The number × 10^scale, rounded. Undefined if it has thousands of digits. */
export function leadingDecimal(text: string, scale: number, diagnostics: Diagnostics): bigint | undefined {
  const [whole = '', digits = '0'] = NUMBER.exec(text) ?? [];
  if (!spansAll(whole, text)) warnTruncated('DECIMAL', text, diagnostics);
  return parseScaled(digits, scale)?.units;
}

function spansAll(number: string, text: string): boolean {
  return number !== '' && text.slice(number.length).trim() === '';
}

function warnTruncated(typeName: string, text: string, diagnostics: Diagnostics): void {
  diagnostics.warn(`Truncated incorrect ${typeName} value: '${text.slice(0, QUOTED_CHARACTERS)}'`);
}
