import { notSupported } from '../../../core/errors.js';
import type { Node } from './node.js';
import type { Parser } from './parser.js';
import { readExpression, readTerms } from './read-expression.js';
import { readClause, readQuery } from './read-query.js';

/** A statement with calls or a PROCEDURE clause in it. */
export type Statement =
  | { readonly kind: 'query'; readonly query: Node }
  /** INSERT … SELECT or CREATE TABLE … SELECT. The node's only child is the query. */
  | { readonly kind: 'fill'; readonly node: Node; readonly overwrites: boolean }
  /** INSERT … VALUES, INSERT … SET, SET or DO. The node's children are the values that hold calls. */
  | { readonly kind: 'values'; readonly node: Node; readonly isWrite: boolean }
  | Change;

/** A single-table UPDATE or DELETE. */
export interface Change {
  readonly kind: 'change';
  readonly verb: 'UPDATE' | 'DELETE';
  /** The text up to SET or WHERE. */
  readonly head: string;
  readonly table: string;
  /** The table with its partitions, alias and hints. */
  readonly from: string;
  readonly assignments: readonly { readonly column: Node; readonly value: Node }[];
  readonly where: Node | undefined;
  readonly order: Node | undefined;
  readonly limit: Node | undefined;
}

export function readStatement(parser: Parser): Statement {
  const statement = readByVerb(parser);
  parser.expectEnd();
  parser.expectAllCallsRead();
  return statement;
}

function readByVerb(parser: Parser): Statement {
  const start = parser.position;
  const { keyword } = parser.peek();
  if (parser.is('SELECT', 'WITH', '(', 'TABLE')) return { kind: 'query', query: readQuery(parser) };
  if (parser.is('UPDATE', 'DELETE')) return readChange(parser);
  if (parser.is('INSERT', 'REPLACE', 'CREATE')) return readInsert(parser);
  if (parser.sees('SET', 'STATEMENT')) throw notSupported('SET STATEMENT with its routines', 'use SET SESSION first');
  if (!parser.is('SET', 'DO')) {
    throw notSupported(`its routines in ${keyword} statements`, 'compute the value with SET @variable first');
  }
  parser.next();
  const values = keyword === 'DO' ? parser.list(() => readExpression(parser)) : readAssignedValues(parser);
  return { kind: 'values', node: parser.node('text', start, values.filter(hasCalls)), isWrite: false };
}

function hasCalls(node: Node): boolean {
  return node.hasCalls;
}

function readAssignedValues(parser: Parser): Node[] {
  const readOne = (): Node[] => {
    parser.skipUntil(() => parser.is('=', ':=', ','));
    return parser.accept('=') || parser.accept(':=') ? [readExpression(parser)] : [];
  };
  return parser.list(readOne).flat();
}

function readInsert(parser: Parser): Statement {
  const start = parser.position;
  const verb = parser.next().keyword;
  const startsValues = (): boolean =>
    verb !== 'CREATE' && (parser.is('VALUES', 'SET') || (parser.is('VALUE') && parser.peek(1).keyword === '('));
  const startsQuery = (): boolean =>
    parser.is('SELECT') || parser.opensQuery() || (parser.is('WITH') && parser.peek(1).keyword !== 'SYSTEM');
  parser.skipUntil(() => startsValues() || startsQuery());
  const isQuery = startsQuery();
  const children = isQuery ? [readQuery(parser)] : readInsertedValues(parser);
  const tail = parser.position;
  parser.skipUntil(() => false);
  if (parser.hasOursBetween(tail, parser.position)) {
    throw notSupported(
      'calls in ON DUPLICATE KEY UPDATE or RETURNING',
      'insert the result, and read it with VALUES(column)',
    );
  }
  const node = parser.node('text', start, children);
  if (!isQuery) return { kind: 'values', node, isWrite: true };
  return { kind: 'fill', node, overwrites: verb === 'REPLACE' || parser.tokens[tail]!.keyword === 'ON' };
}

function readInsertedValues(parser: Parser): Node[] {
  if (parser.next().keyword === 'SET') return readAssignedValues(parser).filter(hasCalls);
  const readRow = (): Node[] => {
    parser.accept('ROW');
    if (parser.is('(') && !parser.hasOursBetween(parser.position, parser.closerOf())) {
      parser.skip();
      return [];
    }
    parser.expect('(');
    const values = parser.list(() => readExpression(parser));
    parser.expect(')');
    return values.filter(hasCalls);
  };
  return parser.list(readRow).flat();
}

function readChange(parser: Parser): Change {
  const start = parser.position;
  const verb = parser.next().keyword === 'UPDATE' ? 'UPDATE' : 'DELETE';
  const refuse = (): never => {
    throw notSupported(`calls in a multi-table ${verb}`, 'put the results in a temporary table, and join that');
  };
  while (parser.is('LOW_PRIORITY', 'QUICK', 'IGNORE')) parser.next();
  if ((verb === 'DELETE' && !parser.accept('FROM')) || parser.is('(')) refuse();
  const tableStart = parser.position;
  do parser.name();
  while (parser.accept('.'));
  const table = parser.textFrom(tableStart);
  parser.skipUntil(() =>
    parser.is('SET', 'WHERE', 'ORDER', 'LIMIT', 'RETURNING', ',', 'JOIN', 'STRAIGHT_JOIN', 'USING', 'FOR'),
  );
  if (parser.is(',', 'JOIN', 'STRAIGHT_JOIN', 'USING')) refuse();
  if (parser.is('FOR')) throw notSupported(`calls in ${verb} … FOR`, 'put the results in a temporary table');
  const head = parser.textFrom(start);
  const from = parser.textFrom(tableStart);
  const readAssignment = (): Change['assignments'][number] => {
    const columnStart = parser.position;
    let name = parser.name();
    while (parser.accept('.')) name = parser.name();
    const column = parser.node('column', columnStart, [], { name });
    if (!parser.accept(':=')) parser.expect('=');
    return { column, value: readExpression(parser) };
  };
  if (verb === 'UPDATE') parser.expect('SET');
  const assignments = verb === 'UPDATE' ? parser.list(readAssignment) : [];
  const where = readClause(parser, ['WHERE'], () => [readExpression(parser)]);
  const order = readClause(parser, ['ORDER', 'BY'], () => readTerms(parser));
  const limit = readClause(parser, ['LIMIT'], () => [readExpression(parser)]);
  if (parser.is('RETURNING')) throw notSupported(`calls in ${verb} … RETURNING`, 'SELECT … FOR UPDATE first');
  return { kind: 'change', verb, head, table, from, assignments, where, order, limit };
}
