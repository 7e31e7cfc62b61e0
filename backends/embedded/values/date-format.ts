import { daysIn } from '../../../core/temporal-text.js';
import { dayNumber, SECOND } from './calendar.js';
import { clockMicros, daysOf, fullYear, type Moment, momentAt, padded } from './temporal.js';

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

/** 0 for Sunday. */
function weekdayOf(days: number): number {
  return (((days + 4) % 7) + 7) % 7;
}

/** The year and the week of a day under one of the eight modes of WEEK(). */
export function weekOf(days: number, mode: number): { year: number; week: number } {
  const firstWeekday = mode & 1;
  // Week 1 is either the first with four days in the year, which has 4 January, or the first that starts in the year.
  const needsFourDays = firstWeekday !== (mode >> 2) % 2;
  const firstWeekStart = (year: number): number => {
    const anchor = dayNumber(year, 1, needsFourDays ? 4 : 7);
    return anchor - ((weekdayOf(anchor) - firstWeekday + 7) % 7);
  };
  let { year } = momentAt(days, 0);
  if (mode & 2) year = [year + 1, year].find((candidate) => days >= firstWeekStart(candidate)) ?? year - 1;
  return { year, week: Math.floor((days - firstWeekStart(year)) / 7) + 1 };
}

function ordinal(day: number): string {
  return day + ((day < 11 || day > 13 ? ['th', 'st', 'nd', 'rd'][day % 10] : undefined) ?? 'th');
}

type Printers<T> = Readonly<Record<string, (value: T) => string | number>>;

const hourOf = (micros: number): number => Math.floor(micros / (3600 * SECOND));

const CLOCK_PARTS: Printers<number> = {
  H: (micros) => padded(hourOf(micros)),
  k: hourOf,
  h: (micros) => padded(hourOf(micros) % 12 || 12),
  I: (micros) => formatTime(micros, '%h') ?? '',
  l: (micros) => hourOf(micros) % 12 || 12,
  i: (micros) => padded(Math.floor(micros / (60 * SECOND)) % 60),
  s: (micros) => padded(Math.floor(micros / SECOND) % 60),
  S: (micros) => formatTime(micros, '%s') ?? '',
  f: (micros) => padded(micros % SECOND, 6),
  p: (micros) => (hourOf(micros) % 24 < 12 ? 'AM' : 'PM'),
  r: (micros) => formatTime(micros, '%h:%i:%s %p') ?? '',
  T: (micros) => formatTime(micros, '%H:%i:%s') ?? '',
};

const DATE_PARTS: Printers<Moment> = {
  Y: ({ year }) => padded(year, 4),
  y: ({ year }) => padded(year % 100),
  m: ({ month }) => padded(month),
  c: ({ month }) => month,
  M: ({ month }) => MONTHS[month - 1]!,
  b: ({ month }) => MONTHS[month - 1]!.slice(0, 3),
  d: ({ day }) => padded(day),
  e: ({ day }) => day,
  D: ({ day }) => ordinal(day),
  j: (date) => padded(daysOf(date) - dayNumber(date.year, 1, 0), 3),
  W: (date) => WEEKDAYS[weekdayOf(daysOf(date))]!,
  a: (date) => WEEKDAYS[weekdayOf(daysOf(date))]!.slice(0, 3),
  w: (date) => weekdayOf(daysOf(date)),
  U: (date) => padded(weekOf(daysOf(date), 0).week),
  u: (date) => padded(weekOf(daysOf(date), 1).week),
  V: (date) => padded(weekOf(daysOf(date), 2).week),
  v: (date) => padded(weekOf(daysOf(date), 3).week),
  X: (date) => padded(weekOf(daysOf(date), 2).year, 4),
  x: (date) => padded(weekOf(daysOf(date), 3).year, 4),
};

/** DATE_FORMAT. */
export function formatMoment(moment: Moment, format: string): string | null {
  const print = (_: string, letter: string): string =>
    String(DATE_PARTS[letter]?.(moment) ?? CLOCK_PARTS[letter]?.(moment.micros) ?? letter);
  return format === '' ? null : format.replace(/%(.)/gs, print);
}

