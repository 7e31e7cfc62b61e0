// A filter or a top-n on a call's number needs no lookup. The database sends the rows with the call's arguments, and the
// host compares. Each rule takes only a form whose meaning is beyond doubt.
import { FLOATING_SCALE, familyOf } from '../../core/sql-type.js';
import type { Span } from '../syntax/source.js';
import { columnName, isAggregateCall, isStar, mayBeColumn } from '../syntax/traits.js';
import type { Block, Call, Expression, Item, Term } from '../syntax/tree.js';
import { type Context, isSteady, wholeCall } from './context.js';
import { isBareName, itemName, namedItem, positionOf } from './names.js';
import { OperandList } from './operands.js';
import type { Bound, NumericCall, Plan, SelectedOutput } from './plan.js';
import { readLimit } from './read-limit.js';
import { clause } from './sql.js';
import { replaceItems } from './stream-items.js';

/** Of OFFSET and LIMIT together. */
const MAX_TOP_ROWS = 10_000;
const PLAIN_NUMBER = /^\d{1,18}(?:\.\d{1,12})?$/;
/** The signs of `value - constant` that each operator lets through. */
const SIGNS: ReadonlyMap<string, readonly number[]> = new Map(
  Object.entries({ '<': [-1], '<=': [-1, 0], '=': [0], '>=': [0, 1], '>': [1], '<>': [-1, 1], '!=': [-1, 1] }),
);

export function streamSelection(context: Context, block: Block, otherwise: () => Plan): SelectedOutput | undefined {
  const { source, text } = context;
  if (!readsOneTable(context, block)) return undefined;
  const conjuncts = block.where?.conjuncts ?? [];
  const plain = conjuncts.filter((conjunct) => !source.isMarked(conjunct));
  const filters = conjuncts.filter((conjunct) => source.isMarked(conjunct)).map((each) => filterRule(context, each));
  const ranked = topRule(context, block);
  const limit = readLimit(context, block);
  if (filters.length + ranked.length === 0 || !filters.every((filter) => filter !== undefined)) return undefined;
  if (limit === null || (ranked.length > 0 && (!limit || limit.offset + limit.count > MAX_TOP_ROWS))) return undefined;
  const counted = countRule(context, block);
  const sorted = block.order.slice(ranked.length);
  if (!counted && !block.items.every((item) => isPlainItem(context, item))) return undefined;
  if (!plain.every((each) => isSteady(context, each)) || !sorted.every((term) => isColumnTerm(context, block, term)))
    return undefined;

  const list = new OperandList(context);
  const numeric = (call: Call): NumericCall => {
    context.settled.add(call);
    return { text: source.text(call), computation: list.computation(call) };
  };
  const tests = filters.map(({ call, bounds }) => ({ ...numeric(call), bounds }));
  const ranks = ranked.map((call, index) => ({ ...numeric(call), isDescending: block.order[index]!.isDescending }));
  const replace = (start: number, end: number, words: string, parts: readonly Span[], separator: string): void => {
    const written = parts.map((part) => text.of(part));
    text.add({ start, end, make: () => clause(words, written, separator) });
  };
  if (block.where) replace(block.where.start - 1, block.where.end, 'WHERE', plain, ' AND ');
  if (ranked.length > 0) {
    // The database sorts by the other terms, and the host keeps that order among equal numbers.
    const rest = sorted.length > 0 ? [{ start: sorted[0]!.start, end: block.limit!.start }] : [];
    replace(block.order[0]!.start - 2, block.limit!.start, 'ORDER BY', rest, '');
  }
  if (block.limit) text.add({ ...block.limit, make: () => [] });
  if (counted) text.add({ start: counted.start, end: counted.aliasEnd, make: () => [' 0'] });
  const streamed = block.items.filter((item) => wholeCall(context, item));
  const items = replaceItems(context, block, streamed, list);
  const countName = counted && itemName(context, counted);
  const names = block.order.flatMap((term) => columnName(source, source.unwrap(term)) ?? []);
  return { kind: 'selection', operands: list.operands, items, tests, ranks, limit, countName, names, otherwise };
}

function readsOneTable({ source }: Context, block: Block): boolean {
  const { from, group, having, windows, into, lock, options } = block;
  if (!block.isSelect || group.length > 0 || having || windows || into || lock) return false;
  if (from?.tables.length !== 1 || options.some((word) => !/CACHE/.test(word))) return false;
  return !source.isMarked(from) && source.isName(from.start) && source.keyword(from.start + 1) !== '(';
}

