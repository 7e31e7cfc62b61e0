// A server hands a UDF each text in the character set of its column. Batches hold UTF-8, so it is converted back.
import { isAscii } from 'node:buffer';
import type { BytesVector, Vector } from '../core/batch.js';
import { bytesAt } from '../core/cells.js';
import { charsetNamed, charsetNameOf, maxBytesOf, UTF8 } from '../core/charset.js';
import type { Column } from '../core/column.js';
import { mapCells } from './map-cells.js';

type Encoder = (utf8: Buffer) => Buffer;

const toUtf16le: Encoder = (utf8) => Buffer.from(utf8.toString(), 'utf16le');
const toUtf16: Encoder = (utf8) => toUtf16le(utf8).swap16();
const toUtf32: Encoder = (utf8) =>
  Buffer.from(Uint32Array.from(utf8.toString(), (character) => character.codePointAt(0)!).buffer).swap32();

const WIDE_ENCODERS: Readonly<Record<string, Encoder>> = {
  ucs2: toUtf16,
  utf16: toUtf16,
  utf16le: toUtf16le,
  utf32: toUtf32,
};

export function bytesPerCharacter(column: Column): number {
  return maxBytesOf(charsetOf(column));
}

export function inOwnCharset(vector: BytesVector, column: Column): Vector {
  const name = charsetOf(column);
  const wideEncoder = WIDE_ENCODERS[name];
  if (name.startsWith('utf8') || (!wideEncoder && isAscii(vector.data))) return vector;
  const encode = wideEncoder ?? ((utf8: Buffer) => charsetNamed(name).fromUtf8(utf8));
  return mapCells(vector, 'bytes', (builder, row) => builder.addBytes(encode(bytesAt(vector, row))));
}

function charsetOf({ collation }: Column): string {
  return collation ? charsetNameOf(collation) : UTF8.name;
}
