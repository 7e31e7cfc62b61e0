import { isAscii } from 'node:buffer';
import { createRequire } from 'node:module';
import type Iconv from 'iconv-lite';
import type { Charset } from './charset-interface.js';
import type { CharsetFacts } from './charset-table.js';
import { isRawByte, RAW_BYTE, TextBuilder } from './charset-utf8.js';
import { notSupported, sqlError } from './errors.js';

const NONE = -1;
const QUESTION_MARK = 0x3f;

let loadedIconv: typeof Iconv | undefined;

// Loaded at the first character beyond ASCII, since start-up time counts.
function iconv(): typeof Iconv {
  loadedIconv ??= createRequire(import.meta.url)('iconv-lite') as typeof Iconv;
  return loadedIconv;
}

/** Converts character by character. A "code" is a character's bytes, read as one big-endian number. */
export class LegacyCharset implements Charset {
  readonly name: string;
  readonly collationId: number;
  readonly maxBytes: number;
  readonly #facts: CharsetFacts;
  readonly #codePoints = new Map<number, number>();
  readonly #codes = new Map<number, number>();

  constructor(name: string, facts: CharsetFacts) {
    this.name = name;
    this.collationId = facts.ids[0]!;
    this.maxBytes = Math.max(1, ...(facts.forms ?? []).map((form) => form.length));
    this.#facts = facts;
    for (const exception of facts.exceptions?.split(' ') ?? []) {
      const [code = NONE, codePoint = NONE] = exception.split(':').map((hex) => Number.parseInt(hex, 16) || NONE);
      this.#codePoints.set(code, codePoint);
      this.#codes.set(codePoint, code);
    }
  }

  decode(bytes: Buffer): string {
    if (isAscii(bytes)) return bytes.toString('latin1');
    const text = new TextBuilder(bytes.length);
    for (let at = 0; at < bytes.length; ) {
      const lead = bytes[at]!;
      const size = lead < 0x80 ? 1 : this.#sizeAt(bytes, at);
      const code = bytes.readUIntBE(at, size);
      const codePoint = lead < 0x80 ? lead : this.#codePointOf(code);
      // A second byte may look like a backslash, so all bytes of an unknown character are kept from the lexer.
      if (lead < 0x80 || (codePoint !== NONE && this.#codeOf(codePoint) === code)) text.add(codePoint);
      else for (let i = at; i < at + size; i++) text.add(RAW_BYTE + bytes[i]!);
      at += size;
    }
    return text.finish();
  }

  encode(text: string): Buffer {
    return this.#convert(text, (codePoint) => {
      const character = String.fromCodePoint(codePoint);
      throw sqlError('invalidText', `The character set ${this.name} has no '${character}': use SET NAMES utf8mb4`);
    });
  }

  fromUtf8(bytes: Buffer): Buffer {
    if (isAscii(bytes)) return bytes;
    if (!this.#facts.encoding) throw notSupported(`text beyond ASCII in ${this.name}`, 'use SET NAMES utf8mb4');
    return this.#convert(bytes.toString(), () => QUESTION_MARK);
  }

  #convert(text: string, replace: (codePoint: number) => number): Buffer {
    const bytes = Buffer.allocUnsafe(this.maxBytes * text.length);
    let size = 0;
    for (let at = 0; at < text.length; at++) {
      const codePoint = text.codePointAt(at)!;
      if (codePoint > 0xffff) at++;
      if (codePoint < 0x80 || isRawByte(codePoint)) bytes[size++] = codePoint;
      else {
        const code = this.#codeOf(codePoint);
        if (code === NONE) bytes[size++] = replace(codePoint);
        else size = bytes.writeUIntBE(code, size, sizeOf(code));
      }
    }
    return bytes.subarray(0, size);
  }

  #sizeAt(bytes: Buffer, at: number): number {
    const fits = (byte: number | undefined, ranges: readonly (readonly [number, number])[]): boolean =>
      byte !== undefined && ranges.some(([first, last]) => byte >= first && byte <= last);
    return this.#facts.forms?.find((form) => form.every((ranges, i) => fits(bytes[at + i], ranges)))?.length ?? 1;
  }

  #codePointOf(code: number): number {
    let codePoint = this.#codePoints.get(code);
    if (codePoint === undefined) {
      const bytes = Buffer.alloc(sizeOf(code));
      bytes.writeUIntBE(code, 0, bytes.length);
      const { encoding } = this.#facts;
      const [character, more] = encoding ? iconv().decode(bytes, encoding) : '';
      codePoint =
        character && !more && character >= '\x80' && character !== '\ufffd' ? character.codePointAt(0)! : NONE;
      this.#codePoints.set(code, codePoint);
    }
    return codePoint;
  }

  #codeOf(codePoint: number): number {
    let code = this.#codes.get(codePoint);
    if (code === undefined) {
      const { encoding } = this.#facts;
      const bytes = encoding ? iconv().encode(String.fromCodePoint(codePoint), encoding) : Buffer.of(QUESTION_MARK);
      code = bytes.length === this.#sizeAt(bytes, 0) ? bytes.readUIntBE(0, bytes.length) : NONE;
      if (code < 0x80 || this.#codePointOf(code) !== codePoint) code = NONE;
      this.#codes.set(codePoint, code);
    }
    return code;
  }
}

function sizeOf(code: number): number {
  return 4 - (Math.clz32(code) >> 3);
}
