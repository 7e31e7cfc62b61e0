import { formatPlain } from '../../../core/float-text.js';
import { DAY, dayNumber } from '../../embedded/values/calendar.js';
import { dateText, momentAt, momentText, timeText } from '../../embedded/values/temporal.js';

/** A workbook keeps dates and times as numbers of days. Only a cell's format tells them from other numbers. */
export type NumberFormat =
  | { readonly kind: 'number' | 'date' | 'datetime' | 'clock' | 'duration' }
  /** Such as `00000` for postal codes. */
  | { readonly kind: 'code'; readonly digits: number };

export const PLAIN_NUMBER: NumberFormat = { kind: 'number' };

/** The formats that a workbook names by number alone. From 27 to 36 and from 50 on they are Asian. */
const BUILT_IN: readonly (readonly [from: number, to: number, 'date' | 'datetime' | 'clock' | 'duration'])[] = [
  [14, 17, 'date'],
  [18, 21, 'clock'],
  [22, 22, 'datetime'],
  [27, 31, 'date'],
  [32, 35, 'clock'],
  [36, 36, 'date'],
  [45, 47, 'duration'],
  [50, 58, 'date'],
  [71, 74, 'date'],
  [75, 76, 'clock'],
  [77, 77, 'datetime'],
  [78, 80, 'duration'],
  [81, 81, 'date'],
];

const MAX_FORMAT_LENGTH = 1000;
const DAY_ZERO_1900 = dayNumber(1899, 12, 30);
const DAY_ZERO_1904 = dayNumber(1904, 1, 1);
const MILLISECONDS_IN_DAY = DAY / 1000;

export function builtInFormat(id: number): NumberFormat {
  return { kind: BUILT_IN.find(([from, to]) => id >= from && id <= to)?.[2] ?? 'number' };
}

/** Reads a format such as `#,##0.00 "days"` or `[$-407]d. mmm yyyy;@`. */
export function customFormat(code: string): NumberFormat {
  if (/^0{2,38}$/.test(code)) return { kind: 'code', digits: code.length };
  const bare = code.slice(0, MAX_FORMAT_LENGTH).replace(/"[^"]*"|[\\_*].|General|AM\/PM|A\/P/gi, '');
  if (/\[(?:h+|m+|s+)\]/i.test(bare)) return { kind: 'duration' };
  const [letters = ''] = bare.replace(/\[[^\]]*\]/g, '').split(';');
  // A unit that was written without quotes, as in `0.0 m`.
  if (/[#?]|(?<!s[.,]0*)0/i.test(letters)) return PLAIN_NUMBER;
  const hasClock = /[hs]/i.test(letters);
  // Beside hours or seconds, `m` is minutes.
  if (hasClock) return { kind: /[yd]|mmm/i.test(letters) ? 'datetime' : 'clock' };
  return /[ymd]/i.test(letters) ? { kind: 'date' } : PLAIN_NUMBER;
}

/** The text of a number that is a date, a time or a code. Undefined if it is just a number. */
export function formattedText(value: number, format: NumberFormat, startsIn1904: boolean): string | undefined {
  if (format.kind === 'number') return undefined;
  if (format.kind === 'code') {
    return Number.isInteger(value) && value >= 0 ? formatPlain(value).padStart(format.digits, '0') : undefined;
  }
  // Spreadsheets keep times to the millisecond. What is finer is the error of the float.
  const milliseconds = Math.round(value * MILLISECONDS_IN_DAY);
  const scale = milliseconds % 1000 === 0 ? 0 : 3;
  const days = Math.floor(milliseconds / MILLISECONDS_IN_DAY);
  if (Math.abs(days) > 3_000_000) return undefined;
  // A clock's format may hide a date, or the days of a sum of hours.
  if (format.kind === 'duration' || (format.kind === 'clock' && days < 366))
    return timeText(1000 * milliseconds, scale);
  // Excel's calendar has 0 January and 29 February 1900.
  if (!startsIn1904 && (days === 0 || days === 60)) return days === 0 ? '1900-01-00' : '1900-02-29';
  const dayZero = startsIn1904 ? DAY_ZERO_1904 : DAY_ZERO_1900 + (days > 0 && days < 60 ? 1 : 0);
  const moment = momentAt(dayZero + days, 1000 * (milliseconds - days * MILLISECONDS_IN_DAY));
  if (moment.year < 1 || moment.year > 9999) return undefined;
  return format.kind === 'date' && moment.micros === 0 ? dateText(moment) : momentText(moment, scale);
}
