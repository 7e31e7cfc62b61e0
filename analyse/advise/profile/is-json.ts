import { isDigit } from './row-order.js';

/** MariaDB refuses deeper documents. */
const MAX_DEPTH = 31;
const INVALID = -1;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPEN_OBJECT = 0x7b;
const OPEN_ARRAY = 0x5b;
const WORDS = ['true', 'false', 'null'].map((word) => Buffer.from(word));
const SHORT_ESCAPES = Buffer.from('"\\/bfnrt');

/** Whether UTF-8 bytes are a JSON object or array that a server accepts. It builds neither a string nor a value. */
export function isJsonDocument(data: Buffer, start: number, end: number): boolean {
  const first = skipSpace(data, start, end);
  if (data[first] !== OPEN_OBJECT && data[first] !== OPEN_ARRAY) return false;
  return skipValue(data, first, end, 0) === end;
}

// Each function below gives the place after what it skipped, or INVALID.

function skipSpace(data: Buffer, from: number, end: number): number {
  let at = from;
  while (at < end && (data[at] === 0x20 || data[at] === 0x0a || data[at] === 0x0d || data[at] === 0x09)) at++;
  return at;
}

/** With the space on both sides. */
function skipValue(data: Buffer, from: number, end: number, depth: number): number {
  let at = skipSpace(data, from, end);
  if (at >= end) return INVALID;
  const first = data[at]!;
  if (first === QUOTE) at = skipString(data, at, end);
  else if (first === OPEN_OBJECT || first === OPEN_ARRAY) at = skipContainer(data, at, end, depth + 1);
  else if (first === 0x2d || isDigit(first)) at = skipNumber(data, at, end);
  else at = skipWord(data, at, end);
  return at === INVALID ? at : skipSpace(data, at, end);
}

function skipContainer(data: Buffer, open: number, end: number, depth: number): number {
  if (depth > MAX_DEPTH) return INVALID;
  const close = data[open]! + 2;
  let at = skipSpace(data, open + 1, end);
  if (at < end && data[at] === close) return at + 1;
  for (; ; at++) {
    if (data[open] === OPEN_OBJECT) {
      at = skipSpace(data, at, end);
      at = data[at] === QUOTE ? skipValue(data, at, end, depth) : INVALID;
      if (at === INVALID || data[at++] !== 0x3a) return INVALID;
    }
    at = skipValue(data, at, end, depth);
    if (at === INVALID || at >= end) return INVALID;
    if (data[at] !== 0x2c) return data[at] === close ? at + 1 : INVALID;
  }
}

function skipString(data: Buffer, open: number, end: number): number {
  for (let at = open + 1; at < end; at++) {
    const byte = data[at]!;
    if (byte === QUOTE) return at + 1;
    if (byte < 0x20) return INVALID;
    if (byte !== BACKSLASH) continue;
    if (SHORT_ESCAPES.includes(data[at + 1] ?? 0)) {
      at++;
      continue;
    }
    const unit = escapedUnit(data, at);
    const isPair = unit >> 10 === 0x36 && escapedUnit(data, at + 6) >> 10 === 0x37;
    if (unit === INVALID || (unit >> 11 === 0x1b && !isPair)) return INVALID;
    at += isPair ? 11 : 5;
  }
  return INVALID;
}

/** The code unit that `\uXXXX` stands for. */
function escapedUnit(data: Buffer, at: number): number {
  if (data[at] !== BACKSLASH || data[at + 1] !== 0x75) return INVALID;
  let unit = 0;
  for (let i = at + 2; i < at + 6; i++) {
    const byte = data[i] ?? 0;
    const letter = byte | 0x20;
    if (!isDigit(byte) && (letter < 0x61 || letter > 0x66)) return INVALID;
    unit = 16 * unit + (isDigit(byte) ? byte - 0x30 : letter - 0x57);
  }
  return unit;
}

function skipNumber(data: Buffer, from: number, end: number): number {
  let at = data[from] === 0x2d ? from + 1 : from;
  at = at < end && data[at] === 0x30 ? at + 1 : skipDigits(data, at, end);
  if (data[at] === 0x2e) at = skipDigits(data, at + 1, end);
  if (data[at] !== 0x65 && data[at] !== 0x45) return at;
  return skipDigits(data, data[at + 1] === 0x2b || data[at + 1] === 0x2d ? at + 2 : at + 1, end);
}

function skipDigits(data: Buffer, from: number, end: number): number {
  let at = from;
  while (at < end && isDigit(data[at]!)) at++;
  return at > from ? at : INVALID;
}

function skipWord(data: Buffer, at: number, end: number): number {
  for (const word of WORDS) {
    let length = 0;
    while (length < word.length && at + length < end && data[at + length] === word[length]) length++;
    if (length === word.length) return at + length;
  }
  return INVALID;
}
