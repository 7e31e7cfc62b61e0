import type { Node } from './node.js';
import type { Parser } from './parser.js';
import { readParenthesized, readPrimary } from './read-primary.js';

const COMPARISONS = ['=', '<=>', '<', '<=', '>', '>=', '<>', '!='];
const PREDICATES = ['IS', 'IN', 'BETWEEN', 'LIKE', 'REGEXP', 'RLIKE', 'SOUNDS', 'MEMBER'];

/** From the loosest to the tightest. A name in lower case is a level that no infix operator has. */
const LEVELS: readonly (readonly string[])[] = [
  ['OR'],
  ['XOR'],
  ['AND'],
  ['not'],
  [...COMPARISONS, 'IS'],
  PREDICATES.slice(1),
  ['|'],
  ['&'],
  ['<<', '>>'],
  ['+', '-'],
  ['*', '/', '%', 'DIV', 'MOD'],
  ['^'],
  ['||'],
  ['sign'],
  ['COLLATE', '->', '->>'],
];
const LEVEL_OF = new Map(LEVELS.flatMap((names, level) => names.map((name) => [name, level] as const)));
const NOT_LEVEL = LEVEL_OF.get('not')!;
const SIGN_LEVEL = LEVEL_OF.get('sign')!;
const PREDICATE_LEVEL = LEVEL_OF.get('IN')!;

export function readExpression(parser: Parser, lowestLevel = 0): Node {
  return parser.nested(() => {
    const start = parser.position;
    let left = readPrefixed(parser);
    for (;;) {
      const name = nextOperator(parser);
      const level = LEVEL_OF.get(name);
      if (level === undefined || level < lowestLevel) return left;
      left = parser.node('operator', start, withRowSubqueries([left, ...readOperands(parser, name, level)], name), {
        name,
      });
    }
  });
}

/** A subquery that is compared with a row is no value of its own. */
function withRowSubqueries(operands: Node[], name: string): Node[] {
  if (!COMPARISONS.includes(name) || !operands.some(({ kind }) => kind === 'list')) return operands;
  return operands.map((operand) => (operand.kind === 'subquery' ? { ...operand, kind: 'set' } : operand));
}

function readPrefixed(parser: Parser): Node {
  const start = parser.position;
  const { keyword, kind, value } = parser.peek();
  if (kind === 'variable' && parser.peek(1).keyword === ':=') {
    parser.position += 2;
    return parser.node('assignment', start, [readExpression(parser)], { name: value });
  }
  if (!parser.is('NOT', '-', '+', '~', '!', 'BINARY')) return readPrimary(parser);
  parser.next();
  const operand = readExpression(parser, keyword === 'NOT' ? NOT_LEVEL : SIGN_LEVEL);
  return parser.node('operator', start, [operand], { name: keyword });
}

function nextOperator(parser: Parser): string {
  const { keyword } = parser.peek();
  const second = parser.peek(1).keyword;
  if (keyword === 'NOT') return PREDICATES.includes(second) ? second : '';
  if (keyword === '&&') return 'AND';
  if (keyword === '||') return parser.pipesConcatenate ? '||' : 'OR';
  // These words may be aliases, or begin a clause or a part of a function's syntax.
  if (keyword === 'IN') return second === '(' ? keyword : '';
  if (keyword === 'SOUNDS') return second === 'LIKE' ? keyword : '';
  if (keyword === 'MEMBER') return second === 'OF' ? keyword : '';
  return keyword;
}

/** Reads an operator and what follows it. */
function readOperands(parser: Parser, name: string, level: number): Node[] {
  parser.accept('NOT');
  parser.next();
  switch (name) {
    case 'AND':
    case 'OR': {
      // One node for a whole chain, which can be thousands long.
      const operands = [readExpression(parser, level + 1)];
      while (nextOperator(parser) === name) {
        parser.next();
        operands.push(readExpression(parser, level + 1));
      }
      return operands;
    }
    case 'IS':
    case 'COLLATE':
    case '->':
    case '->>':
      parser.accept('NOT');
      parser.next();
      return [];
    case 'IN':
      return [readParenthesized(parser, 'set')];
    case 'BETWEEN': {
      const low = readExpression(parser, level + 1);
      parser.expect('AND');
      return [low, readExpression(parser, PREDICATE_LEVEL)];
    }
    default:
      return readRightSide(parser, name, level);
  }
}

function readRightSide(parser: Parser, name: string, level: number): Node[] {
  if (name === 'SOUNDS' || name === 'MEMBER') parser.next();
  if (COMPARISONS.includes(name) && parser.is('ANY', 'ALL', 'SOME') && parser.peek(1).keyword === '(') {
    parser.next();
    return [readParenthesized(parser, 'set')];
  }
  const right = readExpression(parser, level + 1);
  return name === 'LIKE' && parser.accept('ESCAPE') ? [right, readExpression(parser, level + 1)] : [right];
}

/** The items of an ORDER BY, GROUP BY or PARTITION BY. */
export function readTerms(parser: Parser): Node[] {
  return parser.list(() => {
    const start = parser.position;
    const expression = readExpression(parser);
    const isDescending = !parser.accept('ASC') && parser.accept('DESC');
    return parser.node('term', start, [expression], { isDescending });
  });
}
