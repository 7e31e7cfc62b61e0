import type { Token } from './lexer.js';

/** Whether a query has `LIMIT` or `FETCH FIRST` anywhere, also in a subquery. */
export function hasLimit(tokens: readonly Token[]): boolean {
  return tokens.some(
    ({ keyword }, at) =>
      keyword === 'LIMIT' || (keyword === 'FETCH' && ['FIRST', 'NEXT'].includes(tokens[at + 1]?.keyword ?? '')),
  );
}
