const BACKSLASH = 0x5c;
const ESCAPES: Readonly<Record<string, string>> = {
  ...{ 0: '\0', b: '\b', n: '\n', r: '\r', t: '\t', Z: '\x1a' },
  ...{ '%': '\\%', _: '\\_' },
};
const PIECES_PER_JOIN = 4096;

/** The index of the quote that closes the one at `open`, or -1. It hops from quote to quote, and reads no other text. */
export function closingQuote(sql: string, open: number, hasEscapes: boolean): number {
  const quote = sql[open]!;
  for (let at = sql.indexOf(quote, open + 1); at >= 0; at = sql.indexOf(quote, at + 1)) {
    let backslashes = 0;
    while (hasEscapes && sql.charCodeAt(at - 1 - backslashes) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 1) continue;
    if (sql[at + 1] !== quote) return at;
    at++;
  }
  return -1;
}

/** What the text between two such quotes stands for. */
export function unquote(text: string, quote: string, hasEscapes: boolean): string {
  if (!text.includes(quote) && !(hasEscapes && text.includes('\\'))) return text;
  let value = '';
  // Appending each piece would keep a node of 32 bytes for it.
  const pieces: string[] = [];
  let plainFrom = 0;
  for (let at = 0; at < text.length; at++) {
    if (text[at] !== quote && !(hasEscapes && text[at] === '\\')) continue;
    const escaped = text[at + 1]!;
    pieces.push(text.slice(plainFrom, at), ESCAPES[escaped] ?? escaped);
    if (pieces.length >= PIECES_PER_JOIN) value += pieces.splice(0).join('');
    plainFrom = ++at + 1;
  }
  return value + pieces.join('') + text.slice(plainFrom);
}
