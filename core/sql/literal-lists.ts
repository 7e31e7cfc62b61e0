import type { Token } from './lexer.js';

const LITERAL_KINDS = new Set(['number', 'string', 'binary']);
const LITERAL_KEYWORDS = new Set(['NULL', 'TRUE', 'FALSE', 'DEFAULT', 'ROW', '-', '+', '(', ')', ',']);
const LITERAL_PREFIX = /^(?:_\w+|N|DATE|TIME|TIMESTAMP)$/;
/** Behind these, commas separate something else than values: `IN (SELECT 1, 2)`, `VALUES (1) ORDER BY 1, 2`. */
const ENDS_LIST = new Set('SELECT WITH TABLE SET ON AS ORDER LIMIT RETURNING INTO PROCEDURE ;'.split(' '));

/** The statement's top level, or what a pair of parentheses holds. */
interface Level {
  isList: boolean;
  /** The index of the list's last comma, or -1. */
  comma: number;
  /** Whether only literals stand between that comma and the one before. */
  followsLiterals: boolean;
}

/**
 * Gathers tokens, and keeps each run of constant entries in `IN (…)` or `VALUES …` as one token of the kind `literals`.
 * A list's first and last entries stay as they are, so that a reader can tell what kind of list it is.
 */
export class LiteralListFolder {
  readonly tokens: Token[] = [];
  readonly #outer: Level[] = [];
  #level = newLevel(false);
  /** The index of the last token that is no part of a literal. */
  #lastOther = -1;
  #otherBefore = -1;

  add(token: Token): void {
    const { tokens } = this;
    const { kind, keyword } = token;
    const last = tokens[tokens.length - 1];
    if (keyword === ',') {
      if (this.#level.isList) this.#endEntry();
    } else if (keyword === '(') {
      this.#outer.push(this.#level);
      this.#level = newLevel(last?.keyword === 'IN');
      if (last?.keyword === 'VALUES') this.#startRows(this.#outer.at(-1)!);
    } else if (keyword === ')') {
      this.#level = this.#outer.pop() ?? newLevel(false);
      if (this.#endsValuesFunction()) this.#level.isList = false;
    } else if (LITERAL_KINDS.has(kind)) {
      const hasPrefix = kind !== 'number' && last?.kind === 'word' && LITERAL_PREFIX.test(last.keyword);
      if (hasPrefix) this.#lastOther = this.#otherBefore;
    } else if (!LITERAL_KEYWORDS.has(keyword)) {
      this.#otherBefore = this.#lastOther;
      this.#lastOther = tokens.length;
      if (ENDS_LIST.has(keyword)) this.#level.isList = false;
    } else if (keyword === 'ROW' && last?.keyword === 'VALUES') this.#startRows(this.#level);
    tokens.push(token);
  }

  #startRows(level: Level): void {
    Object.assign(level, newLevel(true));
  }

  /** In `VALUES(a)` and `VALUES(t.a)` the word is a function. */
  #endsValuesFunction(): boolean {
    const { tokens } = this;
    if (this.#lastOther !== tokens.length - 1) return false;
    let name = tokens.length - 1;
    while (tokens[name - 1]?.keyword === '.') name -= 2;
    return tokens[name - 1]?.keyword === '(' && tokens[name - 2]?.keyword === 'VALUES';
  }

  #endEntry(): void {
    const { tokens } = this;
    const level = this.#level;
    const isLiteral = level.comma > this.#lastOther && level.comma < tokens.length - 1;
    if (isLiteral) {
      const first = level.comma + (level.followsLiterals ? -1 : 1);
      const [{ start }, { end }] = [tokens[first]!, tokens[tokens.length - 1]!];
      while (tokens.length > first) tokens.pop();
      tokens.push({ kind: 'literals', start, end, keyword: '', value: '' });
    }
    level.followsLiterals = isLiteral;
    level.comma = tokens.length;
  }
}

function newLevel(isList: boolean): Level {
  return { isList, comma: -1, followsLiterals: false };
}
