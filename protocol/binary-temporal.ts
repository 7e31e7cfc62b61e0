// A date or time in a binary row is a size byte and then as many of these fields as are not zero:
//   date: year (2), month, day, hour, minute, second, microseconds (4)
//   time: is negative, days (4), hour, minute, second, microseconds (4)

export const MAX_TEMPORAL_TEXT = 32;

const [DASH, COLON, SPACE, POINT, ZERO] = [0x2d, 0x3a, 0x20, 0x2e, 0x30];

/** Prints the date whose size byte is at `at`, and returns where the text ends. */
export function printDate(data: Buffer, at: number, text: Buffer, to: number): number {
  const hasDate = data[at]! >= 4;
  const year = hasDate ? data[at + 1]! | (data[at + 2]! << 8) : 0;
  printPair(text, to, (year / 100) | 0);
  printPair(text, to + 2, year % 100);
  text[to + 4] = DASH;
  printPair(text, to + 5, hasDate ? data[at + 3]! : 0);
  text[to + 7] = DASH;
  printPair(text, to + 8, hasDate ? data[at + 4]! : 0);
  return to + 10;
}

/** `decimals` above 6 means six if there is a fraction, and otherwise none. */
export function printDateTime(data: Buffer, at: number, text: Buffer, to: number, decimals: number): number {
  const size = data[at]!;
  text[printDate(data, at, text, to)] = SPACE;
  printPair(text, to + 11, size >= 7 ? data[at + 5]! : 0);
  printMinutes(text, to + 13, size >= 7 ? data[at + 6]! : 0, size >= 7 ? data[at + 7]! : 0);
  return printFraction(text, to + 19, size >= 11 ? data.readUInt32LE(at + 8) : 0, decimals);
}

export function printTime(data: Buffer, at: number, text: Buffer, start: number, decimals: number): number {
  const hasTime = data[at]! >= 8;
  const hours = hasTime ? 24 * data.readUInt32LE(at + 2) + data[at + 6]! : 0;
  let to = start;
  if (hasTime && data[at + 1]) text[to++] = DASH;
  if (hours >= 100) to += text.write(String(Math.floor(hours / 100)), to, 'latin1');
  printPair(text, to, hours % 100);
  printMinutes(text, to + 2, hasTime ? data[at + 7]! : 0, hasTime ? data[at + 8]! : 0);
  return printFraction(text, to + 8, data[at]! >= 12 ? data.readUInt32LE(at + 9) : 0, decimals);
}

/** Packs a DATE or DATETIME as the server prints it, and returns where the packed value ends. */
export function packDateTime(text: Buffer, start: number, end: number, data: Buffer, at: number): number {
  const hasClock = end - start >= 19;
  const year = digits(text, start, start + 4);
  const micros = microseconds(text, start + 20, end);
  data.writeUInt16LE(year, at + 1);
  for (let field = 0; field < 5; field++) {
    const from = start + 5 + 3 * field;
    data[at + 3 + field] = field < 2 || hasClock ? digits(text, from, from + 2) : 0;
  }
  data.writeUInt32LE(micros, at + 8);
  let size = year || data[at + 3] || data[at + 4] ? 4 : 0;
  if (data[at + 5] || data[at + 6] || data[at + 7]) size = 7;
  data[at] = micros ? 11 : size;
  return at + 1 + data[at]!;
}

export function packTime(text: Buffer, start: number, end: number, data: Buffer, at: number): number {
  const isNegative = text[start] === DASH;
  const colon = text.indexOf(COLON, start);
  const hours = digits(text, isNegative ? start + 1 : start, colon);
  const micros = microseconds(text, colon + 7, end);
  data[at + 1] = isNegative ? 1 : 0;
  data.writeUInt32LE(Math.floor(hours / 24), at + 2);
  data[at + 6] = hours % 24;
  data[at + 7] = digits(text, colon + 1, colon + 3);
  data[at + 8] = digits(text, colon + 4, colon + 6);
  data.writeUInt32LE(micros, at + 9);
  const size = hours || data[at + 7] || data[at + 8] ? 8 : 0;
  data[at] = micros ? 12 : size;
  return at + 1 + data[at]!;
}

function printPair(text: Buffer, to: number, value: number): void {
  const tens = (value / 10) | 0;
  text[to] = ZERO + tens;
  text[to + 1] = ZERO + value - 10 * tens;
}

function printMinutes(text: Buffer, to: number, minute: number, second: number): void {
  text[to] = COLON;
  printPair(text, to + 1, minute);
  text[to + 3] = COLON;
  printPair(text, to + 4, second);
}

function printFraction(text: Buffer, to: number, micros: number, decimals: number): number {
  if (decimals === 0 || (decimals > 6 && micros === 0)) return to;
  text[to] = POINT;
  printPair(text, to + 1, (micros / 10000) | 0);
  printPair(text, to + 3, ((micros / 100) | 0) % 100);
  printPair(text, to + 5, micros % 100);
  return to + 1 + Math.min(decimals, 6);
}

function digits(text: Buffer, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) value = 10 * value + text[at]! - ZERO;
  return value;
}

function microseconds(text: Buffer, start: number, end: number): number {
  return start < end ? digits(text, start, end) * 10 ** (6 - (end - start)) : 0;
}
