import { sqlError } from '../../../core/errors.js';
import { unsupported } from '../unsupported.js';
import type { Parser } from './parser.js';
import { readWindow } from './read-call.js';
import { readExpression } from './read-expression.js';
import { readAlias, readSources } from './read-source.js';
import type { CommonTable, Limit, Ordering, Query, Select, SelectExpression, Star, Window } from './tree.js';

const MAX_NAME_LENGTH = 255;
const HINTS = /^(?:ALL|HIGH_PRIORITY|STRAIGHT_JOIN|SQL_(?:SMALL|BIG|BUFFER)_RESULT|SQL_(?:NO_)?CACHE)$/;

/** Tells `(SELECT 1) UNION …` from `(SELECT 1) + 1` by what follows the parentheses. */
export function seesQuery(parser: Parser): boolean {
  let ahead = 0;
  while (parser.peek(ahead).keyword === '(') ahead++;
  const first = parser.peek(ahead).keyword;
  if (first !== 'SELECT' && first !== 'WITH' && first !== 'VALUES') return false;
  if (first === 'VALUES' && parser.tokens[parser.position - 2]?.keyword !== 'FROM') return false;
  for (let open = ahead, depth = ahead; open > 0 && parser.peek(ahead).kind !== 'end'; ahead++) {
    const { keyword } = parser.peek(ahead);
    if (keyword === '(') depth++;
    if (keyword !== ')' || --depth >= open) continue;
    open--;
    const after = parser.peek(ahead + 1);
    if (after.kind !== 'end' && !/^(?:[);]|UNION|EXCEPT|INTERSECT|ORDER|LIMIT|ON)$/.test(after.keyword)) return false;
  }
  return true;
}

export function readQuery(parser: Parser): Query {
  return parser.nested(() => {
    const commonTables = parser.accept('WITH') ? readCommonTables(parser) : [];
    const body = readSetOperations(parser, ['UNION', 'EXCEPT'], () =>
      readSetOperations(parser, ['INTERSECT'], () => readBranch(parser)),
    );
    const query: Query = { kind: 'query', commonTables, body, orderBy: readOrderBy(parser), limit: readLimit(parser) };
    readInto(parser);
    readLocking(parser);
    readInto(parser);
    return query;
  });
}

function readCommonTables(parser: Parser): CommonTable[] {
  const mayRecurse = parser.accept('RECURSIVE');
  return parser.list(() => {
    const name = parser.identifier();
    const columns = parser.is('(') ? parser.identifierList() : undefined;
    parser.expect('AS');
    return { name, columns, mayRecurse, query: parser.parenthesized(() => readQuery(parser)) };
  });
}

function readSetOperations(
  parser: Parser,
  operators: ('UNION' | 'EXCEPT' | 'INTERSECT')[],
  read: () => Query['body'],
): Query['body'] {
  let result = read();
  let branches: Query['body'][] = [];
  for (;;) {
    const operator = operators.find((keyword) => parser.accept(keyword));
    if (!operator) return result;
    const isAll = parser.acceptAny('ALL', 'DISTINCT') === 'ALL';
    const continues = result.kind === 'set' && result.operator === operator && result.isAll === isAll;
    if (!continues) branches = [result];
    branches.push(read());
    result = { kind: 'set', operator, isAll, branches };
  }
}

function readBranch(parser: Parser): Query['body'] {
  if (parser.is('(')) return parser.parenthesized(() => readQuery(parser));
  if (!parser.accept('VALUES')) return readSelect(parser);
  const readRow = (): SelectExpression[] => {
    parser.accept('ROW');
    return parser.parenthesized(() => parser.list(() => readNamedExpression(parser)));
  };
  return { kind: 'values', rows: parser.list(readRow) };
}

function readSelect(parser: Parser): Select {
  parser.expect('SELECT');
  let isDistinct = false;
  for (;;) {
    if (parser.acceptAny('DISTINCT', 'DISTINCTROW')) isDistinct = true;
    else if (parser.accept('SQL_CALC_FOUND_ROWS')) parser.countsFoundRows = true;
    else if (HINTS.test(parser.peek().keyword)) parser.next();
    else break;
  }
  const items = parser.list(() => readItem(parser));
  readInto(parser);
  const from = parser.accept('FROM') && !parser.accept('DUAL') ? readSources(parser) : undefined;
  const where = parser.accept('WHERE') ? readExpression(parser) : undefined;
  const groupBy = parser.accept('GROUP', 'BY') ? readOrderings(parser) : [];
  const hasRollup = groupBy.length > 0 && parser.accept('WITH', 'ROLLUP');
  const having = parser.accept('HAVING') ? readExpression(parser) : undefined;
  const readNamedWindow = (): [string, Window] => {
    const name = parser.identifier().toLowerCase();
    parser.expect('AS');
    return [name, readWindow(parser)];
  };
  const windows = new Map(parser.accept('WINDOW') ? parser.list(readNamedWindow) : []);
  return { kind: 'select', isDistinct, items, from, where, groupBy, hasRollup, having, windows };
}

