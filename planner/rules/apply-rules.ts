import { quoteName } from '../../core/sql/quote.js';
import { NO_LIMIT } from '../plan/statement-forms.js';
import { Source } from '../syntax/source.js';
import { aliasStart } from '../syntax/traits.js';
import { type CommonTable, clauseOf, itemsOf, type Mention, type Reads } from './find-reads.js';
import { allOf, type Neighbour, openConditions } from './open-conditions.js';
import { plainRead, type Rewritten, sourceText } from './plain-read.js';
import { Refusal } from './refusal.js';
import { columnItem, type RuledColumn, type RuledTable } from './ruled-table.js';
import type { Edit, TokenList } from './token-list.js';

const MAX_NAME = 255;
const NOT_IN_NAMES = /[\0\u{10000}-\u{10ffff}\ud800-\udfff]/gu;

/** What the host has found a mention to be. One that is not listed stays as it is. */
export type Verdict =
  | { readonly kind: 'ruled'; readonly table: RuledTable; readonly isOfDatabase: (name: string) => boolean }
  | { readonly kind: 'open' | 'empty'; readonly table: string }
  /** A common table with the name of a table that may not be read. */
  | { readonly kind: 'shadows' };

/** What the rest of the statement asks of its ruled tables. */
interface Surroundings {
  readonly names: ReadonlySet<string>;
  readonly joined: ReadonlySet<string>;
  readonly neighbours: readonly Neighbour[];
}

/** Puts a derived table in the place of each ruled one. */
export function applyRules(list: TokenList, reads: Reads, verdicts: ReadonlyMap<Mention, Verdict>): Rewritten {
  for (const [mention, { kind }] of verdicts) if (kind === 'ruled') checkPlace(mention);
  const [only] = reads.mentions.length === 1 ? verdicts : [];
  const plain = only?.[1].kind === 'ruled' ? plainRead(list, only[0], only[1].table) : undefined;
  if (plain) return plain;
  const neighbours = [...verdicts].flatMap(([mention, verdict]) => neighbourOf(mention, verdict) ?? []);
  const surroundings = { names: namesIn(list), joined: joinedNames(list), neighbours };
  const renamed = new Set<CommonTable>();
  const edits: Edit[] = [];
  for (const [mention, verdict] of verdicts) {
    if (verdict.kind === 'open') continue;
    let source: string;
    if (verdict.kind === 'ruled') source = `(${ruledSelect(list, mention, verdict.table, surroundings)})`;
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

function checkPlace({ hasPartitions, isInValues }: Mention): void {
  // A row's partition may tell its hidden value.
  if (hasPartitions) throw new Refusal('PARTITION of a ruled table');
  // MariaDB names such a column by its text, which will have the arguments of masks in it, and takes no alias there.
  if (isInValues) throw new Refusal('a ruled table inside VALUES');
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
  { names, joined, neighbours }: Surroundings,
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
  const callsRoutines = columns.some(({ mask }) => mask?.callsRoutines);
  // With a LIMIT the server stores the rows, and can index them. Merged, a join on masks would compare all pairs.
  const isStored = callsRoutines
    ? neighbours.length > 1
    : columns.some(({ name, mask }) => mask && (joined.has(name.toLowerCase()) || joined.has('*')));
  const own = neighbours.find((neighbour) => neighbour.mention === mention)!;
  const conditions = callsRoutines || isStored ? openConditions(list, own, neighbours) : [];
  const ending = (conditions.length > 0 ? ` WHERE ${allOf(conditions)}` : '') + (isStored ? ` ${NO_LIMIT}` : '');
  return `SELECT ${columns.map((column) => columnItem(column, 'sql')).join(', ') || '1'} ${from}${ending}`;
}

/** The columns of `a.x = b.y` and of USING, in lower case, and `*` for a NATURAL join. */
function joinedNames(list: TokenList): Set<string> {
  const names: string[] = [];
  for (let at = 0; at < list.end; at++) {
    if (list.is(at, 'NATURAL')) names.push('*');
    if (list.sees(at, 'USING', '('))
      for (const { value } of list.tokens.slice(at, list.after(at + 1))) names.push(value);
    if (list.is(at, '=') && list.isName(at - 1) && list.isName(at + 1))
      names.push(list.at(at - 1).value, list.path(at + 1).at(-1)!);
  }
  return new Set(names.map((name) => name.toLowerCase()));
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

/**
 * A column without an alias is named by its text, which must stay the user's: a plan puts hidden values into ours. So
 * each such item gets an AS, and if we misjudge where its alias is, the statement is a syntax error.
 */
function keepNames(list: TokenList, { blocks }: Reads, edits: readonly Edit[]): Edit[] {
  const source = new Source(list);
  const edited = new Set(edits.map(({ start }) => start));
  return blocks
    .flatMap((block) => itemsOf(list, block))
    .flatMap((item) => {
      const { start, end } = item;
      const isColumn = list.is(end - 1, '*') || start + 2 * list.path(start).length - 1 === end;
      if (isColumn || !source.some(item, (_, at) => edited.has(at))) return [];
      const alias = aliasStart(source, item);
      if (alias < end) return list.is(alias, 'AS') ? [] : { start: alias, end: alias, text: ' AS ' };
      const name = list.text(item).slice(0, MAX_NAME).replace(NOT_IN_NAMES, '?');
      return { start: end, end, text: ` AS ${quoteName(name)} ` };
    });
}
