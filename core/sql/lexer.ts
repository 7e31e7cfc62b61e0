import { commentEnd, type ServerVersion, skippedCodeEnd, versionMarkAt } from './comments.js';
import { closingQuote, unquote } from './quoted-text.js';

export interface SqlMode {
  readonly ansiQuotes: boolean;
  readonly noBackslashEscapes: boolean;
  /** Decides which version comments are code. Without it, all are. */
  readonly server?: ServerVersion | undefined;
}

export const DEFAULT_MODE: SqlMode = { ansiQuotes: false, noBackslashEscapes: false };

export type TokenKind =
  | 'word'
  /** A quoted name. */
  | 'name'
  | 'string'
  /** A routine's `$$…$$` body. It is a token only after `LANGUAGE x … AS`, since `$` may be part of a name. */
  | 'body'
  | 'number'
  /** `0x1F`, `X'1F'`, `0b11` or `B'11'`. */
  | 'binary'
  /** `@x`, `@'x'` or `@@session.x`. */
  | 'variable'
  /** Several constant entries of a list, with the commas between them, and no value. Only `readTokens` makes these. */
  | 'literals'
  /** An operator, a punctuation mark or `?`. */
  | 'symbol'
  /** A string, name, body or comment that is never closed. It reaches to the end of the text. */
  | 'unclosed'
  | 'end';

export interface Token {
  readonly kind: TokenKind;
  readonly start: number;
  readonly end: number;
  /** A word in upper case, or a symbol. Empty for all else, and for a word that can only be a name: `t.select`, `where.a`, `lımıt`. */
  readonly keyword: string;
  /** A string, name or body without its quotes and escapes. Any other token as it is written. */
  readonly value: string;
}

