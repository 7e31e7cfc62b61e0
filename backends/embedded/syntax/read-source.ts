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

/** A JOIN with its right side, before its left side is known. */
type JoinStep = Omit<Join, 'kind' | 'left'>;

/** An ON or USING belongs to the last JOIN that has none yet: `a JOIN b JOIN c ON x ON y` is `a JOIN (b JOIN c ON x) ON y`. */
function readJoins(cursor: Cursor): Source {
  const first = readFactor(cursor);
  const steps: JoinStep[] = [];
  const withoutCondition: number[] = [];
  for (;;) {
    const condition = withoutCondition.length > 0 ? readCondition(cursor) : undefined;
    if (condition) {
      const [step, ...inner] = steps.splice(withoutCondition.pop()!);
      steps.push({ side: step!.side, right: joined(step!.right, inner), ...condition });
      continue;
    }
    const isNatural = cursor.accept('NATURAL');
    const side = readJoinSide(cursor);
    if (!side && isNatural) throw cursor.error('JOIN');
    if (!side) break;
    if (!isNatural) withoutCondition.push(steps.length);
    steps.push({ side, right: readFactor(cursor), ...(isNatural && { using: 'natural' }) });
  }
  if (withoutCondition.some((at) => steps[at]!.side !== 'INNER')) throw cursor.error('ON or USING');
  return joined(first, steps);
}

function readCondition(cursor: Cursor): Pick<Join, 'on' | 'using'> | undefined {
  if (!cursor.sees('ON', 'DUPLICATE') && cursor.accept('ON')) return { on: cursor.expression() };
  return cursor.accept('USING') ? { using: cursor.identifierList() } : undefined;
}

function joined(first: Source, steps: readonly JoinStep[]): Source {
  return steps.reduce<Source>((left, step) => ({ kind: 'join', left, ...step }), first);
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
