// The queries in which a block's calls have the same names in scope, and about the same rows, as in the statement.
import { quoteName } from '../../core/sql/quote.js';
import type { Span } from '../syntax/source.js';
import { isAggregateCall, isStar } from '../syntax/traits.js';
import type { Block, Condition, Expression, Term } from '../syntax/tree.js';
import { type Context, isSteady, type Level, type Scope } from './context.js';
import { itemName, referencedItems } from './names.js';
import type { Frame, Probe, Sql } from './plan.js';
import { clause, type Edit, join, sql } from './sql.js';
import { optional } from './walk.js';

/** A guess heeds so many of the earlier conditions with calls, which keeps planning linear. */
const MAX_EARLIER_CONDITIONS = 8;

export class Frames {
  readonly #context: Context;
  readonly #scope: Scope;
  readonly #block: Block;
  readonly #from: Sql;
  readonly #plain: readonly Sql[];
  /** The steady conjuncts of WHERE that have calls. */
  readonly #withCalls: readonly Expression[];
  /** Whether the frames leave out a conjunct that is not steady. */
  readonly #isWider: boolean;
  #probes: Probe[] | undefined;

  constructor(context: Context, scope: Scope, { block, from }: Level) {
    const { source, text } = context;
    this.#context = context;
    this.#scope = scope;
    this.#block = block;
    this.#from = from;
    const conjuncts = block.where?.conjuncts ?? [];
    const steady = conjuncts.filter((conjunct) => isSteady(context, conjunct));
    this.#plain = steady.filter((conjunct) => !source.hasCalls(conjunct)).map((conjunct) => text.of(conjunct));
    this.#withCalls = steady.filter((conjunct) => source.hasCalls(conjunct));
    this.#isWider = steady.length < conjuncts.length;
  }

