import { sqlError } from '../../../core/errors.js';
import { Lexer, type SqlMode } from '../../../core/sql/lexer.js';
import { precedesNoCall } from '../../../planner/syntax/find-calls.js';

/** Parsing keeps an object for each token. */
const MAX_TOKENS = 2_000_000;
const SHORT_LENGTH = 64 << 10;
const OUR_WORDS = new Set(['PROCEDURE', 'FUNCTION', 'ROUTINES', 'LIBRARY', 'RULE', 'PREPARE', 'IMMEDIATE']);

/**
 * Whether a statement is worth parsing. A long one, such as an INSERT of a dump, often has a routine's name in its
 * strings, so it is first read without keeping its tokens.
 */
export function isCandidate(sql: string, mode: SqlMode, isFunction: (name: string) => boolean): boolean {
  if (sql.length <= SHORT_LENGTH) return true;
  const lexer = new Lexer(sql, mode);
  let isFound = false;
  let mayBeCall = false;
  let before = '';
  let name = '';
  for (let token = lexer.next(), count = 1; token.kind !== 'end'; token = lexer.next(), count++) {
    isFound ||= OUR_WORDS.has(token.keyword) || (token.keyword === '(' && mayBeCall && isFunction(name));
    if (isFound && count > MAX_TOKENS) {
      throw sqlError('outOfResources', `A statement with routines may have at most ${MAX_TOKENS} words and values`);
    }
    mayBeCall = (token.kind === 'word' || token.kind === 'name') && !precedesNoCall(before);
    before = token.keyword;
    name = token.value;
  }
  return isFound;
}
