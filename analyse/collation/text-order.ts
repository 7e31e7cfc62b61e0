import { END, WeightCursor } from './weight-cursor.js';
import { codePointAt, type WeightLevel, type WeightTable } from './weight-table.js';

const SPACE = 0x20;
const LETTER = 0x61;

/** Compares two cells where they lie. */
export interface CellOrder {
  /** By byte. Where two cells first differ, weights that are above 0 and differ decide. */
  readonly byteWeights?: Uint16Array;
  /** Negative if `a` comes first, and 0 if the two count as equal. */
  compare(a: Uint8Array, aStart: number, aEnd: number, b: Uint8Array, bStart: number, bEnd: number): number;
}

/** The order of a collation, or that of the bytes without one. */
export function textOrder(table: WeightTable | undefined): CellOrder {
  if (!table) return BYTE_ORDER;
  return table.levels.length === 0 ? new ByteOrder(table.padsSpaces) : new WeightOrder(table);
}

export function compareCells(order: CellOrder, a: Uint8Array, b: Uint8Array): number {
  return order.compare(a, 0, a.length, b, 0, b.length);
}

const EACH_BYTE = Uint16Array.from({ length: 256 }, (_, byte) => byte + 1);

class ByteOrder implements CellOrder {
  readonly byteWeights = EACH_BYTE;
  readonly #padsSpaces: boolean;

  constructor(padsSpaces: boolean) {
    this.#padsSpaces = padsSpaces;
  }

  compare(a: Uint8Array, aStart: number, aEnd: number, b: Uint8Array, bStart: number, bEnd: number): number {
    let i = aStart;
    let j = bStart;
    for (; i < aEnd && j < bEnd; i++, j++) if (a[i] !== b[j]) return a[i]! - b[j]!;
    if (!this.#padsSpaces) return aEnd - i - (bEnd - j);
    for (; i < aEnd; i++) if (a[i] !== SPACE) return a[i]! - SPACE;
    for (; j < bEnd; j++) if (b[j] !== SPACE) return SPACE - b[j]!;
    return 0;
  }
}

export const BYTE_ORDER: CellOrder = new ByteOrder(false);

class WeightOrder implements CellOrder {
  readonly byteWeights: Uint16Array;
  readonly #joinsNext: Uint8Array;
  readonly #levels: readonly LevelOrder[];

  constructor(table: WeightTable) {
    this.#joinsNext = table.joinsNext;
    this.#levels = table.levels.map((level) => new LevelOrder(table, level));
    this.byteWeights = asciiWeights(table);
  }

  compare(a: Uint8Array, aStart: number, aEnd: number, b: Uint8Array, bStart: number, bEnd: number): number {
    const shorter = Math.min(aEnd - aStart, bEnd - bStart);
    let same = 0;
    while (same < shorter && a[aStart + same] === b[bStart + same]) same++;
    if (same === shorter && aEnd - aStart === bEnd - bStart) return 0;
    if (same < shorter) {
      const x = this.byteWeights[a[aStart + same]!]!;
      const y = this.byteWeights[b[bStart + same]!]!;
      if (x !== y && x > 0 && y > 0) return x - y;
    }
    const skip = this.#unitStart(a, aStart, aStart + same, aEnd) - aStart;
    for (let index = 0; index < this.#levels.length; index++) {
      const level = this.#levels[index]!;
      level.left.reset(a, aStart + skip, aEnd);
      level.right.reset(b, bStart + skip, bEnd);
      const difference = level.compare();
      if (difference !== 0) return difference;
    }
    return 0;
  }

  /** The last place up to `at` that is inside neither a character nor a contraction. */
  #unitStart(data: Uint8Array, start: number, at: number, end: number): number {
    let place = at < end ? characterStart(data, start, at) : at;
    while (place > start && this.#joinsNext.length > 0) {
      const previous = characterStart(data, start, place - 1);
      if (!this.#joinsNext[codePointAt(data, previous)]) break;
      place = previous;
    }
    return place;
  }
}

class LevelOrder {
  readonly left: WeightCursor;
  readonly right: WeightCursor;
  /** What the shorter key is filled up with: the weight of a space, or nothing. */
  readonly #padding: Uint8Array;

  constructor(table: WeightTable, level: WeightLevel) {
    this.left = new WeightCursor(table, level);
    this.right = new WeightCursor(table, level);
    this.#padding = level.weights.subarray(level.offsets[SPACE], level.offsets[table.padsSpaces ? SPACE + 1 : SPACE]);
  }

  compare(): number {
    for (;;) {
      const x = this.left.next();
      const y = this.right.next();
      if (x === y && x !== END) continue;
      if (x === y || this.#padding.length === 0) return x - y;
      if (y === END) return this.#compareToPadding(x, this.left);
      return x === END ? -this.#compareToPadding(y, this.right) : x - y;
    }
  }

  #compareToPadding(first: number, rest: WeightCursor): number {
    for (let weight = first, i = 0; weight !== END; weight = rest.next(), i++) {
      const difference = weight - this.#padding[i % this.#padding.length]!;
      if (difference !== 0) return difference;
    }
    return 0;
  }
}

function characterStart(data: Uint8Array, start: number, at: number): number {
  let place = at;
  while (place > start && (data[place]! & 0xc0) === 0x80) place--;
  return place;
}

/**
 * By byte: the first-level weight of each ASCII character that decides a comparison by itself, and 0 for all else.
 * Such a character is in no contraction, and its key is as long as that of a letter.
 */
function asciiWeights({ levels, contractions }: WeightTable): Uint16Array {
  const { offsets, weights } = levels[0]!;
  const width = offsets[LETTER + 1]! - offsets[LETTER]!;
  const table = new Uint16Array(256);
  for (let byte = 0; byte < 0x80 && width <= 2; byte++) {
    const key = weights.subarray(offsets[byte], offsets[byte + 1]);
    if (key.length === width) table[byte] = key.reduce((weight, part) => 256 * weight + part, 0);
  }
  for (const { bytes } of [...contractions.values()].flat()) for (const byte of bytes) table[byte] = 0;
  return table;
}
