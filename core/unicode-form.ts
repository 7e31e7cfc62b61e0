export interface UnicodeForm {
  readonly encoding: 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be';
  /** The size of the byte-order mark, or 0. */
  readonly markBytes: number;
}

const MARKS = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
] as const;

const EXAMINED_BYTES = 1024;

/** The encoding that a text's first bytes show: by a byte-order mark, or by the zero bytes of UTF-16. */
export function unicodeForm(head: Uint8Array): UnicodeForm | undefined {
  for (const [encoding, mark] of MARKS) {
    if (mark.every((byte, index) => head[index] === byte)) return { encoding, markBytes: mark.length };
  }
  const units = Math.min(head.length, EXAMINED_BYTES) >> 1;
  let zerosFirst = 0;
  let zerosSecond = 0;
  for (let unit = 0; unit < units; unit++) {
    if (head[2 * unit] === 0) zerosFirst++;
    if (head[2 * unit + 1] === 0) zerosSecond++;
  }
  if (zerosSecond > units / 5 && zerosFirst < zerosSecond / 4) return { encoding: 'utf-16le', markBytes: 0 };
  if (zerosFirst > units / 5 && zerosSecond < zerosFirst / 4) return { encoding: 'utf-16be', markBytes: 0 };
  return undefined;
}
