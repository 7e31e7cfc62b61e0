// The few changes that the user's text gets, beside the holes for its calls.
import { quoteName } from '../../core/sql/quote.js';
import type { Span } from '../syntax/source.js';
import { effectEnd, isStar } from '../syntax/traits.js';
import type { Block, Condition, Query } from '../syntax/tree.js';
import { type Context, isSteady } from './context.js';
import { itemName } from './names.js';
import type { Sql } from './plan.js';
import { join, sql } from './sql.js';
import { type Node, optional } from './walk.js';

export function addEdits(context: Context, statement: Span, nodes: readonly Node[]): void {
  const seeded = makeRepeatable(context, statement);
  for (const node of nodes) {
    if (node.kind === 'call') context.text.add({ ...node, make: () => [{ kind: 'call', at: node.start }] });
    if (node.kind === 'query') keepValueNames(context, node);
    if (node.kind !== 'block') continue;
    sortGroups(context, node);
    keepNames(context, node, seeded);
    const joins = (node.from?.parts ?? []).flatMap((part) => (part.kind === 'on' ? [part.condition] : []));
    for (const condition of [...joins, ...optional(node.where)]) putCallsLast(context, condition);
    for (const lock of optional(node.lock))
      context.text.add({ ...lock, make: () => [{ kind: 'lock', text: context.source.text(lock) }] });
  }
}

/** The statement may run more than once, and must then reach the same calls. Gives the places of the seeds. */
function makeRepeatable({ source, text }: Context, { start, end }: Span): ReadonlySet<number> {
  const seeded = new Set<number>();
  for (let at = start; at < end; at++) {
    const [first, last] = [at, effectEnd(source, at)];
    if (last > 0) {
      const rest = { start: first + 1, end: last };
      const make = () =>
        sql`${source.tokens[first]!.value}${source.keyword(rest.start) === '(' ? '' : ' '}${text.of(rest)}`;
      text.add({ start: first, end: last, make: () => [{ kind: 'effect', sql: make() }] });
    } else if (source.keyword(at) === 'RAND' && source.keyword(at + 1) === '(' && source.keyword(at + 2) === ')') {
      const index = seeded.size;
      seeded.add(at);
      text.add({ start: at, end: at + 3, make: () => ['RAND(', { kind: 'seed', index }, ')'] });
    }
  }
  return seeded;
}

/** A column without an alias is named after its text, which has changed. */
function keepNames(context: Context, block: Block, seeded: ReadonlySet<number>): void {
  const { source, text } = context;
  if (!block.isSelect) return;
  for (const item of block.items) {
    const isChanged = source.hasCalls(item) || (seeded.size > 0 && source.some(item, (_, at) => seeded.has(at)));
    if (item.alias !== undefined || !isChanged || isStar(source, item)) continue;
    text.add({ ...item, wraps: true, make: () => sql`${text.of(item)} AS ${quoteName(itemName(context, item))}` });
  }
}

/** MariaDB names the columns of VALUES after its first row, which takes no aliases. So that row becomes a SELECT. */
function keepValueNames(context: Context, { terms: [block, ...others] }: Query): void {
  const { source, text } = context;
  if (source.flavor !== 'mariadb' || !block || others.length > 0 || source.keyword(block.start) !== 'VALUES') return;
  const row = source.inside(block.start + 1);
  if (source.keyword(block.start + 1) !== '(' || !source.hasCalls(row)) return;
  const named = (span: Span): Sql => {
    const item = { ...span, parts: [], alias: undefined, aliasEnd: span.end };
    return sql`${text.of(span)} AS ${quoteName(itemName(context, item))}`;
  };
  const hasMore = source.keyword(row.end + 1) === ',';
  const make = (): Sql => sql`SELECT ${join(source.split(row).map(named), ', ')}${hasMore ? ' UNION ALL VALUES ' : ''}`;
  text.add({ start: block.start, end: row.end + 1 + Number(hasMore), make });
}

/** MySQL sorts the groups for an aggregate that it has loaded, and would hash them for the SUM of a lookup. */
function sortGroups({ source, text }: Context, block: Block): void {
  if (source.flavor !== 'mysql' || block.group.length === 0 || block.order.length > 0) return;
  const [first, next] = [source.tokens[block.start]!, source.tokens[block.start + 1]!];
  // A hint must follow SELECT directly.
  const isChosen =
    source.sql.slice(first.end, next.start).includes('/*+') || block.options.includes('SQL_SMALL_RESULT');
  if (!isChosen && source.some(block, (_, at) => source.calls.get(at)?.routine.kind === 'aggregate'))
    text.add({ start: block.start, end: block.start + 1, make: () => ['SELECT SQL_BIG_RESULT'] });
}

/** So that a call is evaluated only for the rows that the other conditions let through. */
function putCallsLast(context: Context, condition: Condition): void {
  const { source, text } = context;
  const { conjuncts } = condition;
  if (conjuncts.length < 2 || !source.hasCalls(condition)) return;
  const first = conjuncts.filter((conjunct) => !source.hasCalls(conjunct) && isSteady(context, conjunct));
  const isFirst = new Set(first);
  const last = conjuncts.filter((conjunct) => !isFirst.has(conjunct));
  const all = (spans: readonly Span[]) =>
    join(
      spans.map((span) => text.of(span)),
      ' AND ',
    );
  text.add({ ...condition, wraps: true, make: () => all([...first, ...last]) });
}
