import type { Block, Item } from '../syntax/tree.js';
import { type Context, wholeCall } from './context.js';
import { itemName, positionOf, referencedItems } from './names.js';
import { OperandList } from './operands.js';
import type { Hole, Output, StreamedItem } from './plan.js';
import { join } from './sql.js';
import { optional } from './walk.js';

/**
 * A call that is a whole item of the outermost select list, and that no clause refers to, needs no lookup: the database
 * sends its arguments in its place, and the host computes it as the rows pass.
 */
export function streamItems(context: Context, block: Block): Output {
  const { source } = context;
  const mergesRows = block.hasRollup || block.options.some((word) => /DISTINCT|UNIQUE/.test(word));
  const terms = [...block.group, ...block.order];
  const hasWrongPosition = terms.some((term) => (positionOf(context, term) ?? 0) >= block.items.length);
  if (mergesRows || block.into || !block.isSelect || hasWrongPosition) return { kind: 'rows' };

  const mayNameAliases = (item: Item): boolean => source.some(item, (word) => word === 'SELECT' || word === 'OVER');
  const others = [...optional(block.having), ...optional(block.windows), ...block.items.filter(mayNameAliases)];
  const referenced = referencedItems(context, block, terms, others);
  const repeated = new Set(terms.flatMap(({ parts }) => parts.map((part) => source.spelling(part))));
  const streamed = block.items.filter((item) => {
    const call = wholeCall(context, item);
    if (call?.routine.kind !== 'function' || referenced.has(item)) return false;
    return repeated.size === 0 || !repeated.has(source.spelling(call));
  });
  if (streamed.length === 0) return { kind: 'rows' };
  const list = new OperandList(context);
  return { kind: 'stream', items: replaceItems(context, block, streamed, list), operands: list.operands };
}

/** Each streamed item gives its place to its first operand. The list's other operands go at the end of the select list. */
export function replaceItems(
  context: Context,
  block: Block,
  streamed: readonly Item[],
  list: OperandList,
): StreamedItem[] {
  const { source, text } = context;
  const replaced = new Map<Item, number>();
  const items = streamed.map((item): StreamedItem => {
    const call = wholeCall(context, item)!;
    context.settled.add(call);
    const place = list.operands.length;
    const computation = list.computation(call);
    if (list.operands.length === place) list.addPlaceholder();
    replaced.set(item, place);
    return { place, name: itemName(context, item), text: source.text(call), computation };
  });

  const { operands } = list;
  const hole = (index: number): Hole[] => [{ kind: 'operand', index }];
  const places = new Set(replaced.values());
  const further = operands.flatMap((_, index) => (places.has(index) ? [] : [hole(index)]));
  for (const item of block.items) {
    const place = replaced.get(item);
    const isLast = item === block.items.at(-1);
    const whole = { start: item.start, end: item.aliasEnd };
    if (place !== undefined)
      text.add({ ...whole, wraps: true, make: () => join([hole(place), ...(isLast ? further : [])], ', ') });
    else if (isLast && further.length > 0) {
      // With the token before it, so that the edit which names the item applies.
      const written = text.of({ start: item.start - 1, end: whole.end });
      text.add({ start: item.start - 1, end: whole.end, make: () => join([written, ...further], ', ') });
    }
  }
  return items;
}
