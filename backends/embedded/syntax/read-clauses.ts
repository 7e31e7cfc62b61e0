import { unsupported } from '../unsupported.js';
import type { Cursor } from './cursor.js';
import type { Limit, Ordering, Window } from './tree.js';

export function readOrderings(cursor: Cursor): Ordering[] {
  return cursor.list(() => ({
    expression: cursor.expression(),
    isDescending: cursor.acceptAny('ASC', 'DESC') === 'DESC',
  }));
}

export function readOrderBy(cursor: Cursor): Ordering[] {
  return cursor.accept('ORDER', 'BY') ? readOrderings(cursor) : [];
}

export function readLimit(cursor: Cursor): Limit | undefined {
  const readCount = (): bigint => (cursor.allowsParameters && cursor.accept('?') ? 0n : cursor.bigInteger());
  if (cursor.accept('LIMIT')) {
    const first = readCount();
    if (cursor.accept(',')) return { offset: first, count: readCount() };
    return { count: first, offset: cursor.accept('OFFSET') ? readCount() : 0n };
  }
  if (!cursor.is('OFFSET', 'FETCH')) return undefined;
  const offset = cursor.accept('OFFSET') ? readCount() : 0n;
  cursor.acceptAny('ROW', 'ROWS');
  if (!cursor.accept('FETCH')) return { offset, count: undefined };
  cursor.expectAny('FIRST', 'NEXT');
  const count = cursor.is('ROW', 'ROWS') ? 1n : readCount();
  cursor.expectAny('ROW', 'ROWS');
  if (cursor.is('WITH')) throw unsupported('WITH TIES', 'filter on RANK() in a derived table');
  cursor.expect('ONLY');
  return { offset, count };
}

export function readWindow(cursor: Cursor): Window {
  return cursor.parenthesized(() => ({
    base: cursor.seesIdentifier ? cursor.identifier() : undefined,
    partitionBy: cursor.accept('PARTITION', 'BY') ? cursor.expressions() : [],
    orderBy: readOrderBy(cursor),
    frame: readFrame(cursor),
  }));
}

function readFrame(cursor: Cursor): string {
  const unit = cursor.acceptAny('ROWS', 'RANGE');
  if (!unit) return '';
  const readBound = (): string => {
    if (cursor.accept('CURRENT', 'ROW')) return 'CURRENT ROW';
    const distance = cursor.peek().kind === 'number' ? cursor.next().value : cursor.expectAny('UNBOUNDED');
    return `${distance} ${cursor.expectAny('PRECEDING', 'FOLLOWING')}`;
  };
  if (!cursor.accept('BETWEEN')) return `${unit} ${readBound()}`;
  return `${unit} BETWEEN ${readBound()} ${cursor.expectAny('AND')} ${readBound()}`;
}
