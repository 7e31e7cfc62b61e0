import { type SqlError, sqlError } from '../../core/errors.js';
import type { Token, TokenizedSql } from '../../core/sql/lexer.js';
import { TokenCursor } from '../../core/sql/token-cursor.js';

const MAX_DEPTH = 200;

/** The tokens from `start` up to, but not including, `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A statement's tokens, for reading by spans. A search at "the top level" of a span skips what is in parentheses. */
export class Source {
  readonly sql: string;
  readonly tokens: readonly Token[];
  /** For the index of each `(`, the index of its `)`, or of the end. */
  readonly #closers: Int32Array;
  readonly #openers: Int32Array;
  #depth = 0;

  constructor({ sql, tokens }: TokenizedSql) {
    this.sql = sql;
    this.tokens = tokens;
    this.#closers = new Int32Array(tokens.length).fill(tokens.length - 1);
    this.#openers = new Int32Array(tokens.length);
    const open: number[] = [];
    tokens.forEach(({ keyword }, index) => {
      this.#openers[index] = open.at(-1) ?? -1;
      if (keyword === '(') open.push(index);
      else if (keyword === ')' && open.length > 0) this.#closers[open.pop()!] = index;
    });
  }

  keyword(index: number): string {
    return this.tokens[index]?.keyword ?? '';
  }

  isName(index: number): boolean {
    const kind = this.tokens[index]?.kind;
    return kind === 'word' || kind === 'name';
  }

  /** What stands between the `(` at `index` and its `)`. */
  inside(index: number): Span {
    return { start: index + 1, end: this.#closers[index]! };
  }

  /** The nearest `(` that encloses the token, or -1. */
  opener(index: number): number {
    return this.#openers[index]!;
  }

  /** The index behind the token, or behind the parentheses that it opens. */
  after(index: number): number {
    return Math.min(
      (this.keyword(index) === '(' ? this.#closers[index]! : index) + 1,
      Math.max(this.tokens.length - 1, index + 1),
    );
  }

  /** The first index at the top level that matches, or the span's end. */
  find({ start, end }: Span, matches: (keyword: string, index: number) => boolean): number {
    for (let index = start; index < end; index = this.after(index)) {
      if (matches(this.tokens[index]!.keyword, index)) return index;
    }
    return end;
  }

  /** Whether any token matches, at any depth. */
  some({ start, end }: Span, matches: (keyword: string, index: number) => boolean): boolean {
    for (let index = start; index < end; index++) if (matches(this.keyword(index), index)) return true;
    return false;
  }

  /** The parts between the separators at the top level. An empty span has none. */
  split(span: Span, isSeparator = (keyword: string, _index: number): boolean => keyword === ','): Span[] {
    const parts: Span[] = [];
    for (let start = span.start; start <= span.end && span.start < span.end; ) {
      const end = this.find({ start, end: span.end }, isSeparator);
      parts.push({ start, end });
      start = end + 1;
    }
    return parts;
  }

  /** The span without parentheses that enclose all of it. Those of a subquery stay. */
  unwrap({ start, end }: Span): Span {
    const isWrapped = (): boolean => this.keyword(start) === '(' && this.#closers[start] === end - 1;
    while (isWrapped() && !this.opensQuery(start)) [start, end] = [start + 1, end - 1];
    return { start, end };
  }

  /** Whether `index` is a `(` that holds a query. */
  opensQuery(index: number): boolean {
    let first = index;
    while (this.keyword(first) === '(') {
      const next = this.keyword(this.after(first));
      if (first > index && ![')', 'UNION', 'EXCEPT', 'INTERSECT', 'ORDER', 'LIMIT', 'PROCEDURE'].includes(next))
        return false;
      if (++first - index > MAX_DEPTH) throw tooDeep();
    }
    if (first === index) return false;
    // In `(VALUES(a) + 1)` the word is a function.
    if (this.keyword(first) === 'VALUES') return !this.isName(first + 2) || this.keyword(first + 3) !== ')';
    return ['SELECT', 'WITH', 'TABLE'].includes(this.keyword(first));
  }

  text({ start, end }: Span): string {
    return start < end ? this.sql.slice(this.tokens[start]!.start, this.tokens[end - 1]!.end) : '';
  }

  /** The same for two spans that differ only in spaces, comments, quotes around names and the case of names. */
  spelling({ start, end }: Span): string {
    return this.tokens
      .slice(start, end)
      .map((token, at) =>
        this.isName(start + at) ? token.value.toLowerCase() : this.sql.slice(token.start, token.end),
      )
      .join(' ');
  }

  /** Runs a reader that calls itself, within the limit on nesting. */
  nested<T>(read: () => T): T {
    if (++this.#depth > MAX_DEPTH) throw tooDeep();
    const value = read();
    this.#depth--;
    return value;
  }

  syntaxError(index: number, expected: string): SqlError {
    const cursor = new TokenCursor(this);
    cursor.position = index;
    return cursor.error(expected);
  }
}

function tooDeep(): SqlError {
  return sqlError('tooDeep', `A statement with routines may be nested at most ${MAX_DEPTH} levels deep`);
}
