import type { Node } from './node.js';
import type { Parser } from './parser.js';
import { readCall, readFunction } from './read-call.js';
import { readExpression } from './read-expression.js';
import { readNestedQuery } from './read-query.js';

const LITERAL_WORDS = ['NULL', 'TRUE', 'FALSE', 'DEFAULT', '?'];
const FUNCTIONS_WITHOUT_PARENTHESES = new Set([
  ...['CURRENT_DATE', 'CURRENT_TIME', 'CURRENT_TIMESTAMP', 'LOCALTIME', 'LOCALTIMESTAMP'],
  ...['UTC_DATE', 'UTC_TIME', 'UTC_TIMESTAMP', 'CURRENT_USER', 'CURRENT_ROLE'],
]);
/** Reserved words that an unfinished expression runs into. */
const NO_NAMES = new Set(['SELECT', 'FROM', 'WHERE', 'GROUP', 'HAVING', 'ORDER', 'LIMIT', 'UNION', 'PROCEDURE', 'AS']);
const TIME_UNIT = /^(?:SQL_TSI_)?(?:MICROSECOND|SECOND|MINUTE|HOUR|DAY|WEEK|MONTH|QUARTER|YEAR)(?:_[A-Z]+)?$/;

export function readPrimary(parser: Parser): Node {
  const start = parser.position;
  const { kind, keyword, value } = parser.peek();
  const next = parser.peek(1);
  if (kind === 'string') return stringLiteral(parser, start);
  if (kind === 'number' || kind === 'binary' || (LITERAL_WORDS.includes(keyword) && next.keyword !== '(')) {
    parser.next();
    return parser.node('literal', start, [], { name: keyword || value });
  }
  if (kind === 'variable') {
    parser.next();
    return parser.node('variable', start, [], { name: value, isAssigned: parser.assigned.has(value.toLowerCase()) });
  }
  if (keyword === '(') return readParenthesized(parser, 'subquery');
  if (parser.accept('*')) return parser.node('star', start);
  if ((kind !== 'word' && kind !== 'name') || NO_NAMES.has(keyword)) throw parser.error('an expression');
  return readSpecialForm(parser) ?? readNamed(parser);
}

/** Parentheses around a query, a list or an expression. After IN and ANY, `queryKind` is `set`. */
export function readParenthesized(parser: Parser, queryKind: 'subquery' | 'set'): Node {
  const start = parser.position;
  if (parser.opensQuery()) return parser.node(queryKind, start, readNestedQuery(parser));
  parser.expect('(');
  const members = parser.list(() => readExpression(parser));
  parser.expect(')');
  return parser.node(members.length > 1 || queryKind === 'set' ? 'list' : 'parentheses', start, members);
}

function stringLiteral(parser: Parser, start: number): Node {
  const name = parser.string();
  return parser.node('literal', start, [], { name });
}

function readSpecialForm(parser: Parser): Node | undefined {
  const start = parser.position;
  const token = parser.peek();
  const { keyword } = token;
  const next = parser.peek(1);
  const isIntroducer = keyword.startsWith('_') || (keyword === 'N' && token.end === next.start);
  if ((isIntroducer && next.kind === 'string') || (keyword.startsWith('_') && next.kind === 'binary')) {
    parser.next();
    if (next.kind === 'string') return stringLiteral(parser, start);
    parser.next();
    return parser.node('literal', start, [], { name: parser.textFrom(start) });
  }
  if (parser.is('DATE', 'TIME', 'TIMESTAMP') && next.kind === 'string') {
    parser.position += 2;
    return parser.node('literal', start, [], { name: parser.textFrom(start) });
  }
  if (keyword === 'CASE') return readCase(parser);
  if (keyword === 'INTERVAL' && !isIntervalFunction(parser)) {
    parser.next();
    const amount = readExpression(parser);
    if (!TIME_UNIT.test(parser.peek().keyword)) throw parser.error('a unit of time');
    parser.next();
    return parser.node('interval', start, [amount]);
  }
  if (parser.accept('EXISTS')) return parser.node('subquery', start, readNestedQuery(parser), { name: 'EXISTS' });
  if (parser.accept('ROW', '(')) {
    const members = parser.list(() => readExpression(parser));
    parser.expect(')');
    return parser.node('list', start, members);
  }
  return readOpaqueForm(parser);
}

/** Forms whose parts are names, and not values. */
function readOpaqueForm(parser: Parser): Node | undefined {
  const start = parser.position;
  if (parser.accept('NEXT', 'VALUE', 'FOR') || parser.accept('PREVIOUS', 'VALUE', 'FOR')) {
    do parser.name();
    while (parser.accept('.'));
  } else if (parser.accept('MATCH')) {
    parser.skipUntil(() => parser.is('AGAINST'));
    parser.expect('AGAINST');
    parser.skip();
  } else if (
    parser.is('DEFAULT', 'VALUES', 'VALUE', 'NEXTVAL', 'LASTVAL', 'SETVAL') &&
    parser.peek(1).keyword === '('
  ) {
    parser.next();
    parser.skip();
  } else if (parser.peek().keyword === 'GET_FORMAT' && parser.peek(1).keyword === '(') {
    parser.next();
    parser.skip();
  } else return undefined;
  return parser.node('opaque', start, [], { name: parser.tokens[start]!.keyword });
}

function isIntervalFunction(parser: Parser): boolean {
  if (parser.peek(1).keyword !== '(') return false;
  const start = parser.position;
  parser.position += 2;
  parser.skipUntil(() => parser.is(','));
  const hasComma = parser.is(',') && !['SELECT', 'WITH'].includes(parser.tokens[start + 2]!.keyword);
  parser.position = start;
  return hasComma;
}

/** The children are the operand if the name is `SIMPLE`, then pairs of WHEN and THEN, then the ELSE if there is one. */
function readCase(parser: Parser): Node {
  const start = parser.position;
  parser.next();
  const children = parser.is('WHEN') ? [] : [readExpression(parser)];
  const name = children.length > 0 ? 'SIMPLE' : 'SEARCHED';
  do {
    parser.expect('WHEN');
    children.push(readExpression(parser));
    parser.expect('THEN');
    children.push(readExpression(parser));
  } while (parser.is('WHEN'));
  if (parser.accept('ELSE')) children.push(readExpression(parser));
  parser.expect('END');
  return parser.node('case', start, children, { name });
}

function readNamed(parser: Parser): Node {
  const start = parser.position;
  const { keyword } = parser.peek();
  const routine = parser.takeCall();
  if (routine) return readCall(parser, routine);
  let name = parser.name();
  while (parser.accept('.')) {
    if (parser.accept('*')) return parser.node('star', start);
    name = parser.name();
  }
  const isQualified = parser.position > start + 1;
  if (parser.is('(')) return readFunction(parser, start, isQualified ? parser.textFrom(start) : name.toUpperCase());
  if (!isQualified && FUNCTIONS_WITHOUT_PARENTHESES.has(keyword))
    return parser.node('function', start, [], { name: keyword });
  return parser.node('column', start, [], { name, isQualified });
}