/** TIME_FORMAT, for which the parts of a date are NULL. */
export function formatTime(micros: number, format: string): string | null {
  const parts = [...format.matchAll(/%(.)/gs)];
  if (format === '' || parts.some(([, letter = '']) => letter in DATE_PARTS)) return null;
  return (
    (micros < 0 ? '-' : '') +
    format.replace(/%(.)/gs, (_, letter: string) => String(CLOCK_PARTS[letter]?.(Math.abs(micros)) ?? letter))
  );
}

/** The field that each letter of STR_TO_DATE fills, and the text that it takes. */
const READERS: Readonly<Record<string, readonly [field: string, RegExp]>> = {
  ...{ Y: ['year', /\d{1,4}/y], y: ['year', /\d{1,2}/y], m: ['month', /\d{1,2}/y], c: ['month', /\d{1,2}/y] },
  ...{ M: ['month', /[a-z]+/iy], b: ['month', /[a-z]+/iy], W: ['weekday', /[a-z]+/iy], a: ['weekday', /[a-z]+/iy] },
  ...{ d: ['day', /\d{1,2}/y], e: ['day', /\d{1,2}/y], D: ['day', /\d{1,2}.{0,2}/y], j: ['dayOfYear', /\d{1,3}/y] },
  ...{ H: ['hour', /\d{1,2}/y], k: ['hour', /\d{1,2}/y], h: ['hour12', /\d{1,2}/y], I: ['hour12', /\d{1,2}/y] },
  ...{ l: ['hour12', /\d{1,2}/y], i: ['minute', /\d{1,2}/y], s: ['second', /\d{1,2}/y], S: ['second', /\d{1,2}/y] },
  ...{ f: ['micros', /\d{1,6}/y], p: ['half', /[ap]m/iy] },
};

/** A format of STR_TO_DATE as a list of `%x` and single characters. */
export function formatParts(format: string): string[] {
  const expanded = format.replace(/%./gs, (part) => ({ '%T': '%H:%i:%s', '%r': '%h:%i:%s %p' })[part] ?? part);
  return expanded.match(/%.|\S/gsu) ?? [];
}

function fieldValue(letter: string, text: string): number {
  const names = { M: MONTHS, b: MONTHS, W: WEEKDAYS, a: WEEKDAYS }[letter];
  const spelt = (name: string): string => (letter === 'b' || letter === 'a' ? name.slice(0, 3) : name).toLowerCase();
  if (names) {
    const [only, another] = names.filter((name) => spelt(name).startsWith(text.toLowerCase()));
    return only && !another ? names.indexOf(only) + 1 : Number.NaN;
  }
  if (letter === 'p') return /^p/i.test(text) ? 12 : 0;
  if (letter === 'f') return Number(text.padEnd(6, '0'));
  return (letter === 'Y' || letter === 'y') && text.length <= 2 ? fullYear(Number(text)) : Number.parseInt(text, 10);
}

/** STR_TO_DATE. Fields that the text does not reach are zero. */
export function parseMoment(text: string, format: string): { value: Moment; isWhole: boolean } | undefined {
  const fields: Record<string, number> = {};
  let at = 0;
  for (const part of formatParts(format)) {
    while (/\s/.test(text[at] ?? '')) at++;
    if (at >= text.length) break;
    const [field = 'none', pattern] = (part.length === 2 && part[0] === '%' && READERS[part[1]!]) || [];
    if (pattern) pattern.lastIndex = at;
    const found = pattern ? pattern.exec(text)?.[0] : text.startsWith(part, at) && part;
    if (!found) return undefined;
    if (pattern) fields[field] = fieldValue(part[1]!, found);
    at += found.length;
  }
  const { year = 0, month = 0, day = 0, dayOfYear, hour12, half, minute = 0, second = 0, micros = 0 } = fields;
  const hour = hour12 === undefined ? (fields.hour ?? 0) : (hour12 % 12) + (half ?? 0);
  const isClock =
    hour < 24 &&
    minute < 60 &&
    second < 60 &&
    (hour12 === undefined ? half === undefined : hour12 >= 1 && hour12 <= 12);
  if (Object.values(fields).some(Number.isNaN) || !isClock || month > 12 || day > daysIn(year, month)) return undefined;
  const clock = clockMicros(hour, minute, second) + micros;
  return {
    value: dayOfYear ? momentAt(dayNumber(year, 1, dayOfYear), clock) : { year, month, day, micros: clock },
    isWhole: text.slice(at).trim() === '',
  };
}
