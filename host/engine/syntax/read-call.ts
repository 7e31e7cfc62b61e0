import { notSupported, sqlError } from '../../../core/errors.js';
import { AGGREGATE_NAMES } from '../../../planner/syntax/server-functions.js';
import type { RoutineHandle } from '../../runner/routine-handle.js';
import { type Node, textOf, unwrap } from './node.js';
import type { Parser } from './parser.js';
import { readExpression, readTerms } from './read-expression.js';

/** Words that stand between or before the arguments of functions such as TRIM, SUBSTRING and POSITION. */
const CONNECTIVES = [',', 'FROM', 'FOR', 'IN', 'BOTH', 'LEADING', 'TRAILING', 'ALL'];
/** After these words come a type, a character set or options, up to the next argument. */
const OPTION_STARTS = ['AS', 'AT', 'USING', 'RETURNING', 'SEPARATOR', 'LEVEL'];
const UNIT_FIRST = ['EXTRACT', 'TIMESTAMPADD', 'TIMESTAMPDIFF'];

/** A call of ours, from its name on. */
export function readCall(parser: Parser, routine: RoutineHandle): Node {
  const start = parser.position;
  parser.position += 2;
  const isDistinct = routine.kind === 'aggregate' && parser.accept('DISTINCT');
  const labels: string[] = [];
  const readArgument = (): Node => {
    if (parser.is('*')) throw parser.error('an argument');
    const argument = readExpression(parser);
    const value = unwrap(argument);
    labels.push(readAlias(parser, new Set()) ?? (value.kind === 'column' ? value.name : textOf(argument)));
    return argument;
  };
  const args = parser.is(')') ? [] : parser.list(readArgument);
  parser.expect(')');
  if (parser.is('OVER')) {
    throw notSupported(`'${routine.name}' as a window function`, 'use GROUP BY, or a procedure with PARTITION BY');
  }
  const expected = routine.parameters?.length ?? args.length;
  if (args.length !== expected) {
    const counts = `expected ${expected}, got ${args.length}`;
    throw sqlError('functionArgumentCount', `Incorrect number of arguments for FUNCTION ${routine.name}; ${counts}`);
  }
  return parser.node('call', start, args, { name: routine.name, routine, labels, isDistinct });
}

export function readAlias(parser: Parser, endWords: ReadonlySet<string>): string | undefined {
  const isExplicit = parser.accept('AS');
  const { kind, keyword } = parser.peek();
  if (kind === 'string' || kind === 'name' || (kind === 'word' && (isExplicit || !endWords.has(keyword)))) {
    return parser.next().value;
  }
  if (isExplicit) throw parser.error('an alias');
  return undefined;
}

/** A function of the database's, from its `(` on. */
export function readFunction(parser: Parser, start: number, name: string): Node {
  parser.expect('(');
  const isDistinct = parser.accept('DISTINCT');
  if (UNIT_FIRST.includes(name)) parser.next();
  const args: Node[] = [];
  while (!parser.accept(')')) {
    if (parser.atEnd()) throw parser.error(')');
    if (parser.is('LIMIT') || (name === 'CONVERT' && parser.is(','))) parser.skipUntil(() => false);
    else if (parser.is(...CONNECTIVES)) parser.next();
    else if (args.length > 0 && parser.is(...OPTION_STARTS)) parser.skipUntil(() => parser.is(','));
    else if (parser.accept('ORDER', 'BY')) args.push(...readTerms(parser));
    else args.push(readExpression(parser));
  }
  if (parser.accept('WITHIN', 'GROUP', '(', 'ORDER', 'BY')) {
    args.push(...readTerms(parser));
    parser.expect(')');
  }
  if (name === 'NTH_VALUE' && parser.is('FROM')) parser.position += 2;
  if (parser.is('RESPECT', 'IGNORE') && parser.peek(1).keyword === 'NULLS') parser.position += 2;
  if (parser.accept('OVER')) return parser.node('window', start, [...args, readFrame(parser)], { name });
  return parser.node(AGGREGATE_NAMES.has(name) ? 'aggregate' : 'function', start, args, { name, isDistinct });
}

/** What follows OVER, or AS in a WINDOW clause. The node's name is that of the window it builds on, in lower case. */
export function readFrame(parser: Parser): Node {
  const start = parser.position;
  if (!parser.accept('(')) {
    const name = parser.name().toLowerCase();
    return parser.node('frame', start, [], { name });
  }
  const name = parser.is('PARTITION', 'ORDER', 'ROWS', 'RANGE', ')') ? '' : parser.name().toLowerCase();
  const terms = parser.accept('PARTITION', 'BY') ? readTerms(parser) : [];
  if (parser.accept('ORDER', 'BY')) terms.push(...readTerms(parser));
  parser.skipUntil(() => false);
  parser.expect(')');
  return parser.node('frame', start, terms, { name });
}
