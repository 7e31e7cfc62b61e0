import { quoteName } from '../../core/sql/quote.js';
import { AGGREGATE_NAMES, isServerFunction, VOLATILE_NAMES } from '../syntax/server-functions.js';
import { type Block, clauseOf, type Mention } from './find-reads.js';
import { columnNamed, type RuledTable } from './ruled-table.js';
import { type Edit, type Span, type TokenList, words } from './token-list.js';

/** Reserved words, so none of them is a column. */
const OPERATOR_WORDS = words('AND OR NOT IN BETWEEN LIKE IS NULL TRUE FALSE DIV MOD ASC DESC INTERVAL');
const LITERAL_WORDS = words('DATE TIME TIMESTAMP _BINARY _UTF8MB4');
const UNITS = words('SECOND MINUTE HOUR DAY WEEK MONTH QUARTER YEAR');

/**
 * SQL that is open reads only the unmasked columns of one table, so it may run on the table itself. This gives its text
 * without the table's name before the columns, or undefined if it is not open.
 */
export function openText(
  list: TokenList,
  span: Span,
  mention: Mention,
  table: RuledTable,
  takesBareNames = true,
): string | undefined {
  const edits: Edit[] = [];
  for (let at = span.start; at < span.end; at++) {
    if (list.at(at).kind === 'variable') return undefined;
    if (!list.isName(at) || isOpenWord(list, at)) continue;
    const path = list.path(at);
    const end = at + 2 * path.length - 1;
    const isOwn = path.length === 1 ? takesBareNames : path.length === 2 && path[0] === (mention.alias ?? mention.name);
    const column = isOwn && !list.is(end, '(', '.') ? columnNamed(table, path.at(-1)!) : undefined;
    if (!column || column.mask) return undefined;
    if (path.length === 2) edits.push({ start: at, end, text: quoteName(column.name) });
    at = end - 1;
  }
  return list.text(span, edits);
}

function isOpenWord(list: TokenList, index: number): boolean {
  const { keyword } = list.at(index);
  if (OPERATOR_WORDS.has(keyword)) return true;
  if (LITERAL_WORDS.has(keyword) && ['string', 'binary'].includes(list.at(index + 1).kind)) return true;
  if (UNITS.has(keyword) && list.is(index - 2, 'INTERVAL') && list.at(index - 1).kind === 'number') return true;
  const isPure = !VOLATILE_NAMES.has(keyword) && !AGGREGATE_NAMES.has(keyword) && !list.is(index, 'SELECT', 'VALUES');
  return list.is(index + 1, '(') && isServerFunction(keyword) && isPure;
}

/** The parts of the WHERE that the derived table can repeat, so that its routines see only the rows that are wanted. */
export function openConditions(list: TokenList, mention: Mention, table: RuledTable): string[] {
  const { block } = mention;
  const where = block && clauseOf(list, block, 'WHERE');
  const joins = block && joinWords(list, block);
  if (!where || !joins) return [];
  // `LEFT JOIN c … WHERE c.id IS NULL` asks for the rows that c lacks.
  if (joins.has('RIGHT') || (joins.has('LEFT') && !list.is(mention.start - 1, 'FROM'))) return [];
  const takesBareNames = !joins.has('USING') && !joins.has('NATURAL');
  return conjuncts(list, where).flatMap((part) => openText(list, part, mention, table, takesBareNames) ?? []);
}

function joinWords(list: TokenList, block: Block): Set<string> | undefined {
  const from = clauseOf(list, block, 'FROM');
  return from && new Set([...list.level(from)].map((index) => list.at(index).keyword));
}

function conjuncts(list: TokenList, where: Span): Span[] {
  const level = [...list.level(where)];
  if (level.some((index) => list.is(index, 'OR', 'XOR', '||', ':=', 'CASE', '{'))) return [where];
  const parts: Span[] = [];
  let start = where.start;
  let betweens = 0;
  for (const index of level) {
    if (list.is(index, 'BETWEEN')) betweens++;
    if (!list.is(index, 'AND')) continue;
    if (betweens > 0) betweens--;
    else {
      parts.push({ start, end: index });
      start = index + 1;
    }
  }
  return [...parts, { start, end: where.end }].filter((part) => part.start < part.end);
}
