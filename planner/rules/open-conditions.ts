import { quoteName } from '../../core/sql/quote.js';
import { AGGREGATE_NAMES, isServerFunction, VOLATILE_NAMES } from '../syntax/server-functions.js';
import { clauseOf, type Mention } from './find-reads.js';
import { columnNamed, type RuledTable } from './ruled-table.js';
import { type Edit, type Span, type TokenList, words } from './token-list.js';

/** Reserved words, so none of them is a column. */
const OPERATOR_WORDS = words('AND OR NOT IN BETWEEN LIKE IS NULL TRUE FALSE DIV MOD ASC DESC INTERVAL');
const LITERAL_WORDS = words('DATE TIME TIMESTAMP _BINARY _UTF8MB4');
const JOIN_WORDS = words(', JOIN LEFT INNER CROSS NATURAL STRAIGHT_JOIN ON USING');
const PEER = 'rowhook_rule_peer';
const UNITS = words('SECOND MINUTE HOUR DAY WEEK MONTH QUARTER YEAR');

/** Gives the quoted column that a name such as `c.id` means, if it is an unmasked one of a certain table. */
export type OpenColumn = (path: readonly string[]) => string | undefined;

/** Without `table`, the mention is of a table under no rule, whose columns are not known. */
export function openColumnsOf(mention: Mention, table: RuledTable | undefined, takesBareNames: boolean): OpenColumn {
  return (path) => {
    const name = path.at(-1)!;
    if (path.length === 1 ? !takesBareNames : !qualifies(path.slice(0, -1), mention)) return undefined;
    const column = table ? columnNamed(table, name) : { name, mask: undefined };
    return column && !column.mask ? quoteName(column.name) : undefined;
  };
}

export function qualifies(qualifier: readonly string[], { database, name, alias }: Mention): boolean {
  const isOfDatabase = qualifier.length === 1 || (qualifier.length === 2 && qualifier[0] === database);
  return isOfDatabase && qualifier.at(-1) === (alias ?? name);
}

/**
 * SQL that is open reads only the unmasked columns of one table, so it may run on the table itself. This gives its text
 * without the table's name before the columns, or undefined if it is not open.
 */
export function openText(list: TokenList, span: Span, openColumn: OpenColumn): string | undefined {
  const edits: Edit[] = [];
  for (let at = span.start; at < span.end; at++) {
    if (list.at(at).kind === 'variable' || list.is(at, 'SELECT', 'TABLE', 'VALUES', 'WITH')) return undefined;
    if (!list.isName(at) || isOpenWord(list, at)) continue;
    const path = list.path(at);
    const end = at + 2 * path.length - 1;
    const text = list.is(end, '(', '.') ? undefined : openColumn(path);
    if (text === undefined) return undefined;
    // A plain word stays, since it may be CURRENT_DATE, also where a column has that name.
    if (path.length > 1 || list.at(at).keyword === '') edits.push({ start: at, end, text });
    at = end - 1;
  }
  return list.text(span, edits);
}

function isOpenWord(list: TokenList, index: number): boolean {
  const { keyword } = list.at(index);
  if (OPERATOR_WORDS.has(keyword)) return true;
  if (LITERAL_WORDS.has(keyword) && ['string', 'binary'].includes(list.at(index + 1).kind)) return true;
  if (UNITS.has(keyword) && list.is(index - 2, 'INTERVAL') && list.at(index - 1).kind === 'number') return true;
  const isPure = !VOLATILE_NAMES.has(keyword) && !AGGREGATE_NAMES.has(keyword);
  return list.is(index + 1, '(') && isServerFunction(keyword) && isPure;
}

/** A table of the statement that may be read directly: one under no rule, or one with masks. */
export interface Neighbour {
  readonly mention: Mention;
  /** The quoted database and name. */
  readonly source: string;
  readonly table: RuledTable | undefined;
}

