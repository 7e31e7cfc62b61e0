import { Refusal } from './refusal.js';
import { type Span, type TokenList, words } from './token-list.js';

/** One SELECT. */
export interface Block {
  readonly select: number;
  /** The indexes of FROM and of each later clause, and last of the token after the block. */
  readonly marks: number[];
}

export interface CommonTable {
  readonly name: string;
  readonly index: number;
}

/** A name in the place of a table. Its span has the partitions, the alias and the index hints too. */
export interface Mention extends Span {
  readonly database: string | undefined;
  readonly name: string;
  readonly alias: string | undefined;
  readonly hasPartitions: boolean;
  readonly hints: string;
  readonly commonTable: CommonTable | undefined;
  /** Undefined for a table in a parenthesis of joins, and for `TABLE t`. */
  readonly block: Block | undefined;
  /** `TABLE t`. The span then starts at TABLE. */
  readonly isQuery: boolean;
  readonly isInValues: boolean;
}

export interface Reads {
  readonly mentions: Mention[];
  readonly blocks: Block[];
  /** The indexes of the names that stand before a parenthesis in the place of a table, and so are no calls. */
  readonly tableWords: Set<number>;
}

type Scope = readonly CommonTable[];

const QUERY_STARTS = ['SELECT', 'WITH', 'VALUES', 'TABLE'];
const NO_ALIAS = words(`
  CROSS EXCEPT FETCH FOR FORCE FROM GROUP HAVING IGNORE INNER INTERSECT INTO JOIN LEFT LIMIT LOCK NATURAL OFFSET ON
  ORDER PROCEDURE RIGHT SELECT STRAIGHT_JOIN TABLE UNION USE USING WHERE WINDOW WITH
`);

/**
 * Finds every table that the tokens from `start` on read. A list of tables ends only at a word that no server takes for
 * a name, so in doubt a name counts as a table, and the statement is refused because there is none such.
 */
export function findReads(list: TokenList, start: number): Reads {
  for (let index = start; index < list.end; index++) refuseEffects(list, index);
  const finder = new ReadFinder(list);
  finder.scan({ start, end: list.end }, []);
  return finder.reads;
}

function refuseEffects(list: TokenList, index: number): void {
  const { keyword } = list.at(index);
  if (keyword === 'DELETE' || (keyword === 'UPDATE' && !list.is(index - 1, 'FOR'))) throw new Refusal(keyword);
  if (keyword === 'INTO' && list.at(index + 1).kind !== 'variable') throw new Refusal('INTO a file or a table');
  if (list.sees(index, 'VALUE', 'FOR') && list.is(index - 1, 'NEXT', 'PREVIOUS')) throw new Refusal('a sequence');
  // MariaDB computes `b DEFAULT (a)` from the row's real `a`.
  if (list.sees(index, 'DEFAULT', '(')) throw new Refusal('DEFAULT()');
  if (list.sees(index, 'FOR', 'SYSTEM_TIME')) throw new Refusal('FOR SYSTEM_TIME');
}

class ReadFinder {
  readonly reads: Reads = { mentions: [], blocks: [], tableWords: new Set() };
  readonly #list: TokenList;
  /** The end of the statement or parenthesis that holds the last VALUES. */
  #valuesEnd = 0;

  constructor(list: TokenList) {
    this.#list = list;
  }

  /** Scans a statement, or the inside of a parenthesis. */
  scan(span: Span, outerScope: Scope, isJoin = false): void {
    const list = this.#list;
    let { at, scope } = this.#readWith(span.start, outerScope);
    let block: Block | undefined;
    let isInTables = isJoin;
    if (isJoin) at = this.#readTable(at, scope, undefined);
    while (at < span.end) {
      const index = at;
      at = list.after(index);
      const keyword =
        list.is(index - 1, 'FOR') && list.is(index, 'JOIN', 'ORDER', 'GROUP') ? '' : list.at(index).keyword;
      if (keyword === 'VALUES') this.#valuesEnd = Math.max(this.#valuesEnd, span.end);
      if (keyword === '(') {
        this.scan({ start: index + 1, end: at - 1 }, scope);
      } else if (keyword === 'SELECT') {
        block?.marks.push(index);
        block = { select: index, marks: [] };
        this.reads.blocks.push(block);
        isInTables = false;
      } else if (keyword === 'TABLE') at = this.#readName(at, scope, undefined, true);
      else if (
        keyword === 'JOIN' ||
        (keyword === 'FROM' && block) ||
        (isInTables && list.is(index, ',', 'STRAIGHT_JOIN'))
      ) {
        if (keyword === 'FROM') block?.marks.push(index);
        isInTables = true;
        at = this.#readTable(at, scope, block);
      } else if (keyword !== '' && this.#endsTables(index)) {
        block?.marks.push(index);
        isInTables = false;
      } else if (this.#startsLaterClause(index)) block?.marks.push(index);
    }
    block?.marks.push(span.end);
  }

  #endsTables(index: number): boolean {
    const list = this.#list;
    if (list.is(index, 'GROUP', 'ORDER')) return list.is(index + 1, 'BY');
    if (list.is(index, 'WINDOW')) return list.isName(index + 1) && list.sees(index + 2, 'AS', '(');
    return list.is(index, 'WHERE', 'HAVING', 'LIMIT', 'UNION', 'INTO', 'PROCEDURE');
  }

