import { packedDate, SECOND } from '../values/calendar.js';

// Each function writes ASCII at `at` and returns where it ended.

const POWERS = Array.from({ length: 17 }, (_, n) => 10 ** n);

function printDigits(data: Buffer, at: number, value: number, count: number): number {
  let rest = value | 0;
  for (let i = at + count - 1; i >= at; i--) {
    const next = (rest / 10) | 0;
    data[i] = 0x30 + rest - 10 * next;
    rest = next;
  }
  return at + count;
}

export function printDate(data: Buffer, at: number, days: number): number {
  const date = packedDate(days);
  printDigits(data, at, date / 10_000, 4);
  data[at + 4] = 0x2d;
  printDigits(data, at + 5, date / 100, 2);
  data[at + 7] = 0x2d;
  return printDigits(data, at + 8, date, 2);
}

export function printTime(data: Buffer, start: number, micros: number, scale: number): number {
  let at = start;
  if (micros < 0) data[at++] = 0x2d;
  const size = Math.abs(micros);
  const seconds = Math.floor(size / SECOND) | 0;
  at = printDigits(data, at, seconds / 3600, seconds >= 360_000 ? 3 : 2);
  data[at] = 0x3a;
  printDigits(data, at + 1, ((seconds / 60) | 0) % 60, 2);
  data[at + 3] = 0x3a;
  at = printDigits(data, at + 4, seconds % 60, 2);
  if (scale === 0) return at;
  data[at] = 0x2e;
  return printDigits(data, at + 1, (size - seconds * SECOND) / POWERS[6 - scale]!, scale);
}

/** `units` is a safe integer: the number × 10^scale. */
export function printDecimal(data: Buffer, start: number, units: number, scale: number): number {
  let first = start;
  if (units < 0) data[first++] = 0x2d;
  let rest = Math.abs(units);
  let digits = scale + 1;
  while (digits < POWERS.length && rest >= POWERS[digits]!) digits++;
  const end = first + digits + (scale > 0 ? 1 : 0);
  const point = scale > 0 ? end - 1 - scale : -1;
  for (let at = end - 1; at >= first; at--) {
    if (at === point) data[at--] = 0x2e;
    const next = rest <= 0x7fffffff ? ((rest | 0) / 10) | 0 : Math.floor(rest / 10);
    data[at] = 0x30 + (rest - 10 * next);
    rest = next;
  }
  return end;
}
