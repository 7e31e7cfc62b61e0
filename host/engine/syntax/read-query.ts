import { notSupported, sqlError } from '../../../core/errors.js';
import type { Node, ProcedureClause } from './node.js';
import type { Parser } from './parser.js';
import { readAlias, readFrame } from './read-call.js';
import { readExpression, readTerms } from './read-expression.js';
import { readFrom } from './read-from.js';

const MAX_PROCEDURES = 16;
const SET_OPERATORS = ['UNION', 'EXCEPT', 'INTERSECT'];
const SELECT_OPTIONS = [
  ...['ALL', 'DISTINCT', 'DISTINCTROW', 'HIGH_PRIORITY', 'STRAIGHT_JOIN', 'SQL_SMALL_RESULT', 'SQL_BIG_RESULT'],
  ...['SQL_BUFFER_RESULT', 'SQL_CACHE', 'SQL_NO_CACHE', 'SQL_CALC_FOUND_ROWS'],
];
const CLAUSE_WORDS = new Set([
  ...['FROM', 'WHERE', 'GROUP', 'HAVING', 'ORDER', 'LIMIT', 'FETCH', 'INTO', 'PROCEDURE', 'LOCK', 'RETURNING'],
  ...SET_OPERATORS,
]);
const ITEM_ENDS = new Set([...CLAUSE_WORDS, 'FOR', 'ON']);

/** Whether the next token begins a clause, or ends the query. */
export function atClause(parser: Parser): boolean {
  const second = parser.peek(1);
  if (parser.is('FOR')) return second.keyword === 'UPDATE' || second.keyword === 'SHARE';
  if (parser.is('WINDOW')) return parser.peek(2).keyword === 'AS';
  if (parser.is('OFFSET')) return second.kind === 'number';
  return CLAUSE_WORDS.has(parser.peek().keyword) || parser.sees('ON', 'DUPLICATE', 'KEY');
}

/** Reads parentheses with a query in them. One with nothing of ours is skipped, and gives no node. */
export function readNestedQuery(parser: Parser): Node[] {
  if (!parser.is('(')) throw parser.error('(');
  if (!parser.hasOursBetween(parser.position, parser.closerOf())) {
    parser.position = parser.closerOf();
    parser.expect(')');
    return [];
  }
  parser.next();
  const query = parser.nested(() => readQuery(parser));
  parser.expect(')');
  return [query];
}

/**
 * The children are a clause WITH; the terms, each a `select` or a `set` in parentheses; and the clauses ORDER, LIMIT,
 * PROCEDURE, INTO and LOCK.
 */
export function readQuery(parser: Parser): Node {
  const start = parser.position;
  const children = parser.is('WITH') ? [readWith(parser)] : [];
  if (children.length > 0 && parser.is('UPDATE', 'DELETE'))
    throw notSupported(`calls in WITH … ${parser.peek().keyword}`, 'write the common table expression as a subquery');
  children.push(readTerm(parser));
  while (parser.is(...SET_OPERATORS)) {
    parser.next();
    if (parser.is('ALL', 'DISTINCT')) parser.next();
    children.push(readTerm(parser));
  }
  const procedures: ProcedureClause[] = [];
  for (let clause = readEnding(parser, procedures); clause; clause = readEnding(parser, procedures)) {
    if (children.some(({ kind, name }) => kind === 'clause' && name === clause.name))
      throw parser.error('no second clause');
    children.push(clause);
  }
  return parser.node('query', start, children, { procedures });
}

function readWith(parser: Parser): Node {
  const start = parser.position;
  parser.next();
  const isRecursive = parser.accept('RECURSIVE');
  const tables = parser.list(() => {
    const tableStart = parser.position;
    const name = parser.name();
    if (parser.is('(')) parser.skip();
    parser.expect('AS');
    const body = readNestedQuery(parser);
    if (parser.accept('CYCLE')) {
      parser.skipUntil(() => parser.is('RESTRICT'));
      parser.next();
    }
    return parser.node('cte', tableStart, body, { name });
  });
  return parser.node('clause', start, tables, { name: 'WITH', isRecursive });
}

