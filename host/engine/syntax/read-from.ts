import { notSupported } from '../../../core/errors.js';
import type { Node } from './node.js';
import type { Parser } from './parser.js';
import { readExpression } from './read-expression.js';
import { atClause, readNestedQuery } from './read-query.js';

/**
 * The parts of a FROM clause that hold something of ours: derived tables and ON conditions. A condition is named
 * `INNER` if it would mean the same in WHERE, and `OUTER` if an outer join might undo it.
 */
export function readFrom(parser: Parser): Node[] {
  const start = parser.position;
  const parts = readJoins(parser, false);
  const hasRightJoin = parser.tokens
    .slice(start, parser.position)
    .some(
      ({ keyword }, i, tokens) => (keyword === 'RIGHT' || keyword === 'FULL') && isJoinNext(tokens[i + 1]?.keyword),
    );
  return parts.map((part) => (part.kind === 'on' && hasRightJoin ? { ...part, name: 'OUTER' } : part));
}

function isJoinNext(keyword: string | undefined): boolean {
  return keyword === 'JOIN' || keyword === 'OUTER';
}

function readJoins(parser: Parser, isInOuterJoin: boolean): Node[] {
  const parts: Node[] = [];
  // The joins that still wait for their condition: true for an outer one.
  const open: boolean[] = [];
  let isOuter = false;
  let isNatural = false;
  while (!parser.atEnd() && !parser.is(')') && !atClause(parser)) {
    const start = parser.position;
    const { keyword } = parser.peek();
    if (
      keyword === 'LATERAL' &&
      parser.peek(1).keyword === '(' &&
      parser.hasOursBetween(start, parser.closerOf(start + 1))
    )
      throw notSupported('calls in a LATERAL table', 'make them in the query that reads it');
    if (parser.opensQuery()) parts.push(...readNestedQuery(parser));
    else if (keyword === '(') {
      if (isAfterName(parser)) parser.skip();
      else {
        parser.next();
        parts.push(...parser.nested(() => readJoins(parser, isInOuterJoin || open.includes(true))));
        parser.expect(')');
      }
    } else if (parser.accept('ON')) {
      const name = isInOuterJoin || open.includes(true) ? 'OUTER' : 'INNER';
      const condition = readExpression(parser);
      if (condition.hasCalls) parts.push(parser.node('on', start, [condition], { name }));
      open.pop();
    } else {
      parser.next();
      // FOR ORDER BY in an index hint and FOR SYSTEM_TIME FROM begin no clause.
      if (keyword === 'FOR' || keyword === 'SYSTEM_TIME') parser.next();
      if (keyword === 'FOR' && parser.is('FROM')) parser.next();
      isOuter ||= keyword === 'LEFT';
      isNatural ||= keyword === 'NATURAL';
      if (keyword === 'USING') open.pop();
      if (keyword !== 'JOIN' && keyword !== 'STRAIGHT_JOIN') continue;
      if (!isNatural) open.push(isOuter);
      else if (isOuter && parser.is('(')) open.push(true);
      isOuter = false;
      isNatural = false;
    }
  }
  return parts;
}

/** Parentheses that belong to a table function, a hint or USING, and hold no tables. */
function isAfterName(parser: Parser): boolean {
  return !['FROM', 'JOIN', 'STRAIGHT_JOIN', ',', '('].includes(parser.tokens[parser.position - 1]!.keyword);
}
