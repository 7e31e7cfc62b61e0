import { sqlError } from '../../../core/errors.js';

export const DEFAULT_COLLATION = 'utf8mb4_general_ci';
export const COLLATIONS = [DEFAULT_COLLATION, 'utf8mb4_bin', 'utf8mb4_general_nopad_ci', 'utf8mb4_nopad_bin'] as const;
export type Collation = (typeof COLLATIONS)[number];

const CHARSETS = new Set(
  `armscii8 ascii big5 binary cp1250 cp1251 cp1256 cp1257 cp850 cp852 cp866 cp932 dec8 eucjpms euckr gb18030 gb2312 gbk
  geostd8 greek hebrew hp8 keybcs2 koi8r koi8u latin1 latin2 latin5 latin7 macce macroman sjis swe7 tis620 ucs2 ujis
  utf16 utf16le utf32 utf8mb3 utf8mb4`.split(/\s+/),
);

export function isCharset(name: string): boolean {
  return CHARSETS.has(name.toLowerCase()) || name.toLowerCase() === 'utf8';
}

export function charsetNamed(name: string): string {
  if (!isCharset(name)) throw sqlError('unknownCharset', `Unknown character set: '${name}'`);
  return name.toLowerCase().replace(/^utf8$/, 'utf8mb3');
}

/** The collation of ours that comes closest to one of MySQL's. */
export function nearestCollation(name: string): Collation {
  const [, charset = '', ending] = /^([a-z\d]+)_(?:\w+_)?(ci|cs|bin|ks|w2)$/.exec(name.toLowerCase()) ?? [];
  if (!isCharset(charset) && charset !== 'uca1400') throw sqlError('unknownCollation', `Unknown collation: '${name}'`);
  if (/nopad|_0900_/i.test(name)) return ending === 'ci' ? 'utf8mb4_general_nopad_ci' : 'utf8mb4_nopad_bin';
  return ending === 'ci' ? DEFAULT_COLLATION : 'utf8mb4_bin';
}

/** Whether `nearestCollation` compares exactly as the named one does. */
export function isExactCollation(name: string): boolean {
  return name.toLowerCase().replace(/^(utf8|utf8mb3|ascii)_/, 'utf8mb4_') === nearestCollation(name);
}

export function padsSpaces(collation: Collation): boolean {
  return !collation.includes('nopad');
}

export function ignoresCase(collation: Collation): boolean {
  return collation.endsWith('_ci');
}

// Observed with WEIGHT_STRING(): in these ranges a character weighs as the capital of its base letter.
const FOLDED_RANGES = `61-17f 183-199 1a0-233 253-25b 260 263 268-269 26f 272-275 280 283 288 28a-28b 292 345 386 388-3d6
  3db-3f1 400-40e 430-481 48d-4c4 4c8 4cc 4d0-4f5 4f8-4f9 561-586 1e00-1ef9 1f00-1fba 1fbc-1fbe 1fc2-1fc8 1fca 1fcc
  1fd0-1fd2 1fd6-1fda 1fe0-1fe2 1fe4-1fea 1fec 1ff2-1ff8 1ffa 1ffc 2170-217f 24d0-24e9 ff41-ff5a`;
const EXCEPTIONS = 'df-53 3f2-3a3 439-419 1f71-1fbb 1f73-1fc9 1f75-1fcb 1f77-1fdb 1f79-1ff9 1f7b-1feb 1f7d-1ffb';

let weights: Map<string, string> | undefined;

function generalWeights(): Map<string, string> {
  const pairs = (text: string): number[][] =>
    text.split(/\s+/).map((pair) => pair.split('-').map((n) => Number.parseInt(n, 16)));
  const table = new Map<string, string>();
  for (const [first = 0, last = first] of pairs(FOLDED_RANGES)) {
    for (let code = first; code <= last; code++) {
      const capital = String.fromCharCode(code).normalize('NFD')[0]!.toUpperCase();
      if (capital.length === 1) table.set(String.fromCharCode(code), capital);
    }
  }
  for (const [code = 0, weight = 0] of pairs(EXCEPTIONS))
    table.set(String.fromCharCode(code), String.fromCharCode(weight));
  return table;
}

/** Replaces each character by the one that stands for all that utf8mb4_general_ci holds equal to it. */
export function foldText(text: string): string {
  weights ??= generalWeights();
  let folded = '';
  for (const character of text) folded += character.length > 1 ? '\ufffd' : (weights.get(character) ?? character);
  return folded;
}

export function withoutEndSpaces(text: string): string {
  let end = text.length;
  while (text[end - 1] === ' ') end--;
  return text.slice(0, end);
}

/** Two texts are equal in the collation exactly when their keys are the same. */
export function textKey(text: string, collation: Collation): string {
  const kept = padsSpaces(collation) ? withoutEndSpaces(text) : text;
  return ignoresCase(collation) ? foldText(kept) : kept;
}

/** One character for one, and only between letters that Unicode had when MySQL's tables were made. */
export function changeCase(text: string, isUpper: boolean): string {
  let result = '';
  for (const character of text) {
    const other = isUpper ? upperCase(character) : character.toLowerCase()[0]!;
    const isKnown = foldText(other) === foldText(character) || (!isUpper && '\u2126\u212a\u212b'.includes(character));
    result += other.length === 1 && character.length === 1 && isKnown ? other : character;
  }
  return result;
}

function upperCase(character: string): string {
  if (character === '\u03f2') return '\u03a3';
  const [letter = '', ...marks] = character.normalize('NFD');
  // JavaScript makes two letters of one that has an iota below it.
  return marks.includes('\u0345') ? (letter.toUpperCase() + marks.join('')).normalize() : character.toUpperCase();
}
