import { sqlError } from '../../../core/errors.js';
import { unsupported } from '../unsupported.js';
import type { Cursor } from './cursor.js';
import { readLimit, readOrderBy, readOrderings, readWindow } from './read-clauses.js';
import { readAlias, readSources } from './read-source.js';
import type { CommonTable, Query, Select, SelectExpression, Star, Window } from './tree.js';

const MAX_NAME_LENGTH = 255;
const HINTS = /^(?:ALL|HIGH_PRIORITY|STRAIGHT_JOIN|SQL_(?:SMALL|BIG|BUFFER)_RESULT|SQL_(?:NO_)?CACHE)$/;

export function readQuery(cursor: Cursor): Query {
  return cursor.nested(() => {
    const commonTables = cursor.accept('WITH') ? readCommonTables(cursor) : [];
    const body = readSetOperations(cursor, ['UNION', 'EXCEPT'], () =>
      readSetOperations(cursor, ['INTERSECT'], () => readBranch(cursor)),
    );
    const query: Query = { kind: 'query', commonTables, body, orderBy: readOrderBy(cursor), limit: readLimit(cursor) };
    readInto(cursor);
    readLocking(cursor);
    readInto(cursor);
    return query;
  });
}

function readCommonTables(cursor: Cursor): CommonTable[] {
  const mayRecurse = cursor.accept('RECURSIVE');
  return cursor.list(() => {
    const name = cursor.identifier();
    const columns = cursor.is('(') ? cursor.identifierList() : undefined;
    cursor.expect('AS');
    return { name, columns, mayRecurse, query: cursor.parenthesized(() => readQuery(cursor)) };
  });
}

function readSetOperations(
  cursor: Cursor,
  operators: ('UNION' | 'EXCEPT' | 'INTERSECT')[],
  read: () => Query['body'],
): Query['body'] {
  let result = read();
  let branches: Query['body'][] = [];
  for (;;) {
    const operator = operators.find((keyword) => cursor.accept(keyword));
    if (!operator) return result;
    const isAll = cursor.acceptAny('ALL', 'DISTINCT') === 'ALL';
    const continues = result.kind === 'set' && result.operator === operator && result.isAll === isAll;
    if (!continues) branches = [result];
    branches.push(read());
    result = { kind: 'set', operator, isAll, branches };
  }
}

function readBranch(cursor: Cursor): Query['body'] {
  if (cursor.is('(')) return cursor.parenthesized(() => readQuery(cursor));
  if (!cursor.accept('VALUES')) return readSelect(cursor);
  const readRow = (): SelectExpression[] => {
    cursor.accept('ROW');
    return cursor.parenthesized(() => cursor.list(() => readNamedExpression(cursor)));
  };
  return { kind: 'values', rows: cursor.list(readRow) };
}

function readSelect(cursor: Cursor): Select {
  cursor.expect('SELECT');
  let isDistinct = false;
  for (;;) {
    if (cursor.acceptAny('DISTINCT', 'DISTINCTROW')) isDistinct = true;
    else if (cursor.accept('SQL_CALC_FOUND_ROWS')) cursor.countsFoundRows = true;
    else if (HINTS.test(cursor.peek().keyword)) cursor.next();
    else break;
  }
  const items = cursor.list(() => readItem(cursor));
  readInto(cursor);
  const from = cursor.accept('FROM') && !cursor.accept('DUAL') ? readSources(cursor) : undefined;
  const where = cursor.accept('WHERE') ? cursor.expression() : undefined;
  const groupBy = cursor.accept('GROUP', 'BY') ? readOrderings(cursor) : [];
  const hasRollup = groupBy.length > 0 && cursor.accept('WITH', 'ROLLUP');
  const having = cursor.accept('HAVING') ? cursor.expression() : undefined;
  const readNamedWindow = (): [string, Window] => {
    const name = cursor.identifier().toLowerCase();
    cursor.expect('AS');
    return [name, readWindow(cursor)];
  };
  const windows = new Map(cursor.accept('WINDOW') ? cursor.list(readNamedWindow) : []);
  return { kind: 'select', isDistinct, items, from, where, groupBy, hasRollup, having, windows };
}

function readItem(cursor: Cursor): SelectExpression | Star {
  const depth =
    [0, 1, 2].find((n) => cursor.peek(2 * n).keyword === '*' || cursor.peek(2 * n + 1).keyword !== '.') ?? 0;
  if (cursor.peek(2 * depth).keyword === '*') {
    const qualifier: string[] = [];
    while (!cursor.accept('*')) {
      qualifier.push(cursor.name());
      cursor.expect('.');
    }
    return { kind: 'star', qualifier };
  }
  const item = readNamedExpression(cursor);
  const hasAlias = cursor.peek(cursor.is('AS') ? 1 : 0).kind === 'string';
  if (hasAlias) cursor.accept('AS');
  const alias = hasAlias ? cursor.next().value : readAlias(cursor);
  return alias === undefined ? item : { ...item, name: columnName(alias) };
}

function readNamedExpression(cursor: Cursor): SelectExpression {
  const start = cursor.position;
  const expression = cursor.expression();
  let name = cursor.textFrom(start);
  if (expression.kind === 'column') name = expression.path.at(-1)!;
  else if (expression.kind === 'literal') {
    const tokens = cursor.tokens.slice(start, cursor.position).filter(({ keyword }) => !/^[(+)]$/.test(keyword));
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

function readInto(cursor: Cursor): void {
  if (!cursor.accept('INTO')) return;
  if (cursor.is('OUTFILE', 'DUMPFILE'))
    throw sqlError('preventedByOption', 'SQL cannot write files on the embedded database');
  cursor.into = cursor.list(() => cursor.userVariable());
}

function readLocking(cursor: Cursor): void {
  if (
    !cursor.accept('FOR', 'UPDATE') &&
    !cursor.accept('FOR', 'SHARE') &&
    !cursor.accept('LOCK', 'IN', 'SHARE', 'MODE')
  )
    return;
  cursor.locksRows = true;
  if (cursor.is('NOWAIT', 'WAIT', 'SKIP'))
    throw unsupported('NOWAIT, WAIT and SKIP LOCKED', 'set innodb_lock_wait_timeout');
}