function readTerm(parser: Parser): Node {
  const start = parser.position;
  if (parser.is('(')) return parser.node('set', start, readNestedQuery(parser));
  if (parser.is('SELECT')) {
    // With nothing of ours up to the next term, the text is the database's to understand.
    parser.skipUntil(() => parser.is(...SET_OPERATORS, 'PROCEDURE'));
    const isPlain = !parser.hasOursBetween(start, parser.position);
    parser.position = start;
    if (!isPlain) return readSelect(parser);
  } else if (!parser.is('VALUES', 'TABLE')) throw parser.error('SELECT');
  const isInnerClause = (): boolean => parser.is('FROM', 'WHERE', 'GROUP', 'HAVING', 'WINDOW', 'INTO');
  parser.skipUntil(() => atClause(parser) && !isInnerClause() && parser.tokens[parser.position - 1]?.keyword !== 'FOR');
  return parser.node('text', start);
}

function readSelect(parser: Parser): Node {
  const start = parser.position;
  parser.next();
  const children: Node[] = [];
  while (parser.is(...SELECT_OPTIONS)) {
    const { keyword } = parser.next();
    children.push(parser.node('text', parser.position - 1, [], { name: keyword }));
  }
  const items = parser.list(() => {
    const itemStart = parser.position;
    const expression = readExpression(parser);
    const alias = readAlias(parser, ITEM_ENDS);
    return parser.node('item', itemStart, [expression], { alias });
  });
  const clauses = [
    readClause(parser, ['INTO'], () => skipToClause(parser)),
    readClause(parser, ['FROM'], () => readFrom(parser)),
    readClause(parser, ['WHERE'], () => [readExpression(parser)]),
    readClause(parser, ['GROUP', 'BY'], () => readKeys(parser)),
    readClause(parser, ['WITH', 'ROLLUP'], () => []),
    readClause(parser, ['HAVING'], () => [readExpression(parser)]),
    readClause(parser, ['WINDOW'], () => parser.list(() => readWindow(parser))),
  ];
  return parser.node('select', start, [...children, ...items, ...clauses.filter((clause) => clause !== undefined)]);
}

function readKeys(parser: Parser): Node[] {
  if (parser.sees('ROLLUP', '(')) throw notSupported('GROUP BY ROLLUP (…) with calls', 'write GROUP BY … WITH ROLLUP');
  return readTerms(parser);
}

function readWindow(parser: Parser): Node {
  const start = parser.position;
  const alias = parser.name().toLowerCase();
  parser.expect('AS');
  return parser.node('item', start, [readFrame(parser)], { alias });
}

/** A clause that is named for its first word. */
export function readClause(parser: Parser, words: readonly string[], readRest: () => Node[]): Node | undefined {
  const start = parser.position;
  return parser.accept(...words) ? parser.node('clause', start, readRest(), { name: words[0]! }) : undefined;
}

function skipToClause(parser: Parser): Node[] {
  parser.skipUntil(() => atClause(parser));
  return [];
}

function readEnding(parser: Parser, procedures: ProcedureClause[]): Node | undefined {
  const start = parser.position;
  const finish = (name: string, children: Node[] = []): Node => parser.node('clause', start, children, { name });
  if (parser.is('PROCEDURE')) {
    while (parser.accept('PROCEDURE')) procedures.push(readProcedure(parser));
    if (procedures.length > MAX_PROCEDURES)
      throw sqlError('tooDeep', `A query may have ${MAX_PROCEDURES} procedures at most`);
    return finish('PROCEDURE');
  }
  if (parser.accept('INTO')) return finish('INTO', skipToClause(parser));
  if (parser.is('FOR', 'LOCK') && atClause(parser)) {
    parser.next();
    return finish('LOCK', skipToClause(parser));
  }
  if (procedures.length > 0) return undefined;
  if (parser.accept('ORDER', 'BY')) return finish('ORDER', readTerms(parser));
  if (!parser.is('LIMIT', 'OFFSET', 'FETCH')) return undefined;
  parser.skipUntil(() => atClause(parser) && !parser.is('LIMIT', 'OFFSET', 'FETCH'));
  return finish('LIMIT');
}

function readProcedure(parser: Parser): ProcedureClause {
  const name = parser.name();
  parser.expect('(');
  const args = parser.is(')') ? [] : parser.list(() => readExpression(parser));
  parser.expect(')');
  const readColumn = (): string => {
    const column = parser.name();
    return parser.accept('.') ? readColumn() : column;
  };
  return { name, args, partition: parser.accept('PARTITION', 'BY') ? parser.list(readColumn) : [] };
}