function readItem(parser: Parser): SelectExpression | Star {
  const depth =
    [0, 1, 2].find((n) => parser.peek(2 * n).keyword === '*' || parser.peek(2 * n + 1).keyword !== '.') ?? 0;
  if (parser.peek(2 * depth).keyword === '*') {
    const qualifier: string[] = [];
    while (!parser.accept('*')) {
      qualifier.push(parser.name());
      parser.expect('.');
    }
    return { kind: 'star', qualifier };
  }
  const item = readNamedExpression(parser);
  const hasAlias = parser.peek(parser.is('AS') ? 1 : 0).kind === 'string';
  if (hasAlias) parser.accept('AS');
  const alias = hasAlias ? parser.next().value : readAlias(parser);
  return alias === undefined ? item : { ...item, name: columnName(alias) };
}

function readNamedExpression(parser: Parser): SelectExpression {
  const start = parser.position;
  const expression = readExpression(parser);
  let name = parser.textFrom(start);
  if (expression.kind === 'column') name = expression.path.at(-1)!;
  else if (expression.kind === 'literal') {
    const tokens = parser.tokens.slice(start, parser.position).filter(({ keyword }) => !/^[(+)]$/.test(keyword));
    const last = tokens.at(-1)!;
    if (last.kind === 'string' && !/^(DATE|TIME)/.test(tokens[0]!.keyword)) name = String(expression.constant.data);
    else if (tokens.length === 1 && last.kind !== 'binary') name = last.keyword || last.value;
  }
  return { kind: 'expression', expression, name: columnName(name) };
}

function columnName(text: string): string {
  return text
    .trimStart()
    .slice(0, MAX_NAME_LENGTH)
    .replace(/[\u{10000}-\u{10ffff}]/gu, '?')
    .replaceAll('\0', '\\x00');
}

function readOrderings(parser: Parser): Ordering[] {
  return parser.list(() => ({
    expression: readExpression(parser),
    isDescending: parser.acceptAny('ASC', 'DESC') === 'DESC',
  }));
}

export function readOrderBy(parser: Parser): Ordering[] {
  return parser.accept('ORDER', 'BY') ? readOrderings(parser) : [];
}

export function readLimit(parser: Parser): Limit | undefined {
  const readCount = (): bigint => (parser.allowsParameters && parser.accept('?') ? 0n : parser.bigInteger());
  if (parser.accept('LIMIT')) {
    const first = readCount();
    if (parser.accept(',')) return { offset: first, count: readCount() };
    return { count: first, offset: parser.accept('OFFSET') ? readCount() : 0n };
  }
  if (!parser.is('OFFSET', 'FETCH')) return undefined;
  const offset = parser.accept('OFFSET') ? readCount() : 0n;
  parser.acceptAny('ROW', 'ROWS');
  if (!parser.accept('FETCH')) return { offset, count: undefined };
  parser.expectAny('FIRST', 'NEXT');
  const count = parser.is('ROW', 'ROWS') ? 1n : readCount();
  parser.expectAny('ROW', 'ROWS');
  if (parser.is('WITH')) throw unsupported('WITH TIES', 'filter on RANK() in a derived table');
  parser.expect('ONLY');
  return { offset, count };
}

function readInto(parser: Parser): void {
  if (!parser.accept('INTO')) return;
  if (parser.is('OUTFILE', 'DUMPFILE'))
    throw sqlError('preventedByOption', 'SQL cannot write files on the embedded database');
  parser.into = parser.list(() => parser.userVariable());
}

function readLocking(parser: Parser): void {
  if (
    !parser.accept('FOR', 'UPDATE') &&
    !parser.accept('FOR', 'SHARE') &&
    !parser.accept('LOCK', 'IN', 'SHARE', 'MODE')
  )
    return;
  parser.locksRows = true;
  if (parser.is('NOWAIT', 'WAIT', 'SKIP'))
    throw unsupported('NOWAIT, WAIT and SKIP LOCKED', 'set innodb_lock_wait_timeout');
}
