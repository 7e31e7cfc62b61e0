import type { TokenizedSql } from '../../core/sql/lexer.js';

const ENDINGS = new Set(['LIMIT', 'FETCH', 'PROCEDURE', 'LOCK', ';']);

/** A query with the same columns and no rows. */
export function withoutRows({ sql, tokens }: TokenizedSql): string {
  if (tokens[0]!.keyword !== 'WITH') return `(${sql}\n) LIMIT 0`;
  // MariaDB takes no WITH in parentheses, so the query's own ending is replaced.
  let depth = 0;
  const ending = tokens.find(({ keyword }, at) => {
    depth += Number(keyword === '(') - Number(keyword === ')');
    if (depth > 0 || tokens[at - 1]?.keyword === '.') return false;
    const next = tokens[at + 1]?.keyword ?? '';
    const isLock = keyword === 'FOR' && ['UPDATE', 'SHARE'].includes(next);
    return ENDINGS.has(keyword) || isLock || (keyword === 'OFFSET' && tokens[at + 1]?.kind === 'number');
  });
  return `${sql.slice(0, ending?.start)}\nLIMIT 0`;
}
