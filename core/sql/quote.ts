import { DEFAULT_MODE, type SqlMode } from './lexer.js';

export function quoteName(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

const ESCAPES: Readonly<Record<string, string>> = { '\0': '\\0', '\r': '\\r', '\x1a': '\\Z' };
/** A long text is escaped in pieces, whose garbage dies young. */
const PIECE = 16 << 10;

/** A literal for people to read. `textLiteral` is the one that holds in every SQL mode and character set. */
export function quoteString(text: string, mode: SqlMode = DEFAULT_MODE): string {
  if (text.length <= PIECE) return `'${escapeText(text, mode)}'`;
  const pieces = ["'"];
  for (let at = 0; at < text.length; at += PIECE) pieces.push(escapeText(text.slice(at, at + PIECE), mode));
  return `${pieces.join('')}'`;
}

function escapeText(text: string, mode: SqlMode): string {
  const doubled = text.split("'").join("''");
  if (mode.noBackslashEscapes) return doubled;
  const escaped = doubled.split('\\').join('\\\\');
  // biome-ignore lint/suspicious/noControlCharactersInRegex: clients drop or stop at these characters
  return escaped.replace(/[\0\r\x1a]/g, (found) => ESCAPES[found]!);
}

export function textLiteral(text: string | Buffer): string {
  return `_utf8mb4 X'${(typeof text === 'string' ? Buffer.from(text) : text).toString('hex')}'`;
}

export function binaryLiteral(bytes: Buffer): string {
  return `_binary X'${bytes.toString('hex')}'`;
}