  /** Some of these words may also be columns. */
  #startsLaterClause(index: number): boolean {
    const list = this.#list;
    if (list.is(index, 'OFFSET')) return list.at(index + 1).kind === 'number' || list.is(index + 1, '?');
    if (list.is(index, 'EXCEPT', 'INTERSECT')) return list.is(index + 1, '(', 'ALL', 'DISTINCT', ...QUERY_STARTS);
    return list.is(index, 'FOR', 'LOCK', 'FETCH');
  }

  #readWith(start: number, outerScope: Scope): { at: number; scope: Scope } {
    const list = this.#list;
    if (!list.is(start, 'WITH')) return { at: start, scope: outerScope };
    const isRecursive = list.is(start + 1, 'RECURSIVE');
    const bodies: Span[] = [];
    const own: CommonTable[] = [];
    let at = isRecursive ? start + 1 : start;
    do {
      const index = at + 1;
      const as = list.is(index + 1, '(') ? list.after(index + 1) : index + 1;
      if (!list.isName(index) || !list.sees(as, 'AS', '(')) throw new Refusal('a WITH clause of this form');
      own.push({ name: list.at(index).value, index });
      at = list.after(as + 1);
      bodies.push({ start: as + 2, end: at - 1 });
    } while (list.is(at, ','));
    if (!list.is(at, '(', 'SELECT', 'VALUES', 'TABLE')) throw new Refusal('WITH before anything but a query');
    for (const { index } of own) this.reads.tableWords.add(index);
    for (const [n, body] of bodies.entries())
      this.scan(body, [...outerScope, ...(isRecursive ? own : own.slice(0, n))]);
    return { at, scope: [...outerScope, ...own] };
  }

  /** Gives the index after the table. */
  #readTable(start: number, scope: Scope, block: Block | undefined): number {
    const list = this.#list;
    if (list.is(start, 'DUAL')) return start + 1;
    const isFunction = list.sees(start, 'JSON_TABLE', '(');
    const open = isFunction || list.sees(start, 'LATERAL', '(') ? start + 1 : start;
    if (!list.is(open, '(')) return this.#readName(start, scope, block, false);
    const end = list.after(open);
    this.reads.tableWords.add(start);
    this.scan({ start: open + 1, end: end - 1 }, scope, !isFunction && !list.is(open + 1, ...QUERY_STARTS));
    return end;
  }

  #readName(start: number, scope: Scope, block: Block | undefined, isQuery: boolean): number {
    const list = this.#list;
    const path = list.path(start);
    let at = start + 2 * path.length - 1;
    if (path.length === 0 || path.length > 2 || list.is(at, '.', '(') || NO_ALIAS.has(list.at(start).keyword)) {
      throw new Refusal(`a table that is written as '${list.text({ start, end: start + 1 }).slice(0, 64)}…'`);
    }
    const [name, database] = path.toReversed() as [string, string?];
    const hasPartitions = list.sees(at, 'PARTITION', '(');
    if (hasPartitions) at = this.#skipNames(at + 1);
    if (list.is(at, 'AS') && list.isName(at + 1)) at++;
    const alias = list.isName(at) && !NO_ALIAS.has(list.at(at).keyword) ? list.at(at++).value : undefined;
    const afterAlias = at;
    while (list.is(at, 'USE', 'FORCE', 'IGNORE') && list.is(at + 1, 'INDEX', 'KEY')) {
      at += 2;
      while (list.is(at, 'FOR', 'JOIN', 'ORDER', 'GROUP', 'BY')) at++;
      at = this.#skipNames(at);
    }
    const hints = list.text({ start: afterAlias, end: at });
    const lower = name.toLowerCase();
    const commonTable =
      database === undefined ? scope.findLast((table) => table.name.toLowerCase() === lower) : undefined;
    const span = { start: isQuery ? start - 1 : start, end: at };
    const place = { commonTable, block, isQuery, isInValues: start < this.#valuesEnd };
    this.reads.mentions.push({ ...span, ...place, database, name, alias, hasPartitions, hints });
    return at;
  }

  #skipNames(open: number): number {
    const list = this.#list;
    const end = list.after(open);
    const parts = end === open + 2 ? [] : list.split({ start: open + 1, end: end - 1 });
    if (!list.is(open, '(') || parts.some((part) => part.end !== part.start + 1 || !list.isName(part.start))) {
      throw new Refusal('a list of partitions or indexes of this form');
    }
    return end;
  }
}

/** What follows a clause's keyword, such as WHERE. */
export function clauseOf(list: TokenList, { marks }: Block, keyword: string): Span | undefined {
  const found = marks.findIndex((mark, n) => n < marks.length - 1 && list.is(mark, keyword));
  return found < 0 ? undefined : { start: marks[found]! + 1, end: marks[found + 1]! };
}

const SELECT_OPTION =
  /^(?:ALL|DISTINCT|DISTINCTROW|HIGH_PRIORITY|STRAIGHT_JOIN|SQL_(?:\w+_RESULT|(?:NO_)?CACHE|CALC_FOUND_ROWS))$/;

export function itemsOf(list: TokenList, { select, marks }: Block): Span[] {
  let start = select + 1;
  while (SELECT_OPTION.test(list.at(start).keyword)) start++;
  return list.split({ start, end: marks[0]! });
}
