import type { Cursor } from './cursor.js';

/** Tells `(SELECT 1) UNION …` from `(SELECT 1) + 1` by what follows the parentheses. */
export function seesQuery(cursor: Cursor): boolean {
  let ahead = 0;
  while (cursor.peek(ahead).keyword === '(') ahead++;
  const first = cursor.peek(ahead).keyword;
  if (first !== 'SELECT' && first !== 'WITH' && first !== 'VALUES') return false;
  if (first === 'VALUES' && cursor.tokens[cursor.position - 2]?.keyword !== 'FROM') return false;
  for (let open = ahead, depth = ahead; open > 0 && cursor.peek(ahead).kind !== 'end'; ahead++) {
    const { keyword } = cursor.peek(ahead);
    if (keyword === '(') depth++;
    if (keyword !== ')' || --depth >= open) continue;
    open--;
    const after = cursor.peek(ahead + 1);
    if (after.kind !== 'end' && !/^(?:[);]|UNION|EXCEPT|INTERSECT|ORDER|LIMIT|ON)$/.test(after.keyword)) return false;
  }
  return true;
}
