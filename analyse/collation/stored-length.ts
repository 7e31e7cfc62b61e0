import type { Session } from '../../core/backend.js';
import { readAll } from '../../core/result.js';
import { textLiteral } from '../../core/sql/quote.js';
import { BMP_SIZE, characterOf, codePointAt, sequenceLength } from './weight-table.js';

const WIDE_CHARSETS: Readonly<Record<string, number>> = { ucs2: 2, utf16: 2, utf16le: 2, utf32: 4 };
const MIXED_WIDTH_CHARSETS = /^(big5|cp932|eucjpms|euckr|gb2312|gb18030|gbk|sjis|ujis)$/;
const NEWLINE = 0x0a;

/** The bytes that each character up to U+FFFF takes in a collation's character set. Undefined for UTF-8. */
export async function learnWidths(session: Session, collation: string): Promise<Uint8Array | undefined> {
  const charset = collation.split('_')[0]!;
  if (charset.startsWith('utf8')) return undefined;
  const widths = new Uint8Array(BMP_SIZE).fill(WIDE_CHARSETS[charset] ?? 1);
  if (!MIXED_WIDTH_CHARSETS.test(charset)) return widths;
  const lines = Array.from({ length: BMP_SIZE - 0x80 }, (_, i) => `${characterOf(0x80 + i)}\n`).join('');
  const sql = `SELECT CAST(CONVERT(${textLiteral(lines)} USING ${charset}) AS BINARY) LIMIT 1`;
  const converted = (await readAll(await session.query(sql)))[0]?.[0];
  if (!(converted instanceof Uint8Array)) throw new Error(`The server did not convert text to ${charset}`);
  for (let codePoint = 0x80, start = 0; codePoint < BMP_SIZE; codePoint++) {
    const end = converted.indexOf(NEWLINE, start);
    widths[codePoint] = end - start;
    start = end + 1;
  }
  return widths;
}

/** The bytes that a UTF-8 text takes in the character set of `widths`. */
export function storedLength(widths: Uint8Array, data: Uint8Array, start: number, end: number): number {
  let length = 0;
  for (let at = start; at < end; at += sequenceLength(data[at]!)) {
    const codePoint = codePointAt(data, at);
    length += codePoint < BMP_SIZE ? widths[codePoint]! : 4;
  }
  return length;
}