  get hasWindows(): boolean {
    const { items, order } = this.#block;
    return [...items, ...order].some((span) => this.#context.source.some(span, (word) => word === 'OVER'));
  }

  get isGrouped(): boolean {
    const { group, items, having, order } = this.#block;
    return group.length > 0 || [...items, ...optional(having), ...order].some((span) => this.aggregates(span));
  }

  /** Whether the span has an aggregate that is in no subquery. */
  aggregates({ start, end }: Span): boolean {
    const { source } = this.#context;
    for (let at = start; at < end; at = source.opensQuery(at) ? source.after(at) : at + 1) {
      const call = source.calls.get(at);
      const isOurs = call?.routine.kind === 'aggregate' && source.keyword(source.after(call.open)) !== 'OVER';
      if (isOurs || isAggregateCall(source, at)) return true;
    }
    return false;
  }

  get probes(): Probe[] {
    this.#probes ??= this.#makeProbes();
    return this.#probes;
  }

  /** Each table of a join alone. */
  get tables(): Frame[] {
    const tables = this.#block.from?.tables ?? [];
    return tables.length < 2 ? [] : tables.map((table) => this.#frame([], sql` FROM ${this.#context.text.of(table)}`));
  }

  /** The joined rows, as if no condition from this token on had calls. */
  beforeJoin(start: number, conditions: readonly Condition[]): Frame {
    const { source, text } = this.#context;
    const later = conditions
      .flatMap(({ conjuncts }) => conjuncts)
      .filter((c) => c.start >= start && source.hasCalls(c));
    const edits = later.map((conjunct): Edit => ({ ...conjunct, make: () => ['TRUE'] }));
    return this.#frame([], sql` FROM ${text.of(this.#block.from!, edits)}${this.#where([])}`);
  }

  /** The rows that reach a conjunct of WHERE. */
  beforeConjunct(conjunct: Span, isOrdered: boolean): Frame {
    const earlier = this.#withCalls.filter(({ start }) => start < conjunct.start).slice(-MAX_EARLIER_CONDITIONS);
    const { order } = this.#block;
    const head = isOrdered ? this.#keptItems(order) : [];
    return this.#frame(head, sql`${this.#from}${this.#where(earlier)}${isOrdered ? this.#orderBy() : []}`);
  }

  /** The rows that pass WHERE. */
  get rows(): Frame {
    return this.#frame([], sql`${this.#from}${this.#where(this.#withCalls)}`);
  }

  /** The same, with all conditions as the statement has them. */
  get exactRows(): Frame {
    const unsteady = (this.#block.where?.conjuncts ?? []).filter((conjunct) => !isSteady(this.#context, conjunct));
    const last = [...this.#withCalls, ...unsteady].sort((a, b) => a.start - b.start);
    return this.#frame([], sql`${this.#from}${this.#where(last)}`);
  }

  /** One row for each group. `isOrdered` adds ORDER BY and LIMIT. */
  groups(hasHaving: boolean, isOrdered: boolean): Frame {
    const { group, having, order, limit } = this.#block;
    const filter = hasHaving ? optional(having) : [];
    const head = this.#keptItems([...group, ...(isOrdered ? order : [])], filter);
    const conditions = filter.map((span) => this.#context.text.of(span));
    const tail = sql`${this.#from}${this.#where(this.#withCalls)}${this.#groupBy()}${clause('HAVING', conditions)}`;
    const frame = this.#frame(head, sql`${tail}${this.#windows()}${isOrdered ? this.#orderBy() : []}`);
    return isOrdered && limit && !this.#isWider ? { ...frame, limit: this.#context.source.text(limit) } : frame;
  }

  #makeProbes(): Probe[] {
    const own = (frame: Frame): Probe => ({ frame, isOwnScope: true, takesOnlyColumns: false });
    const probes = [own(this.#frame([], sql`${this.#from}${this.#windows()}`))];
    if (this.#block.group.length > 0) {
      const tail = sql`${this.#from}${this.#groupBy()}${this.#windows()}`;
      probes.push(own(this.#frame(this.#keptItems(this.#block.group), tail)));
    }
    // A column keeps its type, as an ENUM does, only where it stands alone.
    for (const { from } of this.#scope.outer)
      probes.push({ frame: this.#frame([], from), isOwnScope: false, takesOnlyColumns: true });
    let [head, tail]: Sql[] = [[], sql`${this.#from}${this.#windows()}`];
    for (const { from } of this.#scope.outer) {
      [head, tail] = [sql`(SELECT ${head!}`, sql`${tail!})${from}`];
      probes.push({ frame: this.#frame(head, tail), isOwnScope: false, takesOnlyColumns: false });
    }
    // In ON, a name is not ambiguous because a later table has it too.
    return [...probes, ...this.tables.map(own)];
  }

  #frame(items: Sql, tail: Sql): Frame {
    const { text } = this.#context;
    const withs = this.#scope.withs
      .filter(({ tables }) => tables.length > 0)
      .map(({ isRecursive, tables }) => {
        const list = tables.map((table) => text.of(table));
        return sql`WITH ${isRecursive ? 'RECURSIVE ' : ''}${join(list, ', ')} `;
      });
    const end = withs.slice(1).reduce((closers, _, index) => `${closers}) AS rowhook_w${index}`, '');
    return { head: sql`${join(withs, 'SELECT * FROM (')}SELECT ${items}`, tail, limit: '', end };
  }

  /** The select list as far as the terms and spans refer to it, with a comma at its end. */
  #keptItems(terms: readonly Term[], others: readonly Span[] = []): Sql {
    const context = this.#context;
    const kept = referencedItems(context, this.#block, terms, others);
    const last = this.#block.items.findLastIndex((item) => kept.has(item));
    const items = this.#block.items.slice(0, last + 1).map((item): string | Sql => {
      if (isStar(context.source, item)) return context.text.of(item);
      return kept.has(item) ? sql`${context.text.of(item)} AS ${quoteName(itemName(context, item))}` : '0';
    });
    // Without GROUP BY, only an aggregate makes one row of all.
    if (this.#block.group.length === 0 && this.isGrouped) items.push('COUNT(*)');
    return items.length > 0 ? sql`${join(items, ', ')}, ` : [];
  }

  #where(withCalls: readonly Expression[]): Sql {
    return clause('WHERE', [...this.#plain, ...withCalls.map((span) => this.#context.text.of(span))], ' AND ');
  }

  #groupBy(): Sql {
    const { group, hasRollup } = this.#block;
    return sql`${clause('GROUP BY', this.#terms(group))}${hasRollup ? ' WITH ROLLUP' : ''}`;
  }

  #windows(): Sql {
    const { windows } = this.#block;
    return windows ? sql` WINDOW ${this.#context.text.of(windows)}` : [];
  }

  #orderBy(): Sql {
    return clause('ORDER BY', this.#terms(this.#block.order));
  }

  #terms(terms: readonly Term[]): Sql[] {
    return terms.map((term) => sql`${this.#context.text.of(term)}${term.isDescending ? ' DESC' : ''}`);
  }
}
