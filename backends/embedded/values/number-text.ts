import { type SqlError, sqlError } from '../../../core/errors.js';

const LEADING_NUMBER = /^[ \t\n\r]*([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)/;
const LEADING_INTEGER = /^[ \t\n\r]*([+-]?\d+)/;

/** The number at the start of a text, as MySQL reads it: 0 if there is none. */
export function leadingNumber(text: string, isInteger = false): { number: string; isWhole: boolean } {
  const match = (isInteger ? LEADING_INTEGER : LEADING_NUMBER).exec(text);
  if (!match) return { number: '0', isWhole: false };
  return { number: match[1]!.replace(/^\+/, ''), isWhole: text.slice(match[0].length).trim() === '' };
}

export function truncatedError(type: string, text: string): SqlError {
  return sqlError('wrongValue', `Truncated incorrect ${type} value: '${text.slice(0, 128)}'`);
}

export function clamp(value: bigint, min: bigint, max: bigint): bigint {
  if (value < min) return min;
  return value > max ? max : value;
}
