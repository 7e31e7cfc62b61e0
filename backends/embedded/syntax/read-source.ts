import { sqlError } from '../../../core/errors.js';
import { unsupported } from '../unsupported.js';
import type { Parser } from './parser.js';
import { readExpression } from './read-expression.js';
import { readQuery, seesQuery } from './read-query.js';
import type { Join, Source } from './tree.js';

/** What follows FROM. */
export function readSources(parser: Parser): Source {
  return parser.list(() => readJoins(parser)).reduce((left, right) => ({ kind: 'join', side: 'INNER', left, right }));
}

export function readAlias(parser: Parser): string | undefined {
  if (parser.accept('AS')) return parser.identifier();
  const startsClause = parser.is('WINDOW') && parser.peek(2).keyword === 'AS';
  return parser.seesIdentifier && !startsClause ? parser.identifier() : undefined;
}

function readJoins(parser: Parser): Source {
  let left = readFactor(parser);
  for (;;) {
    const isNatural = parser.accept('NATURAL');
    const side = readJoinSide(parser);
    if (!side && isNatural) throw parser.error('JOIN');
    if (!side) return left;
    const join: Join = { kind: 'join', side, left, right: readFactor(parser) };
    if (isNatural) left = { ...join, using: 'natural' };
    else if (!parser.sees('ON', 'DUPLICATE') && parser.accept('ON')) left = { ...join, on: readExpression(parser) };
    else if (parser.accept('USING')) left = { ...join, using: parser.identifierList() };
    else if (side === 'INNER') left = join;
    else throw parser.error('ON or USING');
  }
}

function readJoinSide(parser: Parser): Join['side'] | undefined {
  if (parser.acceptAny('JOIN', 'STRAIGHT_JOIN')) return 'INNER';
  const word = parser.acceptAny('INNER', 'CROSS', 'LEFT', 'RIGHT');
  if (!word) return undefined;
  const side = word === 'LEFT' || word === 'RIGHT' ? word : 'INNER';
  if (side !== 'INNER') parser.accept('OUTER');
  parser.expect('JOIN');
  return side;
}

function readFactor(parser: Parser): Source {
  if (parser.accept('(')) {
    if (!seesQuery(parser)) {
      const inner = parser.nested(() => readSources(parser));
      parser.expect(')');
      return inner;
    }
    const query = readQuery(parser);
    parser.expect(')');
    const alias = readAlias(parser);
    if (alias === undefined) throw parser.error('an alias for the derived table');
    return { kind: 'derived', query, alias, columns: parser.is('(') ? parser.identifierList() : undefined };
  }
  if (parser.sees('JSON_TABLE', '(')) throw unsupported('JSON_TABLE');
  const table = parser.tableName();
  if (parser.is('PARTITION')) throw sqlError('syntax', 'The embedded database has no partitions');
  const alias = readAlias(parser) ?? table.name;
  while (parser.is('USE', 'FORCE', 'IGNORE')) skipIndexHint(parser);
  return { kind: 'table', table, alias };
}

function skipIndexHint(parser: Parser): void {
  parser.next();
  parser.expectAny('INDEX', 'KEY');
  if (parser.accept('FOR') && parser.expectAny('JOIN', 'ORDER', 'GROUP') !== 'JOIN') parser.expect('BY');
  parser.parenthesized(() => parser.is(')') || parser.list(() => parser.name()));
}
