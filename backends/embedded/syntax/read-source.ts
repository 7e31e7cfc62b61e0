import { sqlError } from '../../../core/errors.js';
import { unsupported } from '../unsupported.js';
import type { Cursor } from './cursor.js';
import { seesQuery } from './sees-query.js';
import type { Join, Source } from './tree.js';

/** What follows FROM. */
export function readSources(cursor: Cursor): Source {
  return cursor.list(() => readJoins(cursor)).reduce((left, right) => ({ kind: 'join', side: 'INNER', left, right }));
}

export function readAlias(cursor: Cursor): string | undefined {
  if (cursor.accept('AS')) return cursor.identifier();
  const startsClause = cursor.is('WINDOW') && cursor.peek(2).keyword === 'AS';
  return cursor.seesIdentifier && !startsClause ? cursor.identifier() : undefined;
}

function readJoins(cursor: Cursor): Source {
  let left = readFactor(cursor);
  for (;;) {
    const isNatural = cursor.accept('NATURAL');
    const side = readJoinSide(cursor);
    if (!side && isNatural) throw cursor.error('JOIN');
    if (!side) return left;
    const join: Join = { kind: 'join', side, left, right: readFactor(cursor) };
    if (isNatural) left = { ...join, using: 'natural' };
    else if (!cursor.sees('ON', 'DUPLICATE') && cursor.accept('ON')) left = { ...join, on: cursor.expression() };
    else if (cursor.accept('USING')) left = { ...join, using: cursor.identifierList() };
    else if (side === 'INNER') left = join;
    else throw cursor.error('ON or USING');
  }
}

function readJoinSide(cursor: Cursor): Join['side'] | undefined {
  if (cursor.acceptAny('JOIN', 'STRAIGHT_JOIN')) return 'INNER';
  const word = cursor.acceptAny('INNER', 'CROSS', 'LEFT', 'RIGHT');
  if (!word) return undefined;
  const side = word === 'LEFT' || word === 'RIGHT' ? word : 'INNER';
  if (side !== 'INNER') cursor.accept('OUTER');
  cursor.expect('JOIN');
  return side;
}

function readFactor(cursor: Cursor): Source {
  if (cursor.accept('(')) {
    if (!seesQuery(cursor)) {
      const inner = cursor.nested(() => readSources(cursor));
      cursor.expect(')');
      return inner;
    }
    const query = cursor.query();
    cursor.expect(')');
    const alias = readAlias(cursor);
    if (alias === undefined) throw cursor.error('an alias for the derived table');
    return { kind: 'derived', query, alias, columns: cursor.is('(') ? cursor.identifierList() : undefined };
  }
  if (cursor.sees('JSON_TABLE', '(')) throw unsupported('JSON_TABLE');
  const table = cursor.tableName();
  if (cursor.is('PARTITION')) throw sqlError('syntax', 'The embedded database has no partitions');
  const alias = readAlias(cursor) ?? table.name;
  while (cursor.is('USE', 'FORCE', 'IGNORE')) skipIndexHint(cursor);
  return { kind: 'table', table, alias };
}

function skipIndexHint(cursor: Cursor): void {
  cursor.next();
  cursor.expectAny('INDEX', 'KEY');
  if (cursor.accept('FOR') && cursor.expectAny('JOIN', 'ORDER', 'GROUP') !== 'JOIN') cursor.expect('BY');
  cursor.parenthesized(() => cursor.is(')') || cursor.list(() => cursor.name()));
}
