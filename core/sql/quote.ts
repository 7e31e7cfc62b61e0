import { DEFAULT_MODE, type SqlMode } from './lexer.js';

export function quoteName(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\0': '\\0', '\r': '\\r', '\x1a': '\\Z' };

/** A literal for people to read. `textLiteral` is the one that holds in every SQL mode and character set. */
export function quoteString(text: string, mode: SqlMode = DEFAULT_MODE): string {
  const doubled = text.replaceAll("'", "''");
  // biome-ignore lint/suspicious/noControlCharactersInRegex: clients drop or stop at these characters
  return `'${mode.noBackslashEscapes ? doubled : doubled.replace(/[\\\0\r\x1a]/g, (found) => ESCAPES[found]!)}'`;
}

export function textLiteral(text: string | Buffer): string {
  return `_utf8mb4 X'${(typeof text === 'string' ? Buffer.from(text) : text).toString('hex')}'`;
}

export function binaryLiteral(bytes: Buffer): string {
  return `_binary X'${bytes.toString('hex')}'`;
}
