export interface SqlMode {
  readonly ansiQuotes: boolean;
  readonly noBackslashEscapes: boolean;
  /** Decides which version comments are code: 101119 stands for 10.11.19. Without it, all are. */
  readonly server?: { readonly version: number; readonly isMariadb: boolean } | undefined;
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
  /** An operator, a punctuation mark or `?`. */
  | 'symbol'
  /** A string, name, body or comment that is never closed. It reaches to the end of the text. */
  | 'unclosed'
  | 'end';

export interface Token {
  readonly kind: TokenKind;
  readonly start: number;
  readonly end: number;
  /** A word in upper case, or a symbol. Empty for all else, and for a word after a dot, which is always a name. */
  readonly keyword: string;
  /** A string, name or body without its quotes and escapes. Any other token as it is written. */
  readonly value: string;
}

const SPACE = /[ \t\n\r\f\v]+|(?:#|--(?=[\0- ]|$))[^\n]*/y;
const VERSION_COMMENT = /\/\*(M?)!(\d{5,6})?/y;
const WORD = /[\w$\u0080-\uffff]+/y;
const NUMBER = /(?:\d+\.?\d*|\.\d+)[eE][+-]?\d+|\d+\.\d*|\.\d+|\d+(?![\w$\u0080-\uffff])/y;
const BINARY = /(?:0x[\da-fA-F]+|0b[01]+)(?![\w$\u0080-\uffff])|[xX]'[\da-fA-F]*'|[bB]'[01]*'/y;
const VARIABLE = /@@?[\w$.\u0080-\uffff]*/y;
const SYMBOL = /<=>|->>|<<|>>|<=|>=|<>|!=|&&|\|\||:=|->|[\s\S]/y;
const BODY_TAG = /\$\w*\$/y;
const ENDS_ROUTINE_HEAD = new Set([';', 'TABLE', 'SELECT']);
const ESCAPES: Readonly<Record<string, string>> = {
  ...{ 0: '\0', b: '\b', n: '\n', r: '\r', t: '\t', Z: '\x1a' },
  ...{ '%': '\\%', _: '\\_' },
};

/** Splits MySQL text into tokens, one at a time. It never throws. Comments are skipped. */
export class Lexer {
  /** Where the marks of version comments stand, and the whole of those that the server would skip. */
  readonly versionMarks: (readonly [start: number, end: number])[] = [];
  readonly #sql: string;
  readonly #mode: SqlMode;
  #at: number;
  #isInVersionComment = false;
  #last: Token | undefined;
  #tokensSinceLanguage = Number.POSITIVE_INFINITY;
  /** Whether this statement is a CREATE with a LANGUAGE, after which USING and characteristics may follow. */
  #isInRoutineHead = false;
  #isInCreate = false;

  constructor(sql: string, mode: SqlMode = DEFAULT_MODE, start = 0) {
    this.#sql = sql;
    this.#mode = mode;
    this.#at = start;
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

  /** False at a comment that is never closed. */
  #skipSpace(): boolean {
    const sql = this.#sql;
    for (;;) {
      const start = this.#at;
      const afterSpace = this.#match(SPACE);
      if (afterSpace) this.#at = afterSpace;
      else if (this.#isInVersionComment && sql.startsWith('*/', start)) {
        this.#isInVersionComment = false;
        this.#skipMark(start + 2);
      } else if (sql.startsWith('/*', start)) {
        VERSION_COMMENT.lastIndex = start;
        const mark = VERSION_COMMENT.exec(sql);
        if (mark && this.#serverRuns(mark[1] === 'M', Number(mark[2] ?? 0))) {
          this.#isInVersionComment = true;
          this.#skipMark(start + mark[0].length);
          continue;
        }
        const close = sql.indexOf('*/', start + 2);
        if (close < 0) return false;
        if (mark) this.#skipMark(close + 2);
        else this.#at = close + 2;
      } else return true;
    }
  }

  #skipMark(end: number): void {
    this.versionMarks.push([this.#at, end]);
    this.#at = end;
  }

  #serverRuns(isForMariadb: boolean, version: number): boolean {
    const { server } = this.#mode;
    if (!server) return true;
    if (!server.isMariadb) return !isForMariadb && version <= server.version;
    // MariaDB skips what is marked for MySQL 5.7 and later.
    return version <= server.version && (isForMariadb || version < 50700 || version > 99999);
  }

  #read(): Token {
    const sql = this.#sql;
    const start = this.#at;
    const first = sql[start];
    const last = this.#last;
    if (first === undefined) return this.#take('end', start);
    if (first === "'" || first === '"' || first === '`') return this.#readQuoted(start);
    if (first === '@') return this.#readVariable();
    if (
      first === '$' &&
      (this.#tokensSinceLanguage === 2 || this.#isInRoutineHead) &&
      last?.keyword === 'AS' &&
      this.#match(BODY_TAG)
    ) {
      const tag = sql.slice(start, this.#match(BODY_TAG));
      const close = sql.indexOf(tag, start + tag.length);
      if (close < 0) return this.#take('unclosed', sql.length);
      return this.#take('body', close + tag.length, sql.slice(start + tag.length, close));
    }
    const touchesLast = last?.end === start;
    if (touchesLast && last.keyword === '.' && this.#match(WORD)) return this.#take('word', this.#match(WORD));
    const isQualifierDot = first === '.' && touchesLast && (last.kind === 'word' || last.kind === 'name');
    let end = this.#match(BINARY);
    if (end) return this.#take('binary', end);
    end = isQualifierDot ? 0 : this.#match(NUMBER);
    if (end) return this.#take('number', end);
    end = this.#match(WORD);
    const kind = end ? 'word' : 'symbol';
    end ||= this.#match(SYMBOL);
    const value = sql.slice(start, end);
    return this.#take(kind, end, value, value.toUpperCase());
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
    let value = '';
    let plainFrom = open + 1;
    for (let at = plainFrom; at < sql.length; at++) {
      const character = sql[at];
      if (character === quote && sql[at + 1] !== quote) {
        return this.#take(isName ? 'name' : 'string', at + 1, value + sql.slice(plainFrom, at));
      }
      if (character === quote || (character === '\\' && hasEscapes)) {
        const escaped = sql[at + 1] ?? '';
        value += sql.slice(plainFrom, at) + (ESCAPES[escaped] ?? escaped);
        plainFrom = ++at + 1;
      }
    }
    return this.#take('unclosed', sql.length);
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
  let blanked = '';
  for (const [start, end] of lexer.versionMarks) blanked += sql.slice(blanked.length, start) + ' '.repeat(end - start);
  return { sql: blanked + sql.slice(blanked.length), tokens };
}
