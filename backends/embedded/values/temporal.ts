import { notSupported, type SqlError } from '../../../core/errors.js';
import { daysIn } from '../../../core/temporal-text.js';
import { DAY, dayNumber, MAX_TIME, packedDate, SECOND } from './calendar.js';

/** A date with a time of day. A zero month or day is possible here, but cannot be stored. */
export interface Moment {
  readonly year: number;
  readonly month: number;
  readonly day: number;
  /** Since midnight. */
  readonly micros: number;
}

/** What was read from a text, and whether all of the text was used. */
export interface Reading<T> {
  readonly value: T;
  readonly isWhole: boolean;
}

const MARK = '[!-/:-@[-`{-~]';
const CLOCK = `(?:(?:\\s+|T|${MARK})(\\d\\d?)(?:${MARK}(\\d\\d?)(?:${MARK}(\\d\\d?)(?:\\.(\\d*))?)?)?)?`;
const DELIMITED = new RegExp(`^\\s*(\\d{1,4})${MARK}(\\d\\d?)${MARK}(\\d\\d?)(?!\\d)${CLOCK}\\s*`);
const PACKED_LONG = /^\s*(\d{4})(\d\d)(\d\d)(?:T?(\d\d)(\d\d)(\d\d))?(?:\.(\d*))?(?!\d)\s*/;
const PACKED_SHORT = /^\s*(\d\d)(\d\d)(\d\d)(?:T?(\d\d)(\d\d)(\d\d)?)?(?:\.(\d*))?(?!\d)\s*/;
const DELIMITED_TIME = /^\s*(-?)(?:(\d+) +(?=\d))?(\d+)(?::(\d+)(?::(\d+))?)?(?:\.(\d*))?\s*/;

export function zeroDateError(text: string): SqlError {
  return notSupported(`the zero date '${text}' on the embedded database`, 'use NULL or a real date');
}

/** Reads a date in any spelling that MySQL takes. */
export function readMoment(text: string): Reading<Moment> | undefined {
  return onCalendar(readMomentFields(text));
}

/** Reads a number such as 20240131 or 240131120000 as a date. */
export function readNumberAsMoment(text: string): Reading<Moment> | undefined {
  return onCalendar(readMomentFields(numberAsMomentText(text)));
}

function onCalendar(reading: Reading<Moment> | undefined): Reading<Moment> | undefined {
  return reading && reading.value.day <= daysIn(reading.value.year, reading.value.month) ? reading : undefined;
}

/** Like `readMoment`, but every month has 31 days, as in `day <= '2023-02-31'`. */
export function readMomentFields(text: string): Reading<Moment> | undefined {
  const match = DELIMITED.exec(text) ?? PACKED_LONG.exec(text) ?? PACKED_SHORT.exec(text);
  if (!match) return undefined;
  const [written = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0] = match
    .slice(1, 7)
    .map((n) => Number(n ?? 0));
  const year = match[1]!.length === 2 && written + month + day > 0 ? fullYear(written) : written;
  if (month > 12 || day > 31 || hour > 23 || minute > 59 || second > 59) return undefined;
  const micros = clockMicros(hour, minute, second, match[7]);
  return { value: { year, month, day, micros }, isWhole: match[0].length === text.length };
}

/** Restores the leading zeros of a date that was written as a number. Empty if the number is no date. */
export function numberAsMomentText(text: string): string {
  const [whole = '', fraction] = text.split('.');
  const length = [6, 8, 12, 14].find((size) => whole.length <= size);
  if (!length || !/^\d+$/.test(whole) || (whole.length < 3 && whole !== '0')) return '';
  return whole.padStart(length, '0') + (fraction && length > 8 ? `.${fraction}` : '');
}

/** Reads a TIME in any spelling that MySQL takes, as microseconds. One past the type's range is cut to it. */
export function readTime(text: string): Reading<number> | undefined {
  const moment = text.length >= 12 && /^\s*(\d+-\d+-\d+[ T]|\d{12})/.test(text) ? readMomentFields(text) : undefined;
  if (moment) return { value: moment.value.micros, isWhole: moment.isWhole };
  const match = DELIMITED_TIME.exec(text);
  if (!match) return undefined;
  const [all, sign, days, first = '', minutes, seconds = '0', fraction] = match;
  const isPacked = days === undefined && minutes === undefined;
  const hour = isPacked ? Math.floor(Number(first) / 10_000) : 24 * Number(days ?? 0) + Number(first);
  const minute = isPacked ? Math.floor(Number(first) / 100) % 100 : Number(minutes ?? 0);
  const second = isPacked ? Number(first) % 100 : Number(seconds);
  if (minute > 59 || second > 59) return undefined;
  const size = clockMicros(hour, minute, second, fraction);
  return { value: (sign ? -1 : 1) * Math.min(size, MAX_TIME), isWhole: all.length === text.length && size <= MAX_TIME };
}

/** Of a TIME as MySQL prints it. */
export function timeMicros(text: string): number {
  return readTime(text)?.value ?? 0;
}

export function fullYear(twoDigits: number): number {
  return twoDigits + (twoDigits < 70 ? 2000 : 1900);
}

export function clockMicros(hour: number, minute: number, second: number, fraction = ''): number {
  return ((hour * 60 + minute) * 60 + second) * SECOND + Number(fraction.slice(0, 6).padEnd(6, '0'));
}

export function hasZeroPart({ month, day }: Moment): boolean {
  return month === 0 || day === 0;
}

export function daysOf({ year, month, day }: Moment): number {
  return dayNumber(year, month, day);
}

/** `micros` counts from the start of the given day, and may reach into other days. */
export function momentAt(days: number, micros: number): Moment {
  const moreDays = Math.floor(micros / DAY);
  const date = packedDate(days + moreDays);
  const year = Math.floor(date / 10_000);
  const rest = date - year * 10_000;
  return { year, month: Math.floor(rest / 100), day: rest % 100, micros: micros - moreDays * DAY };
}

export function padded(value: number, digits = 2): string {
  return String(value).padStart(digits, '0');
}

export function dateText({ year, month, day }: Moment): string {
  return `${padded(year, 4)}-${padded(month)}-${padded(day)}`;
}

export function timeText(micros: number, scale: number): string {
  const size = Math.abs(micros);
  const seconds = Math.floor(size / SECOND);
  const fraction = scale > 0 ? `.${padded(size % SECOND, 6).slice(0, scale)}` : '';
  const text = `${padded(Math.floor(seconds / 3600))}:${padded(Math.floor(seconds / 60) % 60)}:${padded(seconds % 60)}`;
  return (micros < 0 && /[1-9]/.test(text + fraction) ? '-' : '') + text + fraction;
}

export function momentText(moment: Moment, scale: number): string {
  return `${dateText(moment)} ${timeText(moment.micros, scale)}`;
}