const LINE_COMMENT = /(?:#|--(?=[\0- \x7f]|$))[^\n]*/y;
const WORD = /[\w$\u0080-\uffff]+/y;
const NOT_ASCII = /[\u0080-\uffff]/;
const NUMBER = /(?:\d+\.\d*|\.\d+)(?:[eE][+-]?\d+)?|\d+(?:[eE][+-]?\d+|(?![\w$\u0080-\uffff]))/y;
const BINARY = /(?:0x[\da-fA-F]+|0b[01]+)(?![\w$\u0080-\uffff])|[xX]'[\da-fA-F]*'|[bB]'[01]*'/y;
const VARIABLE = /@@?[\w$.\u0080-\uffff]*/y;
const SYMBOL = /<=>|->>|<<|>>|<=|>=|<>|!=|&&|\|\||:=|->|[\s\S]/y;
const BODY_TAG = /\$\w*\$/y;
const ENDS_ROUTINE_HEAD = new Set([';', 'TABLE', 'SELECT']);
const LONG_STRING = 4 << 10;
const CHARACTERS_PER_PAUSE = 16 << 10;
const [SPACE, DOT, SLASH, STAR, DASH, HASH] = [0x20, 0x2e, 0x2f, 0x2a, 0x2d, 0x23];

/** Splits MySQL text into tokens, one at a time. It never throws. Comments are skipped. */
export class Lexer {
  /** Where the marks of version comments stand, and the whole of those that the server would skip. */
  readonly #versionMarks: (readonly [start: number, end: number])[] = [];
  readonly #sql: string;
  readonly #mode: SqlMode;
  #at: number;
  #pausedAt: number;
  /** The index among the marks of the one that opened this version comment, or -1 outside one. */
  #openMark = -1;
  #last: Token | undefined;
  #tokensSinceLanguage = Number.POSITIVE_INFINITY;
  /** Whether this statement is a CREATE with a LANGUAGE, after which USING and characteristics may follow. */
  #isInRoutineHead = false;
  #isInCreate = false;

  constructor(sql: string, mode: SqlMode = DEFAULT_MODE, start = 0) {
    this.#sql = sql;
    this.#mode = mode;
    this.#at = start;
    this.#pausedAt = start;
  }

  next(): Token {
    const token = this.#skipSpace() ? this.#read() : this.#take('unclosed', this.#sql.length);
    this.#tokensSinceLanguage = token.keyword === 'LANGUAGE' ? 0 : this.#tokensSinceLanguage + 1;
    if (token.keyword === 'CREATE') this.#isInCreate = true;
    else if (this.#tokensSinceLanguage === 1 && this.#isInCreate) this.#isInRoutineHead = token.keyword !== 'SQL';
    if (ENDS_ROUTINE_HEAD.has(token.keyword)) this.#isInCreate = this.#isInRoutineHead = false;
    this.#last = token;
    return token;
  }

  /** True once for each stretch of text that takes about a millisecond to read. */
  shouldPause(): boolean {
    if (this.#at - this.#pausedAt < CHARACTERS_PER_PAUSE) return false;
    this.#pausedAt = this.#at;
    return true;
  }

  /** The text with spaces for the marks read so far. A comment that is left open keeps its mark, for the server to refuse. */
  withoutVersionMarks(): string {
    const sql = this.#sql;
    let blanked = '';
    this.#versionMarks.forEach(([start, end], index) => {
      if (index !== this.#openMark) blanked += sql.slice(blanked.length, start) + ' '.repeat(end - start);
    });
    return blanked + sql.slice(blanked.length);
  }

  /** False at a comment that is never closed. */
  #skipSpace(): boolean {
    const sql = this.#sql;
    while (this.#at < sql.length) {
      const code = sql.charCodeAt(this.#at);
      if (code === SPACE || (code >= 0x09 && code <= 0x0d)) this.#at++;
      else if ((code === HASH || code === DASH) && this.#match(LINE_COMMENT)) this.#at = LINE_COMMENT.lastIndex;
      else if (code === STAR && this.#openMark >= 0 && sql.charCodeAt(this.#at + 1) === SLASH) {
        this.#openMark = -1;
        this.#skipMark(this.#at + 2);
      } else if (code !== SLASH || sql.charCodeAt(this.#at + 1) !== STAR) break;
      else if (!this.#skipComment()) return false;
    }
    return true;
  }

  #skipComment(): boolean {
    const sql = this.#sql;
    const mark = versionMarkAt(sql, this.#at, this.#mode.server);
    if (mark?.isCode) {
      this.#openMark = this.#versionMarks.length;
      this.#skipMark(mark.end);
      return true;
    }
    const end = mark ? skippedCodeEnd(sql, mark.end) : commentEnd(sql, this.#at + 2);
    if (end < 0) return false;
    if (mark) this.#skipMark(end);
    else this.#at = end;
    return true;
  }

  #skipMark(end: number): void {
    this.#versionMarks.push([this.#at, end]);
    this.#at = end;
  }

  #read(): Token {
    const sql = this.#sql;
    const start = this.#at;
    if (start >= sql.length) return this.#take('end', start);
    const first = sql[start]!;
    if (first === ',' || first === '(' || first === ')') return this.#take('symbol', start + 1, first, first);
    if (first === "'" || first === '"' || first === '`') return this.#readQuoted(start);
    if (first === '@') return this.#readVariable();
    if (first === '$' && this.#expectsBody() && this.#match(BODY_TAG)) return this.#readBody();
    const touched = this.#last?.end === start ? this.#last : undefined;
    if (touched?.keyword === '.' && this.#match(WORD)) return this.#take('word', WORD.lastIndex);
    if ('0xXbB'.includes(first) && this.#match(BINARY)) return this.#take('binary', BINARY.lastIndex);
    const isQualifierDot = touched?.kind === 'word' || touched?.kind === 'name';
    const mayBeNumber = first === '.' ? !isQualifierDot : first >= '0' && first <= '9';
    if (mayBeNumber && this.#match(NUMBER)) return this.#take('number', NUMBER.lastIndex);
    if (this.#match(WORD)) return this.#takeWord(WORD.lastIndex);
    const symbol = sql.slice(start, this.#match(SYMBOL));
    return this.#take('symbol', start + symbol.length, symbol, symbol);
  }

  #takeWord(end: number): Token {
    const sql = this.#sql;
    const word = sql.slice(this.#at, end);
    WORD.lastIndex = end + 1;
    const isName = (sql.charCodeAt(end) === DOT && WORD.test(sql)) || NOT_ASCII.test(word);
    return this.#take('word', end, word, isName ? '' : word.toUpperCase());
  }

  #expectsBody(): boolean {
    return (this.#tokensSinceLanguage === 2 || this.#isInRoutineHead) && this.#last?.keyword === 'AS';
  }

  #readBody(): Token {
    const sql = this.#sql;
    const tag = sql.slice(this.#at, this.#match(BODY_TAG));
    const start = this.#at + tag.length;
    const close = sql.indexOf(tag, start);
    if (close < 0) return this.#take('unclosed', sql.length);
    return this.#take('body', close + tag.length, sql.slice(start, close));
  }

  #readVariable(): Token {
    const end = this.#match(VARIABLE);
    const isQuoted = /[@.]/.test(this.#sql[end - 1]!) && /['"`]/.test(this.#sql[end] ?? '');
    if (!isQuoted) return this.#take('variable', end);
    const quoted = this.#readQuoted(end);
    if (quoted.kind === 'unclosed') return quoted;
    return { ...quoted, kind: 'variable', value: this.#sql.slice(quoted.start, quoted.end) };
  }

  #readQuoted(open: number): Token {
    const sql = this.#sql;
    const quote = sql[open]!;
    const isName = quote === '`' || (quote === '"' && this.#mode.ansiQuotes);
    const hasEscapes = !isName && !this.#mode.noBackslashEscapes;
    const close = closingQuote(sql, open, hasEscapes);
    if (close < 0) return this.#take('unclosed', sql.length);
    const text = sql.slice(open + 1, close);
    const kind = isName ? 'name' : 'string';
    if (text.length < LONG_STRING) return this.#take(kind, close + 1, unquote(text, quote, hasEscapes));
    // Most long strings go on to the server as they are written, and nobody asks for their value.
    let value: string | undefined;
    return {
      ...this.#take(kind, close + 1, ''),
      get value(): string {
        value ??= unquote(text, quote, hasEscapes);
        return value;
      },
    };
  }

  /** The end of the pattern's match at the current place, or 0. */
  #match(pattern: RegExp): number {
    pattern.lastIndex = this.#at;
    return pattern.test(this.#sql) ? pattern.lastIndex : 0;
  }

  #take(kind: TokenKind, end: number, value = this.#sql.slice(this.#at, end), keyword = ''): Token {
    const token = { kind, start: this.#at, end, keyword, value };
    this.#at = end;
    return token;
  }
}

export interface TokenizedSql {
  /** The text with the marks of version comments blanked, so that any slice between tokens stands on its own. */
  readonly sql: string;
  /** The last one has the kind `end`. */
  readonly tokens: readonly Token[];
}

export function tokenize(sql: string, mode: SqlMode = DEFAULT_MODE): TokenizedSql {
  const lexer = new Lexer(sql, mode);
  const tokens: Token[] = [];
  do tokens.push(lexer.next());
  while (tokens.at(-1)!.kind !== 'end');
  return { sql: lexer.withoutVersionMarks(), tokens };
}
