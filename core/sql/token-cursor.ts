import { type SqlError, sqlError } from '../errors.js';
import { type SqlMode, type Token, type TokenizedSql, tokenize } from './lexer.js';

const QUOTED_CHARACTERS = 80;

/** Walks a statement's tokens for a parser. Keywords are given in upper case. */
export class TokenCursor {
  readonly sql: string;
  readonly tokens: readonly Token[];
  /** The index of the next token. */
  position = 0;

  constructor({ sql, tokens }: TokenizedSql) {
    this.sql = sql;
    this.tokens = tokens;
  }

  static of(sql: string, mode?: SqlMode): TokenCursor {
    return new TokenCursor(tokenize(sql, mode));
  }

  peek(ahead = 0): Token {
    return this.tokens[this.position + ahead] ?? this.tokens.at(-1)!;
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.position++;
    return token;
  }

  /** Whether the next token is any one of the keywords. */
  is(...keywords: string[]): boolean {
    return keywords.includes(this.peek().keyword);
  }

  /** Whether the next tokens are these keywords, in this order. */
  sees(...sequence: string[]): boolean {
    return sequence.every((keyword, ahead) => this.peek(ahead).keyword === keyword);
  }

  accept(...sequence: string[]): boolean {
    if (!this.sees(...sequence)) return false;
    this.position += sequence.length;
    return true;
  }

  expect(...sequence: string[]): void {
    if (!this.accept(...sequence)) throw this.error(sequence.join(' '));
  }

  /** Whether only semicolons are left. */
  atEnd(): boolean {
    let ahead = 0;
    while (this.peek(ahead).keyword === ';') ahead++;
    return this.peek(ahead).kind === 'end';
  }

  expectEnd(): void {
    if (!this.atEnd()) throw this.error('the end of the statement');
  }

  name(): string {
    if (this.peek().kind !== 'word' && this.peek().kind !== 'name') throw this.error('a name');
    return this.next().value;
  }

  /** A string literal. Several in a row are one. */
  string(): string {
    if (this.peek().kind !== 'string') throw this.error('a string');
    let value = '';
    while (this.peek().kind === 'string') value += this.next().value;
    return value;
  }

  integer(): number {
    if (this.peek().kind !== 'number' || !/^\d+$/.test(this.peek().value)) throw this.error('a whole number');
    return Number(this.next().value);
  }

  /** One or more items with commas between them. */
  list<T>(readItem: () => T): T[] {
    const items = [readItem()];
    while (this.accept(',')) items.push(readItem());
    return items;
  }

  /** The text from the token at `position` to the last one that was read. */
  textFrom(position: number): string {
    if (position >= this.position) return '';
    return this.sql.slice(this.tokens[position]!.start, this.tokens[this.position - 1]!.end);
  }

  error(expected: string): SqlError {
    const { start } = this.peek();
    const line = this.sql.slice(0, start).split('\n').length;
    const near = this.sql.slice(start, start + QUOTED_CHARACTERS);
    return sqlError(
      'syntax',
      `You have an error in your SQL syntax: expected ${expected} near '${near}' at line ${line}`,
    );
  }
}
