import { isAggregateCall, mayBeColumn } from '../syntax/traits.js';
import type { Block, Item, Term } from '../syntax/tree.js';
import { groupKeys, levelOf } from './collect-steps.js';
import { type Context, isSteady, type Scope, wholeCall } from './context.js';
import { Frames } from './frames.js';
import { itemName, namedItem } from './names.js';
import { OperandList } from './operands.js';
import type { GroupedItem, GroupedOutput, Plan } from './plan.js';
import { readLimit } from './read-limit.js';

/**
 * The plain shape of a query with aggregates of ours: each item is one of them, a key of GROUP BY, or made of the
 * database's own aggregates, and ORDER BY names only keys. The host groups its rows as they pass.
 */
export function streamGroups(
  context: Context,
  block: Block,
  scope: Scope,
  otherwise: () => Plan,
): GroupedOutput | undefined {
  const { source } = context;
  const { group, order, having, windows, into, hasRollup, options } = block;
  if (having || windows || into || hasRollup || options.some((word) => !/CACHE/.test(word))) return undefined;
  const values = group.map((term) => namedItem(context, block, term) ?? term);
  if (!values.every((value) => !source.hasCalls(value) && isSteady(context, value))) return undefined;
  const spellings = values.map((value) => source.spelling(source.unwrap(value)));
  const keyOf = (value: Item | Term): number => spellings.indexOf(source.spelling(source.unwrap(value)));
  const sorted = order.length > 0 ? order : group;
  const keys = sorted.map((term) => ({
    key: keyOf(namedItem(context, block, term) ?? term),
    isDescending: term.isDescending,
  }));
  const limit = readLimit(context, block);
  const kinds = block.items.map((item) => kindOf(context, item, keyOf(item)));
  if (keys.some(({ key }) => key < 0) || limit === null || kinds.includes(undefined) || !kinds.includes('aggregate'))
    return undefined;
  // Totals take a second pass over the rows, which must find the same ones.
  const rest = [block.from, block.where].flatMap((span) => span ?? []);
  if (kinds.includes('total') && !rest.every((span) => isSteady(context, span) && !source.hasCalls(span)))
    return undefined;

  const list = new OperandList(context);
  const items = block.items.map((item, index): GroupedItem => {
    const named = { name: itemName(context, item), text: source.text(item) };
    if (kinds[index] === 'key') return { ...named, kind: 'key', key: keyOf(item) };
    if (kinds[index] === 'total') return { ...named, kind: 'total' };
    const call = wholeCall(context, item)!;
    context.settled.add(call);
    return { ...named, kind: 'aggregate', computation: list.computation(call), isDistinct: call.isDistinct };
  });
  return {
    ...{ kind: 'groups', items, operands: list.operands, order: keys, isOrdered: order.length > 0, limit },
    rows: new Frames(context, scope, levelOf(context, block)).exactRows,
    lock: block.lock ? ` ${source.text(block.lock)}` : '',
    keys: groupKeys(context, block),
    isAliased: group.map((term, index) => source.isName(term.start) && source.spelling(term) !== spellings[index]),
    otherwise,
  };
}

function kindOf(context: Context, item: Item, key: number): GroupedItem['kind'] | undefined {
  const { source } = context;
  const call = wholeCall(context, item);
  if (call?.routine.kind === 'aggregate') {
    const comparesCalls =
      (call.isDistinct || call.routine.comparesAsDatabase) &&
      call.args.some((a) => !isSteady(context, a) || a.parts.length > 0);
    return call.over || call.order.length > 0 || comparesCalls ? undefined : 'aggregate';
  }
  if (key >= 0) return 'key';
  if (source.hasCalls(item) || !isSteady(context, item) || source.keyword(item.end - 1) === '*') return undefined;
  for (let at = item.start; at < item.end; at = isAggregateCall(source, at) ? source.after(at + 1) : at + 1) {
    if (mayBeColumn(source, at) || source.keyword(at) === 'OVER') return undefined;
  }
  return 'total';
}
