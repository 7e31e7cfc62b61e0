/** How a collation sorts, as plain data that can be sent to a runner. */
export interface WeightTable {
  readonly collation: string;
  readonly padsSpaces: boolean;
  /** Letters, then accents, then case, as far as the collation tells them apart. None: code points are the order. */
  readonly levels: readonly WeightLevel[];
  /** Older collations give every character beyond U+FFFF one weight. */
  readonly hasOneSupplementaryWeight: boolean;
  /** Sequences that sort as a unit, such as Czech `ch`, by their first code point. The longest comes first. */
  readonly contractions: ReadonlyMap<number, readonly Contraction[]>;
  /** 1 for each code point up to U+FFFF that is followed by another in some contraction. Empty without any. */
  readonly joinsNext: Uint8Array;
}

/** Entry i weighs `weights[offsets[i]]` up to `weights[offsets[i + 1]]`. Characters come first, then contractions. */
export interface WeightLevel {
  readonly offsets: Uint32Array;
  readonly weights: Uint8Array;
}

export interface Contraction {
  /** UTF-8 */
  readonly bytes: Uint8Array;
  readonly entry: number;
}

export const BMP_SIZE = 0x10000;
// Unicode has characters in planes 0 to 3, and tags and variation selectors at the start of plane 14.
const PLANES_END = 0x40000;
const TAGS_START = 0xe0000;
const TAGS_END = 0xe0200;

export function characterEntries(hasOneSupplementaryWeight: boolean): number {
  return hasOneSupplementaryWeight ? BMP_SIZE + 1 : PLANES_END + TAGS_END - TAGS_START;
}

/** −1 for a code point that the table does not list. */
export function entryOf(table: WeightTable, codePoint: number): number {
  if (codePoint < BMP_SIZE) return codePoint;
  if (table.hasOneSupplementaryWeight) return BMP_SIZE;
  if (codePoint < PLANES_END) return codePoint;
  return codePoint >= TAGS_START && codePoint < TAGS_END ? PLANES_END + codePoint - TAGS_START : -1;
}

/** The character of an entry. Surrogates are none, and stand as `?`. */
export function characterOf(entry: number): string {
  if (entry >= 0xd800 && entry < 0xe000) return '?';
  return String.fromCodePoint(entry < PLANES_END ? entry : entry - PLANES_END + TAGS_START);
}

/** The length of the UTF-8 sequence that begins with this byte. */
export function sequenceLength(lead: number): number {
  if (lead < 0xe0) return lead < 0xc0 ? 1 : 2;
  return lead < 0xf0 ? 3 : 4;
}

export function codePointAt(data: Uint8Array, at: number): number {
  const lead = data[at]!;
  if (lead < 0xc0) return lead;
  const length = sequenceLength(lead);
  let codePoint = lead & (0x7f >> length);
  for (let i = 1; i < length; i++) codePoint = (codePoint << 6) | (data[at + i]! & 0x3f);
  return codePoint;
}
