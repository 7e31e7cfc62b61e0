import { Refusal } from './refusal.js';
import type { TokenList } from './token-list.js';

/** A name before a parenthesis. It may be a function, or a word of SQL such as IN. */
export interface Call {
  /** Of its first token. */
  readonly index: number;
  readonly database: string | undefined;
  readonly name: string;
  /** As far as it matters to a server: `count(` is native, while `count (` and `` `count`( `` may be stored. */
  readonly spelling: string;
  readonly isProcedure: boolean;
}

const HARMFUL_FUNCTIONS = new Set(['LOAD_FILE', 'NEXTVAL', 'SETVAL', 'LASTVAL']);

/** Every place from `start` on that a server could take for a call. */
export function findCalls(list: TokenList, start: number, skipped: ReadonlySet<number> = new Set()): Call[] {
  const calls: Call[] = [];
  const open: number[] = [];
  for (let index = start; index < list.end; index++) {
    if (list.is(index, '(')) open.push(index);
    if (list.is(index, ')')) open.pop();
    if (!list.isName(index) || !list.is(index + 1, '(') || skipped.has(index)) continue;
    const isQualified = list.is(index - 1, '.');
    if (!isQualified && isSyntax(list, index, open.at(-1))) continue;
    const first = isQualified ? index - 2 : index;
    if (!list.isName(first) || list.is(first - 1, '.')) throw new Refusal('a call of this form');
    const { kind, value, end } = list.at(index);
    if (HARMFUL_FUNCTIONS.has(value.toUpperCase())) throw new Refusal(`${value}()`);
    const gap = end < list.at(index + 1).start ? ' ' : '';
    calls.push({
      index: first,
      database: isQualified ? list.at(first).value : undefined,
      name: value,
      spelling: kind === 'name' ? `\`${value.toUpperCase()}\`` : value.toUpperCase() + gap,
      isProcedure: list.is(first - 1, 'PROCEDURE'),
    });
  }
  return calls;
}

function isSyntax(list: TokenList, index: number, enclosing = -1): boolean {
  // No operand follows another one, or AS: `MATCH (a) AGAINST (`, `(SELECT 1) AS t (a)`.
  if (list.is(index - 1, ')', 'AS') || ['string', 'number'].includes(list.at(index - 1).kind)) return true;
  if (list.is(index, 'ANY', 'SOME') && list.is(index + 2, 'SELECT', 'WITH')) return true;
  // The types of `CONVERT(a, DATETIME(3))`, and of JSON_TABLE's `'$' COLUMNS (a DATETIME(3) …)`.
  if (list.is(enclosing - 1, 'CONVERT')) return list.is(index - 1, ',');
  return list.is(enclosing - 1, 'COLUMNS') && list.at(enclosing - 2).kind === 'string';
}
