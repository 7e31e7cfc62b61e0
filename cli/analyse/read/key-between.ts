import { familyOf, isNumeric } from '../../../core/sql-type.js';
import type { Key, KeyPart } from './walk-key.js';

const HEX = '0123456789abcdef';
const CASELESS = '0123456789abcdefghijklmnopqrstuvwxyz';
const CASED = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/;
/** Characters after the common start that are enough to halve a range. */
const PLACES = 8;

/** The start of a key about halfway between two. It is a guess: a bad one makes a sample less even, never wrong. */
export function keyBetween(parts: readonly KeyPart[], low: Key, high: Key): Key | undefined {
  const at = low.findIndex((value, place) => value !== high[place]);
  const middle = at < 0 ? undefined : valueBetween(parts[at]!, low[at]!, high[at]!);
  return middle === undefined ? undefined : [...low.slice(0, at), middle];
}

function valueBetween({ column, members }: KeyPart, low: string, high: string): string | undefined {
  const { type, collation = '' } = column;
  if (members) return members[Math.ceil((members.indexOf(low) + members.indexOf(high)) / 2)];
  if (type.name === 'DECIMAL' && type.scale > 0) return String((Number(low) + Number(high)) / 2);
  if (isNumeric(type)) return String((BigInt(low) + BigInt(high) + 1n) >> 1n);
  if (familyOf(type) === 'temporal') return timeBetween(low, high);
  if (familyOf(type) === 'binary') return hexBetween(low, high);
  // Group by group, because MariaDB's UUID type sorts by the last group first.
  if (UUID.test(low) && UUID.test(high)) {
    const others = high.split('-');
    const groupBetween = (group: string, at: number): string =>
      digitsBetween(group, others[at]!, HEX, group.length).padEnd(group.length, '0').slice(0, group.length);
    return low.split('-').map(groupBetween).join('-');
  }
  return textBetween(low, high, collation);
}

function timeBetween(low: string, high: string): string | undefined {
  const milliseconds = (text: string): number => Date.parse(text.length > 10 ? `${text.replace(' ', 'T')}Z` : text);
  const middle = new Date((milliseconds(low) + milliseconds(high)) / 2);
  if (Number.isNaN(middle.getTime())) return undefined;
  return middle.toISOString().replace('T', ' ').slice(0, Math.min(low.length, 23));
}

function hexBetween(low: string, high: string): string {
  const middle = digitsBetween(low, high, HEX, PLACES);
  return middle.length % 2 === 0 ? middle : `${middle}0`;
}

function textBetween(lowText: string, highText: string, collation: string): string {
  const isCaseless = collation.endsWith('_ci');
  const shared = commonStart(lowText, highText);
  const plain = (letter: string): string => letter.normalize('NFD')[0]!.toLowerCase();
  // What both start with stays as it is, since some collations sort `ö` far from `o`.
  const folded = (text: string): string =>
    isCaseless ? shared + text.slice(shared.length).replace(/[A-Z\u00c0-\u024f]/g, plain) : text;
  const [low, high] = [folded(lowText), folded(highText)];
  const start = commonStart(low, high);
  const [first = 0, second = 0] = [low, high].map((text) => text.codePointAt(start.length));
  if (collation.startsWith('utf') && Math.min(first, second) > 0x7f && Math.max(first, second) < 0xd800) {
    return start + String.fromCodePoint(Math.ceil((first + second) / 2));
  }
  const rests = [low, high].map((text) => text.slice(start.length, start.length + PLACES)).join('');
  const narrow = [HEX.slice(0, 10), HEX].find((digits) => [...rests].every((character) => digits.includes(character)));
  return digitsBetween(low, high, narrow ?? (isCaseless ? CASELESS : CASED), PLACES);
}

/** Reads what follows the common start as two numbers with the given digits, and takes their mean. */
function digitsBetween(low: string, high: string, digits: string, places: number): string {
  const start = commonStart(low, high);
  const base = BigInt(digits.length);
  const digitOf = (character: string): bigint =>
    BigInt([...digits.slice(1)].filter((digit) => digit <= character).length);
  const numberOf = (text: string): bigint =>
    Array.from({ length: places }, (_, at) => digitOf(text[start.length + at] ?? '')).reduce(
      (sum, digit) => sum * base + digit,
    );
  let rest = '';
  for (let mean = (numberOf(low) + numberOf(high)) / 2n; rest.length < places; mean /= base) {
    rest = digits[Number(mean % base)] + rest;
  }
  return start + rest;
}

function commonStart(first: string, second: string): string {
  let start = '';
  for (const character of first) {
    if (!second.startsWith(character, start.length)) break;
    start += character;
  }
  return start;
}
