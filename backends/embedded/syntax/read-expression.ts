import { NULL, numberConstant, textConstant } from '../values/constant.js';
import type { Cursor } from './cursor.js';
import { readInterval } from './read-interval.js';
import { readPrimary } from './read-primary.js';
import { seesQuery } from './sees-query.js';
import { call, type Expression, literal } from './tree.js';

const COMPARISONS = ['=', '<=>', '<>', '!=', '<', '<=', '>', '>='];

/** The operators that bind tighter than a comparison, from the loosest. */
const LEVELS = new Map(
  [['|'], ['&'], ['<<', '>>'], ['+', '-'], ['*', '/', '%', 'MOD', 'DIV'], ['^'], ['||']].flatMap((operators, level) =>
    operators.map((operator) => [operator, level] as const),
  ),
);

export function readExpression(cursor: Cursor): Expression {
  return cursor.nested(() =>
    readChain(cursor, ['OR', '||'], () =>
      readChain(cursor, ['XOR'], () => readChain(cursor, ['AND', '&&'], () => readNegation(cursor))),
    ),
  );
}

/** One call for the whole chain, so that a thousand ORs are not a thousand levels deep. */
function readChain(cursor: Cursor, spellings: string[], readLink: () => Expression): Expression {
  const args = [readLink()];
  while (cursor.acceptAny(...spellings)) args.push(readLink());
  return args.length === 1 ? args[0]! : { kind: 'call', name: spellings[0]!, args };
}

function readNegation(cursor: Cursor): Expression {
  if (cursor.accept('NOT'))
    return call(
      'NOT',
      cursor.nested(() => readNegation(cursor)),
    );
  let left = readPredicate(cursor);
  for (;;) {
    const operator = cursor.acceptAny('IS', ...COMPARISONS)?.replace('!=', '<>');
    if (!operator) return left;
    if (operator === 'IS') {
      const isNegated = cursor.accept('NOT');
      const test = cursor.expectAny('NULL', 'UNKNOWN', 'TRUE', 'FALSE');
      left = negatedIf(isNegated, call(test === 'TRUE' || test === 'FALSE' ? `IS ${test}` : 'ISNULL', left));
    } else if (cursor.is('ANY', 'SOME', 'ALL') && cursor.peek(1).keyword === '(' && operator !== '<=>') {
      const isAll = cursor.next().keyword === 'ALL';
      left = { kind: 'quantified', operator, isAll, left, query: cursor.parenthesized(() => cursor.query()) };
    } else left = call(operator, left, readPredicate(cursor));
  }
}

function negatedIf(isNegated: boolean, expression: Expression): Expression {
  return isNegated ? call('NOT', expression) : expression;
}

function readPredicate(cursor: Cursor): Expression {
  let left = readArithmetic(cursor);
  for (;;) {
    const isNegated = cursor.is('NOT');
    if (cursor.accept('SOUNDS', 'LIKE'))
      left = call('=', call('SOUNDEX', left), call('SOUNDEX', readArithmetic(cursor)));
    else if (['IN', 'BETWEEN', 'LIKE', 'REGEXP', 'RLIKE'].includes(cursor.peek(isNegated ? 1 : 0).keyword)) {
      cursor.accept('NOT');
      left = negatedIf(isNegated, readTest(cursor, left));
    } else return left;
  }
}

function readTest(cursor: Cursor, left: Expression): Expression {
  const { keyword } = cursor.next();
  if (keyword === 'IN') {
    return cursor.parenthesized((): Expression => {
      if (seesQuery(cursor)) return { kind: 'quantified', operator: '=', isAll: false, left, query: cursor.query() };
      return { kind: 'call', name: 'IN', args: [left, ...cursor.expressions()] };
    });
  }
  const right = readArithmetic(cursor);
  if (keyword === 'BETWEEN') {
    cursor.expect('AND');
    return call(
      'BETWEEN',
      left,
      right,
      cursor.nested(() => readPredicate(cursor)),
    );
  }
  if (keyword !== 'LIKE') return call('REGEXP', left, right);
  return call('LIKE', left, right, cursor.accept('ESCAPE') ? readUnary(cursor) : literal(textConstant('\\')));
}

export function readArithmetic(cursor: Cursor, loosest = 0): Expression {
  let left = readUnary(cursor);
  for (;;) {
    const operator = cursor.peek().keyword;
    const level = LEVELS.get(operator) ?? -1;
    if (level < loosest || (operator === '||' && !cursor.sqlMode.includes('PIPES_AS_CONCAT'))) return left;
    cursor.next();
    if ((operator === '+' || operator === '-') && cursor.is('INTERVAL')) {
      left = call(operator === '+' ? 'DATE_ADD' : 'DATE_SUB', left, ...readInterval(cursor));
    } else left = call(operator === '||' ? 'CONCAT' : operator, left, readArithmetic(cursor, level + 1));
  }
}

function readUnary(cursor: Cursor): Expression {
  if (cursor.is('-') && cursor.peek(1).kind === 'number') {
    cursor.next();
    return literal(numberConstant(`-${cursor.next().value}`));
  }
  const operator = cursor.acceptAny('+', '-', '~', '!', 'BINARY');
  if (operator) {
    const operand = cursor.nested(() => readUnary(cursor));
    return operator === '+' ? operand : call({ '-': 'UNARY -', '!': 'NOT' }[operator] ?? operator, operand);
  }
  let operand = cursor.allowsParameters && cursor.accept('?') ? literal(NULL) : readPrimary(cursor);
  if (operand.kind === 'column' && cursor.is('->', '->>')) {
    const unquotes = cursor.next().keyword === '->>';
    operand = call('JSON_EXTRACT', operand, literal(textConstant(cursor.string())));
    if (unquotes) operand = call('JSON_UNQUOTE', operand);
  }
  while (cursor.accept('COLLATE')) operand = call('COLLATE', operand, literal(textConstant(cursor.nameOrString())));
  return operand;
}
