import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { type SqlError, sqlError } from '../errors.js';
import { unicodeForm } from '../unicode-form.js';

const MARK_BYTES = 4;

/**
 * Turns a script's bytes into text, piece by piece: UTF-8 or UTF-16, with or without a byte-order mark. CRLF becomes
 * LF, as in the `mysql` client. Bytes that are no text are an error.
 */
export class ScriptDecoder {
  readonly #source: string;
  #decoder: TextDecoder | undefined;
  #head = Buffer.alloc(0);
  #heldReturn = '';
  #line = 1;

  /** `source` names the script in errors. */
  constructor(source: string) {
    this.#source = source;
  }

  write(bytes: Uint8Array): string {
    return this.#decode(bytes, false);
  }

  end(): string {
    return this.#decode(new Uint8Array(0), true);
  }

  #decode(bytes: Uint8Array, isLast: boolean): string {
    let input = bytes;
    if (!this.#decoder) {
      input = this.#head = Buffer.concat([this.#head, bytes]);
      if (input.length < MARK_BYTES && !isLast) return '';
      const encoding = unicodeForm(input)?.encoding ?? 'utf-8';
      if (encoding.startsWith('utf-32')) throw sqlError('invalidText', `${this.#source} is UTF-32: save it as UTF-8`);
      this.#decoder = new TextDecoder(encoding, { fatal: true });
    }
    let text: string;
    try {
      text = this.#heldReturn + this.#decoder.decode(input, { stream: !isLast });
    } catch {
      throw this.#notText(input, this.#decoder.encoding);
    }
    this.#heldReturn = !isLast && text.endsWith('\r') ? '\r' : '';
    this.#line += countLines(text);
    return text.slice(0, text.length - this.#heldReturn.length).replaceAll('\r\n', '\n');
  }

  #notText(bytes: Uint8Array, encoding: string): SqlError {
    if (encoding !== 'utf-8') return sqlError('invalidText', `${this.#source} is damaged UTF-16: save it as UTF-8`);
    // The piece may begin inside a character.
    const lines = Buffer.from(bytes)
      .toString('latin1')
      .replace(/^[\x80-\xbf]{1,3}/, '')
      .split('\n');
    const bad = lines.findIndex((line) => !isUtf8(Buffer.from(line, 'latin1')));
    const line = this.#line + Math.max(bad, 0);
    return sqlError('invalidText', `${this.#source} is not UTF-8 at line ${line}: save it as UTF-8`);
  }
}

/** A whole script's text. See `ScriptDecoder`. */
export function decodeScript(bytes: Uint8Array, source: string): string {
  const decoder = new ScriptDecoder(source);
  return decoder.write(bytes) + decoder.end();
}

/** The number of line feeds. */
export function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}
