import type { SqlMode } from '../../../core/sql/lexer.js';
import { hasToken, SHORT_STATEMENT } from '../../../core/sql/read-tokens.js';
import { precedesNoCall } from '../../../planner/syntax/traits.js';

const OUR_WORDS = new Set(['PROCEDURE', 'FUNCTION', 'ROUTINES', 'LIBRARY', 'RULE', 'PREPARE', 'IMMEDIATE']);

/**
 * Whether a statement is worth parsing. A long one, such as an INSERT of a dump, often has a routine's name in its
 * strings, so it is first read without keeping its tokens.
 */
export async function isCandidate(sql: string, mode: SqlMode, isFunction: (name: string) => boolean): Promise<boolean> {
  if (sql.length <= SHORT_STATEMENT) return true;
  let before = '';
  let name: string | undefined;
  return hasToken(sql, mode, (token) => {
    const { kind, keyword } = token;
    if (kind === 'word' ? OUR_WORDS.has(keyword) : keyword === '(' && name !== undefined && isFunction(name))
      return true;
    name = (kind === 'word' || kind === 'name') && !precedesNoCall(before) ? token.value : undefined;
    before = keyword;
    return false;
  });
}
