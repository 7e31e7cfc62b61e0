import { NULL, numberConstant, textConstant } from '../values/constant.js';
import type { Parser } from './parser.js';
import { readPrimary } from './read-primary.js';
import { readQuery, seesQuery } from './read-query.js';
import { call, type Expression, literal } from './tree.js';

const COMPARISONS = ['=', '<=>', '<>', '!=', '<', '<=', '>', '>='];

/** The operators that bind tighter than a comparison, from the loosest. */
const LEVELS = new Map(
  [['|'], ['&'], ['<<', '>>'], ['+', '-'], ['*', '/', '%', 'MOD', 'DIV'], ['^'], ['||']].flatMap((operators, level) =>
    operators.map((operator) => [operator, level] as const),
  ),
);

export function readExpression(parser: Parser): Expression {
  return parser.nested(() =>
    readChain(parser, ['OR', '||'], () =>
      readChain(parser, ['XOR'], () => readChain(parser, ['AND', '&&'], () => readNegation(parser))),
    ),
  );
}

export function readExpressions(parser: Parser): Expression[] {
  return parser.list(() => readExpression(parser));
}

/** One call for the whole chain, so that a thousand ORs are not a thousand levels deep. */
function readChain(parser: Parser, spellings: string[], readLink: () => Expression): Expression {
  const args = [readLink()];
  while (parser.acceptAny(...spellings)) args.push(readLink());
  return args.length === 1 ? args[0]! : { kind: 'call', name: spellings[0]!, args };
}

function readNegation(parser: Parser): Expression {
  if (parser.accept('NOT'))
    return call(
      'NOT',
      parser.nested(() => readNegation(parser)),
    );
  let left = readPredicate(parser);
  for (;;) {
    const operator = parser.acceptAny('IS', ...COMPARISONS)?.replace('!=', '<>');
    if (!operator) return left;
    if (operator === 'IS') {
      const isNegated = parser.accept('NOT');
      const test = parser.expectAny('NULL', 'UNKNOWN', 'TRUE', 'FALSE');
      left = negatedIf(isNegated, call(test === 'TRUE' || test === 'FALSE' ? `IS ${test}` : 'ISNULL', left));
    } else if (parser.is('ANY', 'SOME', 'ALL') && parser.peek(1).keyword === '(' && operator !== '<=>') {
      const isAll = parser.next().keyword === 'ALL';
      left = { kind: 'quantified', operator, isAll, left, query: parser.parenthesized(() => readQuery(parser)) };
    } else left = call(operator, left, readPredicate(parser));
  }
}

function negatedIf(isNegated: boolean, expression: Expression): Expression {
  return isNegated ? call('NOT', expression) : expression;
}

function readPredicate(parser: Parser): Expression {
  let left = readArithmetic(parser);
  for (;;) {
    const isNegated = parser.is('NOT');
    if (parser.accept('SOUNDS', 'LIKE'))
      left = call('=', call('SOUNDEX', left), call('SOUNDEX', readArithmetic(parser)));
    else if (['IN', 'BETWEEN', 'LIKE', 'REGEXP', 'RLIKE'].includes(parser.peek(isNegated ? 1 : 0).keyword)) {
      parser.accept('NOT');
      left = negatedIf(isNegated, readTest(parser, left));
    } else return left;
  }
}

function readTest(parser: Parser, left: Expression): Expression {
  const { keyword } = parser.next();
  if (keyword === 'IN') {
    return parser.parenthesized((): Expression => {
      if (seesQuery(parser)) return { kind: 'quantified', operator: '=', isAll: false, left, query: readQuery(parser) };
      return { kind: 'call', name: 'IN', args: [left, ...readExpressions(parser)] };
    });
  }
  const right = readArithmetic(parser);
  if (keyword === 'BETWEEN') {
    parser.expect('AND');
    return call(
      'BETWEEN',
      left,
      right,
      parser.nested(() => readPredicate(parser)),
    );
  }
  if (keyword !== 'LIKE') return call('REGEXP', left, right);
  return call('LIKE', left, right, parser.accept('ESCAPE') ? readUnary(parser) : literal(textConstant('\\')));
}

export function readArithmetic(parser: Parser, loosest = 0): Expression {
  let left = readUnary(parser);
  for (;;) {
    const operator = parser.peek().keyword;
    const level = LEVELS.get(operator) ?? -1;
    if (level < loosest || (operator === '||' && !parser.sqlMode.includes('PIPES_AS_CONCAT'))) return left;
    parser.next();
    if ((operator === '+' || operator === '-') && parser.is('INTERVAL')) {
      left = call(operator === '+' ? 'DATE_ADD' : 'DATE_SUB', left, ...readInterval(parser));
    } else left = call(operator === '||' ? 'CONCAT' : operator, left, readArithmetic(parser, level + 1));
  }
}

/** The amount and the unit. */
export function readInterval(parser: Parser): [Expression, Expression] {
  parser.expect('INTERVAL');
  return [readExpression(parser), readUnit(parser)];
}

export function readUnit(parser: Parser): Expression {
  const unit = parser.peek().keyword.replace(/^SQL_TSI_/, '');
  const isUnit =
    /^(?:YEAR(?:_MONTH)?|QUARTER|MONTH|WEEK|(?:(?:DAY|HOUR|MINUTE|SECOND)_)?(?:DAY|HOUR|MINUTE|SECOND|MICROSECOND))$/;
  if (!isUnit.test(unit)) throw parser.error('a unit such as DAY');
  parser.next();
  return literal(textConstant(unit));
}

function readUnary(parser: Parser): Expression {
  if (parser.is('-') && parser.peek(1).kind === 'number') {
    parser.next();
    return literal(numberConstant(`-${parser.next().value}`));
  }
  const operator = parser.acceptAny('+', '-', '~', '!', 'BINARY');
  if (operator) {
    const operand = parser.nested(() => readUnary(parser));
    return operator === '+' ? operand : call({ '-': 'UNARY -', '!': 'NOT' }[operator] ?? operator, operand);
  }
  let operand = parser.allowsParameters && parser.accept('?') ? literal(NULL) : readPrimary(parser);
  if (operand.kind === 'column' && parser.is('->', '->>')) {
    const unquotes = parser.next().keyword === '->>';
    operand = call('JSON_EXTRACT', operand, literal(textConstant(parser.string())));
    if (unquotes) operand = call('JSON_UNQUOTE', operand);
  }
  while (parser.accept('COLLATE')) operand = call('COLLATE', operand, literal(textConstant(parser.nameOrString())));
  return operand;
}