/** Conditions that a derived table can repeat, so that its routines see only the rows that the statement wants. */
export function openConditions(list: TokenList, own: Neighbour, neighbours: readonly Neighbour[]): string[] {
  const { block } = own.mention;
  const from = block && clauseOf(list, block, 'FROM');
  const where = block && clauseOf(list, block, 'WHERE');
  if (!from || !where) return [];
  const joins = new Set([...list.level(from)].map((index) => list.at(index).keyword));
  if (joins.has('RIGHT')) return [];
  const wanted = conjuncts(list, where);
  const columnsOf = ({ mention, table }: Neighbour): OpenColumn =>
    openColumnsOf(mention, table, table !== undefined && !joins.has('USING') && !joins.has('NATURAL'));
  // `LEFT JOIN c … WHERE c.id IS NULL` asks for the rows that c lacks.
  const filtersOf = (table: Neighbour, parts: readonly Span[], columns: OpenColumn): string[] =>
    joins.has('LEFT') && table.mention.start !== from.start
      ? []
      : parts.flatMap((part) => openText(list, part, columns) ?? []);
  const filters = filtersOf(own, wanted, columnsOf(own));
  // `orders o JOIN c ON c.id = o.buyer WHERE o.id = 5` wants the rows with `id IN (SELECT buyer FROM orders WHERE id = 5)`.
  const peers = neighbours.filter((other) => other.mention.block === block);
  const links = (joins.has('LEFT') ? [own] : peers).flatMap(({ mention }) => onConjuncts(list, mention, from));
  for (const other of peers.filter((peer) => peer !== own)) {
    const columns = qualified(columnsOf(other));
    const key = [...links, ...(joins.has('LEFT') ? [] : wanted)]
      .map((link) => joinKey(list, link, columnsOf(own), columns))
      .find(Boolean);
    const narrowing = key
      ? filtersOf(
          other,
          wanted.filter((part) => hasName(list, part)),
          columns,
        )
      : [];
    if (!key || narrowing.length === 0) continue;
    return [
      ...filters,
      `${key.own} IN (SELECT ${key.other} FROM ${other.source} AS ${PEER} WHERE ${allOf(narrowing)})`,
    ];
  }
  return filters;
}

/** In the subquery, a bare name that its table lacks would mean a real column of the ruled table. */
function qualified(openColumn: OpenColumn): OpenColumn {
  return (path) => {
    const column = openColumn(path);
    return column && `${PEER}.${column}`;
  };
}

export function allOf(conditions: readonly string[]): string {
  return `(${conditions.join(') AND (')})`;
}

function hasName(list: TokenList, { start, end }: Span): boolean {
  return list.tokens.slice(start, end).some((_, n) => list.isName(start + n));
}

/** The parts of the ON that directly follows a table. */
function onConjuncts(list: TokenList, { end: on }: Mention, from: Span): Span[] {
  if (!list.is(on, 'ON')) return [];
  const isEnd = (at: number): boolean =>
    JOIN_WORDS.has(list.at(at).keyword) && !(list.is(at, 'LEFT') && list.is(at + 1, '('));
  return conjuncts(list, {
    start: on + 1,
    end: [...list.level({ start: on + 1, end: from.end })].find(isEnd) ?? from.end,
  });
}

/** For `a.x = b.y`, in either order. */
function joinKey(
  list: TokenList,
  { start, end }: Span,
  ownColumn: OpenColumn,
  otherColumn: OpenColumn,
): { own: string; other: string } | undefined {
  const left = list.path(start);
  const equals = start + 2 * left.length - 1;
  const right = list.path(equals + 1);
  if (left.length < 2 || right.length < 2 || !list.is(equals, '=') || equals + 2 * right.length !== end)
    return undefined;
  const own = ownColumn(left) ?? ownColumn(right);
  const other = otherColumn(left) ?? otherColumn(right);
  return own !== undefined && other !== undefined ? { own, other } : undefined;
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
