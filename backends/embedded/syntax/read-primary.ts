import { sqlError } from '../../../core/errors.js';
import { unsupported } from '../unsupported.js';
import { NULL } from '../values/constant.js';
import type { Parser } from './parser.js';
import { readCall } from './read-call.js';
import { readExpression, readExpressions, readInterval } from './read-expression.js';
import { readLiteral } from './read-literal.js';
import { readQuery, seesQuery } from './read-query.js';
import { call, type Expression, literal } from './tree.js';

const NEEDS_NO_PARENTHESES = /^(?:(?:CURRENT|UTC)_(?:DATE|TIME|TIMESTAMP)|LOCALTIME(?:STAMP)?|CURRENT_USER)$/;
const RESERVED_FUNCTIONS = [
  'CHAR',
  'CONVERT',
  'DEFAULT',
  'IF',
  'INSERT',
  'LEFT',
  'MOD',
  'REPEAT',
  'REPLACE',
  'RIGHT',
  'VALUES',
];

export function readPrimary(parser: Parser): Expression {
  const constant = readLiteral(parser);
  if (constant) return literal(constant);
  const { kind, keyword, value } = parser.peek();
  if (kind === 'variable')
    return value.startsWith('@@') ? { kind: 'systemVariable', ...parser.systemVariable() } : readVariable(parser);
  if (keyword === '(' || parser.sees('ROW', '(')) return readParenthesized(parser);
  if (parser.accept('EXISTS')) return { kind: 'exists', query: parser.parenthesized(() => readQuery(parser)) };
  if (parser.accept('CASE')) return readCase(parser);
  if (keyword === 'INTERVAL') return readLeadingInterval(parser);
  if (keyword === 'MATCH') throw unsupported('full-text search', 'use LIKE or REGEXP');
  const isNiladic = NEEDS_NO_PARENTHESES.test(keyword);
  if (parser.peek(1).keyword === '(' && (parser.seesIdentifier || isNiladic || parser.is(...RESERVED_FUNCTIONS))) {
    return readCall(parser);
  }
  if (isNiladic) return call(parser.next().keyword);
  if (parser.accept('DEFAULT')) return { kind: 'default' };
  if (!parser.seesIdentifier && !(kind === 'word' && parser.peek(1).keyword === '.'))
    throw parser.error('an expression');
  const path = readColumnPath(parser);
  if (parser.is('(')) throw sqlError('unknownRoutine', `FUNCTION ${path.join('.')} does not exist`);
  return { kind: 'column', path };
}

export function readColumnPath(parser: Parser): string[] {
  const path = [parser.name()];
  while (path.length < 3 && parser.accept('.')) path.push(parser.name());
  return path;
}

function readVariable(parser: Parser): Expression {
  const name = parser.userVariable();
  return parser.accept(':=') ? { kind: 'assignment', name, value: readExpression(parser) } : { kind: 'variable', name };
}

function readParenthesized(parser: Parser): Expression {
  parser.accept('ROW');
  return parser.parenthesized((): Expression => {
    if (seesQuery(parser)) return { kind: 'subquery', query: readQuery(parser) };
    const items = readExpressions(parser);
    return items.length === 1 ? items[0]! : { kind: 'row', items };
  });
}

/** Its arguments are the operand if there is one, pairs of WHEN and THEN, and the ELSE. */
function readCase(parser: Parser): Expression {
  const args = parser.is('WHEN') ? [] : [readExpression(parser)];
  const name = args.length === 0 ? 'CASE WHEN' : 'CASE';
  do {
    parser.expect('WHEN');
    args.push(readExpression(parser));
    parser.expect('THEN');
    args.push(readExpression(parser));
  } while (parser.is('WHEN'));
  args.push(parser.accept('ELSE') ? readExpression(parser) : literal(NULL));
  parser.expect('END');
  return { kind: 'call', name, args };
}

/** `INTERVAL 1 DAY + d`, or the function INTERVAL(n, n1, …). */
function readLeadingInterval(parser: Parser): Expression {
  if (seesArgumentList(parser)) return readCall(parser);
  const interval = readInterval(parser);
  parser.expect('+');
  return call(
    'DATE_ADD',
    parser.nested(() => readPrimary(parser)),
    ...interval,
  );
}

function seesArgumentList(parser: Parser): boolean {
  for (let ahead = 1, depth = 0; parser.peek(ahead).kind !== 'end'; ahead++) {
    const { keyword } = parser.peek(ahead);
    if (keyword === '(') depth++;
    if (keyword === ')') depth--;
    if (depth === 0 || (depth === 1 && keyword === ',')) return depth === 1;
  }
  return false;
}
