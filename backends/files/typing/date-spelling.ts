import type { DateOrder } from '../../../core/load-options.js';
import { daysIn } from '../../../core/temporal-text.js';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const CLOCK = String.raw`(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?(?:\s?([ap])m)?(?: ?(Z|UTC|GMT|[-+]\d\d(?::?\d\d)?))?`;
const WITH_CLOCK = new RegExp(`^(.{5,30}?)(?:T|,? +)${CLOCK}$`, 'i');
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const NUMERIC = /^(\d{1,4})([-/]|\. ?)(\d\d?)\2(\d{1,4})$/;
const EAST_ASIAN = /^(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일]$/;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]([a-z]{3,9})\.?,?[-/ ](\d{4}|\d\d)$/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.?[- ](\d\d?)(?:st|nd|rd|th)?,?[- ](\d{4})$/i;
/** As in MySQL, 69 is 2069 and 70 is 1970. */
const FIRST_SHORT_YEAR = 70;

export interface Moment {
  /** `2024-01-31`. */
  readonly date: string;
  /** `23:59:00`, or empty. */
  readonly clock: string;
  /** The digits after the seconds. */
  readonly fraction: string;
  /** The minutes ahead of UTC that were written, and have been taken off. */
  readonly offset: number | undefined;
  readonly hasShortYear: boolean;
}

type DateParts = readonly [year: string, month: string, day: string];

/** Reads a date with or without a time. `isOrderGiven` also lets `10.11.19` pass, which may well be a version. */
export function readMoment(text: string, order: DateOrder, isOrderGiven: boolean): Moment | undefined {
  const [, dateText = text, hour, minute = '', second = '00', digits = '', half, zone] = WITH_CLOCK.exec(text) ?? [];
  const parts = dateParts(dateText.replace(WEEKDAY, ''), order, isOrderGiven || hour !== undefined);
  if (!parts) return undefined;
  const hasShortYear = parts[0].length === 2;
  const year = Number(parts[0]) + (hasShortYear ? (Number(parts[0]) < FIRST_SHORT_YEAR ? 2000 : 1900) : 0);
  if (!isDay(year, Number(parts[1]), Number(parts[2]))) return undefined;
  const date = `${String(year).padStart(4, '0')}-${parts[1].padStart(2, '0')}-${parts[2].padStart(2, '0')}`;
  if (hour === undefined) return { date, clock: '', fraction: '', offset: undefined, hasShortYear };

  if (Number(hour) > (half ? 12 : 23) || Number(minute) > 59 || Number(second) > 59) return undefined;
  if (Number(digits.slice(6)) > 0) return undefined;
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hour);
  const clock = `${String(hours).padStart(2, '0')}:${minute}:${second}`;
  const moment = { date, clock, fraction: digits.slice(0, 6), offset: zone ? offsetOf(zone) : undefined, hasShortYear };
  if (!moment.offset) return moment;
  const utc = new Date(Date.parse(`${date}T${clock}Z`) - 60_000 * moment.offset).toISOString();
  const isValid = Math.abs(moment.offset) <= 14 * 60 && /^(?!0000)\d/.test(utc);
  return isValid ? { ...moment, date: utc.slice(0, 10), clock: utc.slice(11, 19) } : undefined;
}

function dateParts(text: string, order: DateOrder, isSurelyDate: boolean): DateParts | undefined {
  const [, first, separator, second = '', third = ''] = NUMERIC.exec(text) ?? [];
  if (first === undefined) return namedDateParts(text);
  if (first.length === 4) return third.length <= 2 ? [first, second, third] : undefined;
  if (first.length === 3 || (third.length !== 4 && separator !== '/' && !isSurelyDate)) return undefined;
  if (order === 'ymd') return first.length === 2 && third.length <= 2 ? [first, second, third] : undefined;
  if (third.length % 2 !== 0) return undefined;
  return order === 'dmy' ? [third, second, first] : [third, first, second];
}

function namedDateParts(text: string): DateParts | undefined {
  let match = EAST_ASIAN.exec(text);
  if (match) return [match[1]!, match[2]!, match[3]!];
  match = DAY_THEN_NAME.exec(text);
  if (match) return [match[3]!, monthNumber(match[2]!), match[1]!];
  match = NAME_THEN_DAY.exec(text);
  return match ? [match[3]!, monthNumber(match[1]!), match[2]!] : undefined;
}

function monthNumber(name: string): string {
  return String(MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1);
}

function offsetOf(zone: string): number {
  const digits = zone.replace(/\D/g, '');
  return (zone[0] === '-' ? -1 : 1) * (60 * Number(digits.slice(0, 2)) + Number(digits.slice(2)));
}

function isDay(year: number, month: number, day: number): boolean {
  return year >= 1 && month >= 1 && month <= 12 && day >= 1 && day <= daysIn(year, month);
}

/** Whether the bytes are a valid `2024-01-31` or `2024-01-31 23:59:00`, as MySQL prints them. */
export function isPlainMoment(data: Buffer, start: number, end: number): boolean {
  const size = end - start;
  if ((size !== 10 && size !== 19) || data[start + 4] !== 0x2d || data[start + 7] !== 0x2d) return false;
  const year = 100 * twoDigits(data, start) + twoDigits(data, start + 2);
  if (!isDay(year, twoDigits(data, start + 5), twoDigits(data, start + 8))) return false;
  if (size === 10) return true;
  const isPunctuated = data[start + 10] === 0x20 && data[start + 13] === 0x3a && data[start + 16] === 0x3a;
  return (
    isPunctuated &&
    twoDigits(data, start + 11) < 24 &&
    twoDigits(data, start + 14) < 60 &&
    twoDigits(data, start + 17) < 60
  );
}

function twoDigits(data: Buffer, at: number): number {
  const tens = data[at]! - 0x30;
  const ones = data[at + 1]! - 0x30;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? 10 * tens + ones : Number.NaN;
}
