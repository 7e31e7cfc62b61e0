import { isUtf8 } from 'node:buffer';

const ESCAPE_BASE = 0xdc00;

/**
 * UTF-8 as a string. A server can hold bytes that are not valid, such as halves of surrogate pairs. Each becomes a
 * lone low surrogate, as in Python's `surrogateescape`, so that nothing is lost and different cells stay different.
 */
export function escapedText(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes
    .toString('latin1')
    .replace(/[\xc0-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xff][\x80-\xbf]{3}|[\x80-\xff]/g, (sequence) => {
      const part = Buffer.from(sequence, 'latin1');
      return isUtf8(part) ? part.toString() : String.fromCharCode(...Array.from(part, (byte) => ESCAPE_BASE + byte));
    });
}
