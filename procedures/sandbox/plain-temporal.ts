import type { SqlType } from '../../core/sql-type.js';
import { daysIn } from '../../core/temporal-text.js';

/** Whether the bytes are a date or time just as the server prints a valid one. It may say no to some that are. */
export function isPlainTemporal(data: Uint8Array, start: number, end: number, type: SqlType): boolean {
  const hasDate = type.name !== 'TIME';
  const clock = hasDate ? start + 11 : start;
  if (end !== (type.name === 'DATE' ? start + 10 : clock + 8 + (type.scale > 0 ? 1 + type.scale : 0))) return false;
  if (hasDate && !isDate(data, start)) return false;
  if (type.name === 'DATE') return true;
  if ((hasDate && data[start + 10] !== 0x20) || data[clock + 2] !== 0x3a || data[clock + 5] !== 0x3a) return false;
  const isClock =
    numberAt(data, clock, 2) < 24 && numberAt(data, clock + 3, 2) < 60 && numberAt(data, clock + 6, 2) < 60;
  return isClock && (type.scale === 0 || (data[clock + 8] === 0x2e && numberAt(data, clock + 9, type.scale) < 1e6));
}

function isDate(data: Uint8Array, at: number): boolean {
  const year = numberAt(data, at, 4);
  const month = numberAt(data, at + 5, 2);
  if (year > 9999 || month > 12 || data[at + 4] !== 0x2d || data[at + 7] !== 0x2d) return false;
  return numberAt(data, at + 8, 2) <= daysIn(year, month);
}

/** Above every limit if a byte is no digit. */
function numberAt(data: Uint8Array, at: number, digits: number): number {
  let number = 0;
  for (let i = at; i < at + digits; i++) {
    const digit = data[i]! - 0x30;
    if (digit < 0 || digit > 9) return 1e7;
    number = 10 * number + digit;
  }
  return number;
}
