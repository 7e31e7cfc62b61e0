import { clauseOf, itemsOf, type Mention } from './find-reads.js';
import { openColumnsOf, openText, qualifies } from './open-conditions.js';
import { columnItem, columnNamed, type RuledTable } from './ruled-table.js';
import type { Span, TokenList } from './token-list.js';

/** A streamed plan fetches hidden values under such names, so no column of the result may be taken for one. */
const PLAN_NAME = /rowhook/i;

/** A column of the result. */
export interface Pick {
  readonly name: string;
  readonly alias: string;
}

export interface Rewritten {
  readonly sql: string;
  /** The host must pick these from the columns that the statement gives. */
  readonly picks?: readonly Pick[] | undefined;
  /** For a read of any number of rows that will not stream. */
  readonly pages?: Pages | undefined;
}

/** A statement in two parts, so that it can run for one range of rows after another. */
export interface Pages {
  readonly select: string;
  readonly where: string | undefined;
}

/**
 * Rewrites `SELECT columns FROM table`, which is what a dump sends, with no derived table, so that it streams. Undefined
 * for any other statement, and if a later clause needs a masked value.
 */
export function plainRead(list: TokenList, mention: Mention, table: RuledTable): Rewritten | undefined {
  const { block } = mention;
  if (block?.select !== 0 || block.marks[0] !== mention.start - 1 || block.marks[1] !== mention.end) return undefined;
  const spans = itemsOf(list, block);
  const options = list.text({ start: 0, end: spans[0]!.start });
  const items = spans.map((span) => readItem(list, span, mention));
  if (!/^SELECT(?:\s+SQL_NO_CACHE)?$/i.test(options) || !items.every((item) => item !== undefined)) return undefined;
  const from = `FROM ${sourceText(mention, table)}`;
  if (table.procedures !== undefined) {
    if (mention.end !== list.end) return undefined;
    const sql = `${options} * ${from} ${table.procedures}`;
    if (items.every((item) => item !== '*')) return { sql, picks: items };
    return items.length === 1 ? { sql } : undefined;
  }
  const names = items.flatMap((item) => (item === '*' ? table.columns.map(({ name }) => name) : item.alias));
  if (names.some((name) => PLAN_NAME.test(name))) return undefined;
  const columns = items.flatMap((item) => {
    if (item === '*')
      return table.columns.filter((column) => !column.isInvisible).map((column) => columnItem(column, 'item'));
    const column = columnNamed(table, item.name);
    return column && columnItem(column, 'item', item.alias);
  });
  const hasAliases = items.some((item) => item !== '*' && item.alias !== item.name);
  const rest = openClauses(list, mention, table, hasAliases);
  if (rest === undefined || columns.includes(undefined)) return undefined;
  const select = `${options} ${columns.join(', ')} ${from}`;
  const streams = items.every((item) =>
    (item === '*' ? table.columns : [columnNamed(table, item.name)!]).every(({ mask }) => mask?.streams !== false),
  );
  const isUnbounded =
    !clauseOf(list, block, 'ORDER') && !clauseOf(list, block, 'LIMIT') && !clauseOf(list, block, 'OFFSET');
  const where = rest.slice(' WHERE '.length) || undefined;
  return { sql: select + rest, pages: isUnbounded && !streams ? { select, where } : undefined };
}

export function sourceText({ hints }: Mention, { table }: RuledTable): string {
  return hints === '' ? table : `${table} ${hints}`;
}

function readItem(list: TokenList, { start, end }: Span, mention: Mention): Pick | '*' | undefined {
  let at = start;
  while (list.isName(at) && list.is(at + 1, '.')) at += 2;
  if (at > start && !qualifies(list.path(start).slice(0, (at - start) / 2), mention)) return undefined;
  if (list.is(at, '*')) return at + 1 === end ? '*' : undefined;
  // Unquoted, these are values, also where a column has their name.
  if (!list.isName(at) || /^(?:NULL|TRUE|FALSE|CURRENT_\w+|LOCALTIME\w*|UTC_\w+)$/.test(list.at(at).keyword))
    return undefined;
  const name = list.at(at).value;
  if (at + 1 === end) return { name, alias: name };
  return list.is(at + 1, 'AS') && list.isName(at + 2) && at + 3 === end
    ? { name, alias: list.at(at + 2).value }
    : undefined;
}

function openClauses(list: TokenList, mention: Mention, table: RuledTable, hasAliases: boolean): string | undefined {
  const block = mention.block!;
  let text = '';
  let end = mention.end;
  for (const keyword of ['WHERE', 'ORDER', 'LIMIT']) {
    const clause = clauseOf(list, block, keyword);
    if (!clause) continue;
    const span = keyword === 'ORDER' ? { ...clause, start: clause.start + 1 } : clause;
    // `ORDER BY 2` and an alias may mean a masked column.
    const mayMeanItem = hasAliases || list.tokens.slice(span.start, span.end).some(({ kind }) => kind === 'number');
    const open =
      keyword === 'ORDER' && mayMeanItem ? undefined : openText(list, span, openColumnsOf(mention, table, true));
    if (open === undefined || clause.start !== end + 1) return undefined;
    text += ` ${keyword === 'ORDER' ? 'ORDER BY' : keyword} ${open}`;
    end = clause.end;
  }
  if (end === list.end) return text;
  const hasOffset = list.is(end, 'OFFSET') && list.at(end + 1).kind === 'number' && end + 2 === list.end;
  return hasOffset ? `${text} ${list.text({ start: end, end: list.end })}` : undefined;
}