/** `f(x) > 5`, `5 < f(x)`, `f(x) BETWEEN 1 AND 5`, `f(x)` and `NOT f(x)`, as a whole conjunct of WHERE. */
function filterRule(context: Context, conjunct: Expression): { call: Call; bounds: Bound[] } | undefined {
  const { source } = context;
  const [call, other] = conjunct.parts;
  if (call?.kind !== 'call' || other || !isNumericCall(context, call)) return undefined;
  const { start, end } = source.unwrap(conjunct);
  const bound = (operator: string, from: number, to: number, side = 1): Bound | undefined => {
    const [constant, signs] = [numberIn(context, { start: from, end: to }), SIGNS.get(operator)];
    return constant && signs ? { constant, signs: signs.map((sign) => side * sign || 0) } : undefined;
  };
  const read = (): (Bound | undefined)[] => {
    const [before, after] = [source.keyword(call.start - 1), source.keyword(call.end)];
    if (call.start === start && call.end === end) return [{ constant: '0', signs: [-1, 1] }];
    if (call.end === end && call.start === start + 1 && before === 'NOT') return [{ constant: '0', signs: [0] }];
    if (call.end === end) return [bound(before, start, call.start - 1, -1)];
    if (call.start !== start) return [undefined];
    if (after !== 'BETWEEN') return [bound(after, call.end + 1, end)];
    const and = source.find({ start: call.end, end }, (word) => word === 'AND');
    return [bound('>=', call.end + 1, and), bound('<=', and + 1, end)];
  };
  const bounds = read();
  return bounds.every((each) => each !== undefined) ? { call, bounds } : undefined;
}

/** The calls with which ORDER BY begins, written there or named by an alias or a position. */
function topRule(context: Context, block: Block): Call[] {
  const calls: Call[] = [];
  for (const term of block.order) {
    const item = namedItem(context, block, term);
    const call = wholeCall(context, item ?? term);
    if (!call || !isNumericCall(context, call) || (!item && namesAlias(context, block, call))) break;
    calls.push(call);
  }
  return calls;
}

/** `SELECT COUNT(*)` alone. */
function countRule({ source }: Context, { items, order, limit }: Block): Item | undefined {
  const item = items[0]!;
  const words = source.tokens.slice(item.start, item.end).map(({ keyword }) => keyword);
  const touches = source.tokens[item.start]!.end === source.tokens[item.start + 1]!.start;
  return items.length === 1 && order.length === 0 && !limit && touches && words.join('') === 'COUNT(*)'
    ? item
    : undefined;
}

/** The database computes it for the rows that the host drops too, so it must be cheap. */
function isPlainItem(context: Context, item: Item): boolean {
  const call = wholeCall(context, item);
  if (call) return isPlainCall(context, call);
  return isSteady(context, item) && !context.source.some(item, (word) => word === '(');
}

function isPlainCall(context: Context, call: Call): boolean {
  const { source } = context;
  const isPlain = (argument: Expression): boolean => {
    const inner = wholeCall(context, argument);
    if (inner) return isPlainCall(context, inner);
    const readsOtherRows = (word: string, at: number): boolean =>
      word === 'OVER' || source.opensQuery(at) || isAggregateCall(source, at);
    return !source.isMarked(argument) && isSteady(context, argument) && !source.some(argument, readsOtherRows);
  };
  return call.routine.kind === 'function' && call.args.every(isPlain);
}

/** A FLOAT, and a DOUBLE(m,d), are compared by rules of their own. A constant call becomes a literal instead. */
function isNumericCall(context: Context, call: Call): boolean {
  const { source } = context;
  const { returns } = call.routine;
  if (!returns || !isPlainCall(context, call)) return false;
  const isExact = ['integer', 'decimal'].includes(familyOf(returns)) && returns.name !== 'YEAR';
  return (
    (isExact || (returns.name === 'DOUBLE' && returns.scale === FLOATING_SCALE)) &&
    !source.some(call, (_, at) => source.calls.get(at)?.routine.deterministic === false) &&
    source.some(call, (_, at) => mayBeColumn(source, at))
  );
}

function isColumnTerm(context: Context, block: Block, term: Term): boolean {
  const { source } = context;
  const item = namedItem(context, block, term);
  if (!item && positionOf(context, term) !== undefined) return false;
  return columnName(source, source.unwrap(item ?? term)) !== undefined;
}

function namesAlias(context: Context, { items }: Block, call: Call): boolean {
  const { source } = context;
  const aliases = new Set(items.filter((item) => !isStar(source, item)).map(({ alias }) => alias?.toLowerCase()));
  return source.some(call, (_, at) => isBareName(context, at) && aliases.has(source.tokens[at]!.value.toLowerCase()));
}

function numberIn({ source }: Context, { start, end }: Span): string | undefined {
  const isNegative = source.keyword(start) === '-';
  const { kind, value } = source.tokens[end - 1]!;
  if (end - start !== 1 + Number(isNegative) || kind !== 'number' || !PLAIN_NUMBER.test(value)) return undefined;
  return isNegative ? `-${value}` : value;
}
