import type { SqlType } from './sql-type.js';

const DATE_TIME = /^(\d{4})-(\d\d?)-(\d\d?)(?:[ T](\d\d?):(\d\d?)(?::(\d\d?)(?:\.(\d{1,9}))?)?)?$/;
const TIME = /^(?:\d{4}-\d\d-\d\d[ T])?(-?)(\d{1,3}):(\d\d?)(?::(\d\d?)(?:\.(\d{1,9}))?)?$/;

/**
 * A date or time as the server prints a value of `type`, or undefined if the text is none. Parts that the type has no
 * room for must be zero, unless `mayCut` is set. A zero month or day passes, because servers store them.
 */
export function normalizeTemporal(text: string, type: SqlType, mayCut: boolean): string | undefined {
  if (type.name === 'TIME') {
    const [whole, sign, hour = '', minute = '', second = '0', fraction = ''] = TIME.exec(text) ?? [];
    if (!whole || Number(hour) > 838 || (!mayCut && text.indexOf('-') > 0)) return undefined;
    const clock = clockText([hour, minute, second, fraction], type.scale, mayCut);
    return clock && sign + clock;
  }
  const [whole, year, month = '', day = '', hour = '0', minute = '0', second = '0', fraction = ''] =
    DATE_TIME.exec(text) ?? [];
  if (!whole || Number(month) > 12 || Number(day) > daysIn(Number(year), Number(month)) || Number(hour) > 23) {
    return undefined;
  }
  const date = `${year}-${twoDigits(month)}-${twoDigits(day)}`;
  const clock = clockText([hour, minute, second, fraction], type.scale, mayCut);
  if (type.name !== 'DATE') return clock && `${date} ${clock}`;
  return clock && (mayCut || clock === '00:00:00') ? date : undefined;
}

function clockText(parts: [string, string, string, string], scale: number, mayCut: boolean): string | undefined {
  const [hour, minute, second, fraction] = parts;
  if (Number(minute) > 59 || Number(second) > 59 || (!mayCut && Number(fraction.slice(scale)) > 0)) return undefined;
  const decimals = scale > 0 ? `.${fraction.slice(0, scale).padEnd(scale, '0')}` : '';
  return `${twoDigits(hour)}:${twoDigits(minute)}:${twoDigits(second)}${decimals}`;
}

function twoDigits(digits: string): string {
  return digits.padStart(2, '0');
}

/** The days of a month. As on the servers, the year 0 is no leap year, and the month 0 has 31 days. */
export function daysIn(year: number, month: number): number {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || (year % 400 === 0 && year !== 0)) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}
