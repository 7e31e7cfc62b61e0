import type { Token, TokenizedSql } from '../../core/sql/lexer.js';
import { Refusal } from './refusal.js';

const MAX_DEPTH = 200;

/** Tokens by their indexes. `end` is the first one that is not in it. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Puts `text` in the place of a span, which may be empty. */
export interface Edit extends Span {
  readonly text: string;
}

/** A statement's tokens, with their parentheses paired. */
export class TokenList {
  readonly sql: string;
  readonly tokens: readonly Token[];
  /** The index of the token of kind `end`. */
  readonly end: number;
  readonly #closers = new Map<number, number>();

  constructor({ sql, tokens }: TokenizedSql) {
    this.sql = sql;
    this.tokens = tokens;
    this.end = tokens.length - 1;
    const open: number[] = [];
    for (const [index, { keyword }] of tokens.entries()) {
      if (keyword === '(' && open.push(index) > MAX_DEPTH) throw new Refusal(`over ${MAX_DEPTH} nested parentheses`);
      if (keyword !== ')') continue;
      if (open.length === 0) throw new Refusal('a ) without its (');
      this.#closers.set(open.pop()!, index);
    }
    if (open.length > 0) throw new Refusal('a ( without its )');
  }

  /** Out of range, the token of kind `end`. */
  at(index: number): Token {
    return this.tokens[index] ?? this.tokens[this.end]!;
  }

  is(index: number, ...keywords: string[]): boolean {
    return keywords.includes(this.at(index).keyword);
  }

  sees(index: number, ...sequence: string[]): boolean {
    return sequence.every((keyword, ahead) => this.at(index + ahead).keyword === keyword);
  }

  isName(index: number): boolean {
    const { kind } = this.at(index);
    return kind === 'word' || kind === 'name';
  }

  /** The index after this token, or after the whole parenthesis that it opens. */
  after(index: number): number {
    return (this.#closers.get(index) ?? index) + 1;
  }

  /** The indexes of the tokens that are in no parentheses of the span. */
  *level({ start, end }: Span): Generator<number> {
    for (let index = start; index < end; index = this.after(index)) yield index;
  }

  /** The parts between the commas of the span's own level. */
  split(span: Span): Span[] {
    const commas = [...this.level(span)].filter((index) => this.is(index, ','));
    return [span.start - 1, ...commas].map((comma, n) => ({ start: comma + 1, end: commas[n] ?? span.end }));
  }

  /** The names of `a.b.c`. */
  path(index: number): string[] {
    const names: string[] = [];
    for (let at = index; this.isName(at); at += 2) {
      names.push(this.at(at).value);
      if (!this.is(at + 1, '.')) break;
    }
    return names;
  }

  /** `edits` lie in the span, and do not overlap. An insertion stands right after the token before it. */
  text({ start, end }: Span, edits: readonly Edit[] = []): string {
    if (start >= end) return '';
    let text = '';
    let from = this.at(start).start;
    for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
      const to = this.at(edit.end - 1).end;
      text += this.sql.slice(from, edit.start === edit.end ? to : this.at(edit.start).start) + edit.text;
      from = to;
    }
    return text + this.sql.slice(from, this.at(end - 1).end);
  }
}

export function words(text: string): ReadonlySet<string> {
  return new Set(text.trim().split(/\s+/));
}
