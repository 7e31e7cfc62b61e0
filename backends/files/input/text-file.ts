import { isUtf8 } from 'node:buffer';
import { countLines } from '../../../core/sql/script-decoder.js';
import { unicodeForm } from '../../../core/unicode-form.js';
import { shown } from '../wording.js';
import type { InputFile, ProgressSpan } from './input-file.js';

/** Reads a file from its start, as UTF-8 with no byte-order mark. */
export type TextReader = (span?: ProgressSpan) => AsyncIterable<Buffer>;

const IS_UTF8 = /^utf-?8(?:mb[34])?$/i;

/** Finds the encoding, from all of the file where it has no mark. */
export async function openText(file: InputFile): Promise<TextReader> {
  const declared = declaredEncoding(file);
  if (declared && !IS_UTF8.test(declared)) return readerOf(file, declared);
  const reader = readerOf(file, 'utf-8');
  if (await isAllUtf8(reader())) return reader;
  const { guessEncoding } = await import('./guess-encoding.js');
  return readerOf(file, await guessEncoding(file, declared !== undefined));
}

/** The encoding that the first bytes or the user give. */
export function declaredEncoding(file: InputFile): string | undefined {
  return unicodeForm(file.head)?.encoding ?? file.options.encoding;
}

/** Bytes that are said to be UTF-8 are not checked. */
export function readerOf(file: InputFile, encoding: string): TextReader {
  if (!IS_UTF8.test(encoding)) return (span) => transcode(file, encoding, span);
  return async function* (span) {
    let markBytes = unicodeForm(file.head)?.markBytes ?? 0;
    for await (const chunk of file.chunks(span)) {
      yield chunk.subarray(markBytes);
      markBytes = Math.max(0, markBytes - chunk.length);
    }
  };
}

async function isAllUtf8(chunks: AsyncIterable<Buffer>): Promise<boolean> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const data = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    // The last character may be cut, so it waits for the next chunk.
    let end = data.length;
    while (end > 0 && end > data.length - 3 && (data[end - 1]! & 0xc0) === 0x80) end--;
    if (end > 0 && data[end - 1]! >= 0xc0) end--;
    if (!isUtf8(data.subarray(0, end))) return false;
    rest = data.subarray(end);
  }
  return isUtf8(rest);
}

async function* transcode(file: InputFile, encoding: string, span?: ProgressSpan): AsyncGenerator<Buffer> {
  const { default: iconv } = await import('iconv-lite');
  const name = shown(encoding);
  // MySQL's latin1 is windows-1252, and so are most files that claim to be ISO 8859-1.
  const codec = /^(?:latin-?1|iso-?8859-?1)$/i.test(encoding) ? 'windows-1252' : encoding;
  if (!iconv.encodingExists(codec)) {
    throw file.error(`--encoding ${name} is unknown; use a name such as windows-1252, gbk or shift_jis`);
  }
  const decoder = iconv.getDecoder(codec);
  const isUnicode = /^utf/i.test(codec);
  let line = 1;
  let size = 0;
  let heldSurrogate = '';
  const checked = (text: string): Buffer => {
    const bad = text.search(isUnicode ? /\p{Surrogate}/u : /\ufffd/);
    line += countLines(bad < 0 ? text : text.slice(0, bad));
    if (bad >= 0) throw file.error(`line ${line} is not valid ${name}; name the file's encoding with --encoding`);
    return Buffer.from(text);
  };
  for await (const chunk of file.chunks(span)) {
    size += chunk.length;
    const text = heldSurrogate + decoder.write(chunk);
    heldSurrogate = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    yield checked(text.slice(0, text.length - heldSurrogate.length));
  }
  if (isUnicode && size % 2 !== 0) throw file.error(`it ends in the middle of a character of ${name}`);
  yield checked(heldSurrogate + (decoder.end() ?? ''));
}
