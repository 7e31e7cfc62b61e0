// The names of select items, and the clauses that refer to items by name or position.
import type { Span } from '../syntax/source.js';
import { columnName, isStar } from '../syntax/traits.js';
import type { Block, Item, Term } from '../syntax/tree.js';
import type { Context } from './context.js';

const MAX_NAME_BYTES = 255;

/** The name that the server gives the item's column. */
export function itemName({ source }: Context, item: Item): string {
  if (item.alias !== undefined) return item.alias.trimStart();
  // Parentheses and a plus sign around a column or a literal are no part of its name.
  const value = source.unwrap({ ...item, start: item.start + Number(source.keyword(item.start) === '+') });
  const { kind, value: literal } = source.tokens[value.start]!;
  const isLiteral = value.end - value.start === 1 && (kind === 'string' || kind === 'number');
  const own = isLiteral ? literal.trimStart() : columnName(source, value);
  if (own !== undefined) return own;
  const { tokens } = source;
  // MariaDB takes all that follows the comma, a comment too.
  const takesComment = source.flavor !== 'mysql' && source.keyword(item.start - 1) === ',';
  const start = takesComment ? tokens[item.start - 1]!.end : tokens[item.start]!.start;
  const text = source.sql.slice(start, tokens[item.end - 1]!.end).trimStart();
  const narrow = text.slice(0, 2 * MAX_NAME_BYTES).replace(/[\0\u{10000}-\u{10ffff}\ud800-\udfff]/gu, '?');
  const { read } = new TextEncoder().encodeInto(narrow, new Uint8Array(MAX_NAME_BYTES));
  return narrow.slice(0, read);
}

/** The position in `ORDER BY 2`, from 0. */
export function positionOf({ source }: Context, term: Term): number | undefined {
  const { start, end } = source.unwrap(term);
  const first = start + Number(source.keyword(start) === '+');
  const token = source.tokens[first]!;
  return end - first === 1 && token.kind === 'number' && /^\d+$/.test(token.value)
    ? Number(token.value) - 1
    : undefined;
}

/** Whether the token is a name with no dot or parenthesis beside it, and so may be an alias. */
export function isBareName({ source }: Context, at: number): boolean {
  return source.isName(at) && source.keyword(at - 1) !== '.' && !['.', '('].includes(source.keyword(at + 1));
}

/** The items that the terms and the other spans may refer to. */
export function referencedItems(
  context: Context,
  block: Block,
  terms: readonly Term[],
  others: readonly Span[] = [],
): Set<Item> {
  const { source } = context;
  if (!block.isSelect || terms.length + others.length === 0) return new Set();
  const names = new Set<string>();
  for (const { start, end } of [...terms, ...others]) {
    for (let at = start; at < end; at++) if (isBareName(context, at)) names.add(source.tokens[at]!.value.toLowerCase());
  }
  const positions = new Set(terms.flatMap((term) => positionOf(context, term) ?? []));
  const star = block.items.findIndex((item) => isStar(source, item));
  const isAtPosition = (index: number): boolean =>
    star >= 0 && index >= star ? [...positions].some((position) => position >= star) : positions.has(index);
  return new Set(
    block.items.filter((item, index) => isAtPosition(index) || names.has(itemName(context, item).toLowerCase())),
  );
}

/** The item that a whole term names, by its alias or its position. */
export function namedItem(context: Context, block: Block, term: Term): Item | undefined {
  const { source } = context;
  if (!block.isSelect) return undefined;
  const position = positionOf(context, term);
  if (position !== undefined)
    return block.items.slice(0, position + 1).some((item) => isStar(source, item)) ? undefined : block.items[position];
  const { start, end } = source.unwrap(term);
  if (end - start !== 1 || !source.isName(start)) return undefined;
  const name = source.tokens[start]!.value.toLowerCase();
  return block.items.find((item) => itemName(context, item).toLowerCase() === name);
}
