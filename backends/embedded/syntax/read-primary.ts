import { sqlError } from '../../../core/errors.js';
import { unsupported } from '../unsupported.js';
import { NULL } from '../values/constant.js';
import type { Cursor } from './cursor.js';
import { readCall } from './read-call.js';
import { readInterval } from './read-interval.js';
import { readLiteral } from './read-literal.js';
import { seesQuery } from './sees-query.js';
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

export function readPrimary(cursor: Cursor): Expression {
  const constant = readLiteral(cursor);
  if (constant) return literal(constant);
  const { kind, keyword, value } = cursor.peek();
  if (kind === 'variable')
    return value.startsWith('@@') ? { kind: 'systemVariable', ...cursor.systemVariable() } : readVariable(cursor);
  if (keyword === '(' || cursor.sees('ROW', '(')) return readParenthesized(cursor);
  if (cursor.accept('EXISTS')) return { kind: 'exists', query: cursor.parenthesized(() => cursor.query()) };
  if (cursor.accept('CASE')) return readCase(cursor);
  if (keyword === 'INTERVAL') return readLeadingInterval(cursor);
  if (keyword === 'MATCH') throw unsupported('full-text search', 'use LIKE or REGEXP');
  const isNiladic = NEEDS_NO_PARENTHESES.test(keyword);
  if (cursor.peek(1).keyword === '(' && (cursor.seesIdentifier || isNiladic || cursor.is(...RESERVED_FUNCTIONS))) {
    return readCall(cursor);
  }
  if (isNiladic) return call(cursor.next().keyword);
  if (cursor.accept('DEFAULT')) return { kind: 'default' };
  if (!cursor.seesIdentifier && !(kind === 'word' && cursor.peek(1).keyword === '.'))
    throw cursor.error('an expression');
  const path = readColumnPath(cursor);
  if (cursor.is('(')) throw sqlError('unknownRoutine', `FUNCTION ${path.join('.')} does not exist`);
  return { kind: 'column', path };
}

export function readColumnPath(cursor: Cursor): string[] {
  const path = [cursor.name()];
  while (path.length < 3 && cursor.accept('.')) path.push(cursor.name());
  return path;
}

function readVariable(cursor: Cursor): Expression {
  const name = cursor.userVariable();
  return cursor.accept(':=') ? { kind: 'assignment', name, value: cursor.expression() } : { kind: 'variable', name };
}

function readParenthesized(cursor: Cursor): Expression {
  cursor.accept('ROW');
  return cursor.parenthesized((): Expression => {
    if (seesQuery(cursor)) return { kind: 'subquery', query: cursor.query() };
    const items = cursor.expressions();
    return items.length === 1 ? items[0]! : { kind: 'row', items };
  });
}

/** Its arguments are the operand if there is one, pairs of WHEN and THEN, and the ELSE. */
function readCase(cursor: Cursor): Expression {
  const args = cursor.is('WHEN') ? [] : [cursor.expression()];
  const name = args.length === 0 ? 'CASE WHEN' : 'CASE';
  do {
    cursor.expect('WHEN');
    args.push(cursor.expression());
    cursor.expect('THEN');
    args.push(cursor.expression());
  } while (cursor.is('WHEN'));
  args.push(cursor.accept('ELSE') ? cursor.expression() : literal(NULL));
  cursor.expect('END');
  return { kind: 'call', name, args };
}

/** `INTERVAL 1 DAY + d`, or the function INTERVAL(n, n1, …). */
function readLeadingInterval(cursor: Cursor): Expression {
  if (seesArgumentList(cursor)) return readCall(cursor);
  const interval = readInterval(cursor);
  cursor.expect('+');
  return call(
    'DATE_ADD',
    cursor.nested(() => readPrimary(cursor)),
    ...interval,
  );
}

function seesArgumentList(cursor: Cursor): boolean {
  for (let ahead = 1, depth = 0; cursor.peek(ahead).kind !== 'end'; ahead++) {
    const { keyword } = cursor.peek(ahead);
    if (keyword === '(') depth++;
    if (keyword === ')') depth--;
    if (depth === 0 || (depth === 1 && keyword === ',')) return depth === 1;
  }
  return false;
}
