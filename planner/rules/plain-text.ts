import { Lexer, type SqlMode, type Token, type TokenizedSql, tokenize } from '../../core/sql/lexer.js';
import { quoteName } from '../../core/sql/quote.js';
import { Refusal } from './refusal.js';

export const MAX_TOKENS = 200_000;
const SYMBOLS = new Set('( ) { } , . ? + - * / % ^ & | ~ ! = < > <=> ->> << >> <= >= <> != && || := ->'.split(' '));
const ONLY_SPACE = /^[ \t\n\r]*$/;
const PLAIN_VARIABLE = /^@@?(['"`]?)[\w$.]+\1$/;
const NOT_ASCII = /[\u0080-\uffff]/;

export interface Reading {
  readonly mode: SqlMode;
  /** The connection's `character_set_client`. */
  readonly charset: { readonly name: string; readonly maxBytes: number };
}

/**
 * Writes a statement again from its tokens, so that the server cannot read it otherwise than we do. Comments and hints
 * go, the code of version comments stays, and a spelling on which tokenizers may differ is refused.
 */
export function plainText(sql: string, { mode, charset }: Reading): TokenizedSql {
  const lexer = new Lexer(sql, mode);
  const texts: string[] = [];
  let plain = '';
  let last: Token | undefined;
  let hasEnded = false;
  for (let token = lexer.next(); token.kind !== 'end'; token = lexer.next()) {
    hasEnded ||= token.keyword === ';';
    if (token.keyword === ';') continue;
    if (hasEnded) throw new Refusal('several statements where one is allowed');
    if (texts.length === MAX_TOKENS) throw new Refusal(`a statement of over ${MAX_TOKENS} words and values`);
    let text = sql.slice(token.start, token.end);
    checkToken(token, text, charset);
    // After a quoted name, a server reads `.1e1` as a number.
    if (token.kind === 'word' && last?.keyword === '.' && /^\d/.test(text)) text = quoteName(text);
    plain += last ? gapBetween(last, token, sql) + text : text;
    texts.push(text);
    last = token;
  }
  const { tokens } = tokenize(plain, mode);
  if (tokens.some(({ start, end }, index) => plain.slice(start, end) !== (texts[index] ?? ''))) {
    throw new Refusal('a spelling that reads otherwise without its comments');
  }
  return {
    sql: plain,
    tokens: tokens.map((token, index) => (isName(tokens, index) ? { ...token, keyword: '' } : token)),
  };
}

function checkToken({ kind }: Token, text: string, charset: Reading['charset']): void {
  if (kind === 'unclosed') throw new Refusal('a quote or comment that is never closed');
  if (kind === 'body' || (kind === 'word' && text.startsWith('$'))) throw new Refusal('a word that starts with $');
  if (kind === 'symbol' && !SYMBOLS.has(text))
    throw new Refusal(`the character ${JSON.stringify(text)} outside quotes`);
  // A plan keeps the arguments of calls in variables such as @rowhook_k0, which a server also finds as @röwhook_k0.
  if (kind === 'variable' && (!PLAIN_VARIABLE.test(text) || /^@\W?rowhook_/i.test(text))) {
    throw new Refusal(`the variable ${text.toWellFormed().slice(0, 64)}`);
  }
  const isUtf8 = charset.name.startsWith('utf8');
  // In gbk, a stray first byte would swallow a quote or a backslash.
  if (!text.isWellFormed() && (kind !== 'string' || (!isUtf8 && charset.maxBytes > 1))) {
    throw new Refusal(`bytes that are not ${charset.name} text`);
  }
  // In latin1, a server takes the byte A0 for a space.
  if (!isUtf8 && kind === 'word' && NOT_ASCII.test(text)) {
    throw new Refusal(`an unquoted name that is not ASCII, in ${charset.name}`);
  }
}

function gapBetween(last: Token, token: Token, sql: string): string {
  const gap = sql.slice(last.end, token.start);
  if (gap !== '') return ONLY_SPACE.test(gap) ? gap : ' ';
  // Some servers drop `1.e` from `1.e(`, and `--` may come to stand before a space.
  const isRisky = (last.kind === 'number' && token.kind === 'word') || (last.keyword === '-' && token.keyword === '-');
  return isRisky ? ' ' : '';
}

/** `where.a` starts with a name, and `lımıt` is one, though it is LIMIT in upper case. */
function isName(tokens: readonly Token[], index: number): boolean {
  const [token, dot, next] = [tokens[index]!, tokens[index + 1], tokens[index + 2]];
  if (token.kind !== 'word') return false;
  const qualifies = dot?.keyword === '.' && dot.start === token.end && next?.kind === 'word' && next.start === dot.end;
  return qualifies || NOT_ASCII.test(token.value);
}
