import { quoteName } from '../../core/sql/quote.js';
import { implicitAlias } from '../../core/sql/select-item.js';
import { type CommonTable, clauseOf, itemsOf, type Mention, type Reads } from './find-reads.js';
import { allOf, type Neighbour, openConditions } from './open-conditions.js';
import { plainRead, type Rewritten, sourceText } from './plain-read.js';
import { Refusal } from './refusal.js';
import { columnItem, type RuledColumn, type RuledTable } from './ruled-table.js';
import type { Edit, TokenList } from './token-list.js';

/** What the host has found a mention to be. One that is not listed stays as it is. */
export type Verdict =
  | { readonly kind: 'ruled'; readonly table: RuledTable; readonly isOfDatabase: (name: string) => boolean }
  | { readonly kind: 'open' | 'empty'; readonly table: string }
  /** A common table with the name of a table that may not be read. */
  | { readonly kind: 'shadows' };

/** Puts a derived table in the place of each ruled one. */
export function applyRules(list: TokenList, reads: Reads, verdicts: ReadonlyMap<Mention, Verdict>): Rewritten {
  const [only] = reads.mentions.length === 1 ? verdicts : [];
  const plain = only?.[1].kind === 'ruled' ? plainRead(list, only[0], only[1].table) : undefined;
  if (plain) return plain;
  const names = namesIn(list);
  const neighbours = [...verdicts].flatMap(([mention, verdict]) => neighbourOf(mention, verdict) ?? []);
  const renamed = new Set<CommonTable>();
  const edits: Edit[] = [];
  for (const [mention, verdict] of verdicts) {
    if (verdict.kind === 'open') continue;
    let source: string;
    if (verdict.kind === 'ruled') source = `(${ruledSelect(list, mention, verdict.table, names, neighbours)})`;
    else if (verdict.kind === 'empty') source = `(SELECT * FROM ${verdict.table} LIMIT 0)`;
    else {
      renamed.add(mention.commonTable!);
      source = privateName(mention.commonTable!);
    }
    const text = ` ${mention.isQuery ? 'SELECT * FROM ' : ''}${source} AS ${quoteName(mention.alias ?? mention.name)} `;
    edits.push({ start: mention.start, end: mention.end, text });
  }
  // If the server saw the scope of a common table otherwise, it would find no table, and not the real one.
  for (const table of renamed) edits.push({ start: table.index, end: table.index + 1, text: ` ${privateName(table)}` });
  edits.push(...dropDatabases(list, verdicts));
  return { sql: list.text({ start: 0, end: list.end }, [...edits, ...keepNames(list, reads, edits)]) };
}

function neighbourOf(mention: Mention, verdict: Verdict): Neighbour | undefined {
  if (verdict.kind === 'open') return { mention, source: verdict.table, table: undefined };
  return verdict.kind === 'ruled' ? { mention, source: verdict.table.table, table: verdict.table } : undefined;
}

function privateName({ index }: CommonTable): string {
  return `rowhook_rule_table_${index}`;
}

/** Each name in the statement, with its qualifier if it has one. */
function namesIn(list: TokenList): Set<string> {
  const names = new Set<string>();
  for (let at = 0; at < list.end; at++) {
    if (list.isName(at)) names.add(nameKey(list.is(at - 1, '.') ? list.at(at - 2).value : '', list.at(at).value));
  }
  return names;
}

function nameKey(qualifier: string, name: string): string {
  return `${quoteName(qualifier)}.${name}`.toLowerCase();
}

/** Whether the statement reads columns of the table without naming them. In doubt, it does. */
function readsAll(list: TokenList, { block, alias, name }: Mention): boolean {
  if (!block) return true;
  const from = clauseOf(list, block, 'FROM');
  if (!from || [...list.level(from)].some((index) => list.is(index, 'NATURAL'))) return true;
  const isOwn = (index: number): boolean => list.at(index).value.toLowerCase() === (alias ?? name).toLowerCase();
  return itemsOf(list, block).some(({ end }) => list.is(end - 1, '*') && (!list.is(end - 2, '.') || isOwn(end - 3)));
}

function ruledSelect(
  list: TokenList,
  mention: Mention,
  table: RuledTable,
  names: ReadonlySet<string>,
  neighbours: readonly Neighbour[],
): string {
  const from = `FROM ${sourceText(mention, table)}`;
  if (table.procedures !== undefined) return `SELECT * ${from} ${table.procedures}`;
  const isAll = readsAll(list, mention);
  const isNamed = ({ name }: RuledColumn): boolean =>
    names.has(nameKey('', name)) || names.has(nameKey(mention.alias ?? mention.name, name));
  if (isAll && table.columns.some((column) => column.isInvisible && isNamed(column))) {
    throw new Refusal('* beside an invisible column');
  }
  // A routine would run for each row, though the statement never looks at its result.
  const columns = table.columns.filter(
    (column) => isNamed(column) || (!column.isInvisible && (isAll || !column.mask?.callsRoutines)),
  );
  const own = neighbours.find((neighbour) => neighbour.mention === mention)!;
  const conditions = columns.some(({ mask }) => mask?.callsRoutines) ? openConditions(list, own, neighbours) : [];
  const where = conditions.length > 0 ? ` WHERE ${allOf(conditions)}` : '';
  return `SELECT ${columns.map((column) => columnItem(column, 'sql')).join(', ') || '1'} ${from}${where}`;
}

/** A derived table is in no database, so `shop.customers.email` becomes `customers.email`. */
function dropDatabases(list: TokenList, verdicts: ReadonlyMap<Mention, Verdict>): Edit[] {
  const edits: Edit[] = [];
  const all = [...verdicts];
  for (let at = 0; at < list.end; at++) {
    if (!list.is(at + 1, '.') || !list.is(at + 3, '.') || !list.isName(at) || list.is(at - 1, '.')) continue;
    const [database = '', table = ''] = list.path(at);
    const isRuled = all.some(
      ([{ alias, name }, verdict]) =>
        verdict.kind === 'ruled' && (alias ?? name) === table && verdict.isOfDatabase(database),
    );
    if (isRuled) edits.push({ start: at, end: at + 3, text: quoteName(table) });
  }
  return edits;
}

/** A result column without an alias is named by its text, which must stay the user's. */
function keepNames(list: TokenList, { blocks }: Reads, edits: readonly Edit[]): Edit[] {
  const items = blocks.filter(({ isOuter }) => isOuter).flatMap((block) => itemsOf(list, block));
  const edited = new Set(edits.map(({ start }) => start));
  return items.flatMap(({ start, end }) => {
    const tokens = list.tokens.slice(start, end);
    const isColumn = list.is(end - 1, '*') || start + 2 * list.path(start).length - 1 === end;
    if (isColumn || !tokens.some((_, n) => edited.has(start + n))) return [];
    const alias = implicitAlias(list.sql, tokens);
    return alias === undefined ? [] : { start: end, end, text: ` AS ${quoteName(alias)} ` };
  });
}
