import { isUtf8 } from 'node:buffer';
import type { Charset } from './charset-interface.js';

/** A byte that is part of no character is decoded as this code plus its value. */
export const RAW_BYTE = 0xdc00;

export function isRawByte(codePoint: number): boolean {
  return codePoint >> 8 === RAW_BYTE >> 8;
}

/** Collects UTF-16 code units without making a string for each. */
export class TextBuilder {
  readonly #units: Buffer;
  #size = 0;

  constructor(maxUnits: number) {
    this.#units = Buffer.allocUnsafe(2 * maxUnits);
  }

  add(codePoint: number): void {
    if (codePoint > 0xffff) {
      this.add(0xd7c0 + (codePoint >> 10));
      this.add(0xdc00 + (codePoint & 0x3ff));
      return;
    }
    this.#units[this.#size++] = codePoint;
    this.#units[this.#size++] = codePoint >> 8;
  }

  finish(): string {
    return this.#units.toString('utf16le', 0, this.#size);
  }
}

const SMALLEST_OF_SIZE = [0, 0, 0x80, 0x800, 0x10000];
const LEAD_OF_SIZE = [0, 0, 0xc0, 0xe0, 0xf0];

export class Utf8Charset implements Charset {
  readonly name: string;
  readonly collationId: number;
  readonly maxBytes: number;

  constructor(name: string, collationId: number, maxBytes: number) {
    this.name = name;
    this.collationId = collationId;
    this.maxBytes = maxBytes;
  }

  decode(bytes: Buffer): string {
    if (isUtf8(bytes)) return bytes.toString();
    const text = new TextBuilder(bytes.length);
    for (let at = 0; at < bytes.length; ) {
      const lead = bytes[at]!;
      const codePoint = lead < 0x80 ? lead : codePointAt(bytes, at);
      text.add(codePoint < 0 ? RAW_BYTE + lead : codePoint);
      at += sizeOf(codePoint);
    }
    return text.finish();
  }

  encode(text: string): Buffer {
    if (text.isWellFormed()) return Buffer.from(text);
    const bytes = Buffer.allocUnsafe(3 * text.length);
    let size = 0;
    for (let at = 0; at < text.length; at++) {
      const codePoint = text.codePointAt(at)!;
      if (codePoint > 0xffff) at++;
      if (codePoint < 0x80 || isRawByte(codePoint)) bytes[size++] = codePoint;
      else {
        const length = sizeOf(codePoint);
        bytes[size++] = LEAD_OF_SIZE[length]! | (codePoint >> (6 * (length - 1)));
        for (let rest = length - 2; rest >= 0; rest--) bytes[size++] = 0x80 | ((codePoint >> (6 * rest)) & 0x3f);
      }
    }
    return bytes.subarray(0, size);
  }

  fromUtf8(bytes: Buffer): Buffer {
    if (this.maxBytes === 4 || !bytes.some((byte) => byte >= 0xf0)) return bytes;
    return Buffer.from(bytes.toString().replace(/[\u{10000}-\u{10ffff}]/gu, '?'));
  }
}

function sizeOf(codePoint: number): number {
  if (codePoint < 0x800) return codePoint < 0x80 ? 1 : 2;
  return codePoint < 0x10000 ? 3 : 4;
}

/** The character of several bytes that starts here, or -1. */
function codePointAt(bytes: Buffer, at: number): number {
  const size = Math.clz32(~bytes[at]! << 24);
  if (size < 2 || size > 4 || at + size > bytes.length) return -1;
  let codePoint = bytes[at]! & (0x7f >> size);
  for (let i = at + 1; i < at + size; i++) {
    if (bytes[i]! >> 6 !== 2) return -1;
    codePoint = (codePoint << 6) | (bytes[i]! & 0x3f);
  }
  const isValid = codePoint >= SMALLEST_OF_SIZE[size]! && codePoint <= 0x10ffff && codePoint >> 11 !== 0x1b;
  return isValid ? codePoint : -1;
}
