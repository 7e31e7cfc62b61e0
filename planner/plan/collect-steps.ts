// Walks a statement in the order in which a server evaluates it, and makes a step for each set of calls that can be
// collected together.
import { NO_CLAUSES } from '../syntax/read-query.js';
import type { Span } from '../syntax/source.js';
import type { Block, Call, CommonTable, Condition, Expression, Item, Query, With } from '../syntax/tree.js';
import { type Context, hasColumnsOutsideCalls, isSteady, type Level, type Scope, wholeCall } from './context.js';
import { Frames } from './frames.js';
import { itemName, namedItem, referencedItems } from './names.js';
import { type Aliases, OperandList } from './operands.js';
import { type Frame, type Guess, NO_FRAME, type Operand, type Site } from './plan.js';
import { callsThatMeetColumns, makeSite } from './sites.js';
import { sql } from './sql.js';
import { expressionsIn, optional } from './walk.js';

/** The phases after WHERE. Those of FROM and WHERE are the indexes of their first tokens, which are all lower. */
const PHASE = { group: 1e9, rows: 1e9 + 1, aggregates: 1e9 + 2, having: 1e9 + 3, windows: 1e9 + 4 };
const [ORDER, ITEMS] = [1e9 + 5, 1e9 + 6];

/** A call or a subquery that waits for its turn. */
interface Task {
  readonly part: Call | Query;
  readonly phase: number;
  /** The levels of other tasks that it holds. */
  readonly nesting: number;
  readonly root: Expression;
  readonly scope: Scope;
}

export function collectWith(context: Context, common: With | undefined, scope: Scope): Scope {
  if (!common) return scope;
  const { source } = context;
  const names = (table: Span, { name }: CommonTable): boolean =>
    source.some(
      { ...table, start: table.start + 1 },
      (_, at) => source.tokens[at]!.value.toLowerCase() === name.toLowerCase(),
    );
  const { tables } = common;
  // MariaDB 10.11 can crash on a query that reads only some of the tables that recur through each other.
  const isMutual =
    common.isRecursive && tables.some((table, index) => tables.slice(index + 1).some((later) => names(table, later)));
  const inner = { ...scope, isRecursive: scope.isRecursive || isMutual };
  tables.forEach((table, index) => {
    if (!table.query) return;
    const visible = common.isRecursive ? common : { ...common, tables: tables.slice(0, index) };
    const isRecursive = inner.isRecursive || (common.isRecursive && names(table, table));
    collectQuery(context, table.query, { ...scope, withs: [...scope.withs, visible], isRecursive, isTop: false });
  });
  return { ...inner, withs: [...scope.withs, common] };
}

export function collectQuery(context: Context, query: Query, outer: Scope): void {
  if (context.settled.has(query)) return;
  const scope = collectWith(context, query.with, outer);
  for (const term of query.terms) {
    if (term.kind === 'query') collectQuery(context, term, scope);
    else collectBlock(context, term, scope);
  }
  if (!query.order.some(({ parts }) => parts.length > 0)) return;
  const start = query.with ? query.with.tables.at(-1)!.end : query.start;
  const body = context.text.of({ start, end: query.order[0]!.start - 2 });
  const block = { ...NO_CLAUSES, start, end: query.end, items: [], order: query.order };
  // After a single SELECT in parentheses, ORDER BY sees its tables.
  let [first] = query.terms;
  while (first?.kind === 'query') [first] = first.terms;
  const around = { ...scope, outer: [levelOf(context, first!), ...scope.outer], isTop: false };
  new BlockSteps(context, around, { block, from: sql` FROM (${body}) AS rowhook_rows` }).add(true);
}

/** `isGuessable` is false where the rows are known only as they are written, as in ON DUPLICATE KEY UPDATE. */
export function collectBlock(context: Context, block: Block, scope: Scope, isGuessable = true): void {
  if (context.source.isMarked(block)) new BlockSteps(context, scope, levelOf(context, block)).add(isGuessable);
}

export function levelOf({ text }: Context, block: Block): Level {
  return { block, from: block.from ? sql` FROM ${text.of(block.from)}` : [] };
}

/** The keys of GROUP BY, each of which may be a column or an alias. */
export function groupKeys(context: Context, block: Block): Operand[] {
  const list = new OperandList(context, aliasesOf(context, [block], false));
  for (const term of block.group)
    list.add((context.source.isName(term.start) ? term : namedItem(context, block, term)) ?? term);
  return list.operands;
}

function aliasesOf(context: Context, blocks: readonly Block[], goFirst: boolean): Aliases {
  const items = blocks.toReversed().flatMap((block) => (block.isSelect ? block.items.toReversed() : []));
  const named = items.filter((item) => item.alias !== undefined || item.parts.length > 0);
  return {
    items: new Map(named.map((item): [string, Item] => [itemName(context, item).toLowerCase(), item])),
    goFirst,
  };
}

class BlockSteps {
  readonly #context: Context;
  readonly #scope: Scope;
  readonly #level: Level;
  readonly #block: Block;
  readonly #frames: Frames;
  readonly #tasks: Task[] = [];
  readonly #meetsColumns = new Set<number>();
  readonly #aliases = new Map<boolean, Aliases>();
  readonly #joins: Condition[] = [];
  readonly #isGrouped: boolean;
  readonly #hasWindows: boolean;

  constructor(context: Context, scope: Scope, level: Level) {
    this.#context = context;
    this.#scope = scope;
    this.#level = level;
    this.#block = level.block;
    this.#frames = new Frames(context, scope, level);
    this.#isGrouped = this.#frames.isGrouped;
    this.#hasWindows = this.#frames.hasWindows;
  }

  add(isGuessable: boolean): void {
    this.#findTasks();
    const sharing = this.#shareTwins();
    const tasks = this.#tasks.sort((a, b) => a.phase - b.phase || a.nesting - b.nesting);
    const batches = new Map<string, { readonly task: Task; readonly sites: Site[] }>();
    const flush = (): void => {
      for (const { task, sites } of batches.values()) this.#addStep(task, sites, isGuessable);
      batches.clear();
    };
    for (const [index, task] of tasks.entries()) {
      const { part, phase, nesting } = task;
      if (phase !== tasks[index - 1]?.phase || nesting !== tasks[index - 1]?.nesting) flush();
      if (part.kind === 'query') collectQuery(this.#context, part, task.scope);
      const twins = part.kind === 'call' && sharing.get(part);
      if (!twins) continue;
      const site = this.#site(task, twins);
      const alone = site.aggregate?.window || site.aggregate?.order.length ? part.start : '';
      const key = [site.isConstant, site.aggregate !== undefined, this.#mustBeReached(part, site), alone].join();
      if (!batches.has(key)) batches.set(key, { task, sites: [] });
      batches.get(key)!.sites.push(site);
    }
    flush();
  }

  #findTasks(): void {
    const context = this.#context;
    const block = this.#block;
    const beside = { ...this.#scope, isTop: false };
    for (const part of block.from?.parts ?? []) {
      if (part.kind === 'derived') {
        const scope = part.isLateral ? this.#innerScope() : beside;
        this.#tasks.push({
          part: part.query,
          phase: part.query.start,
          nesting: 0,
          root: { ...part.query, parts: [] },
          scope,
        });
      } else if (part.kind === 'function') this.#gather(part.args, part.args.start);
      else {
        this.#joins.push(part.condition);
        for (const conjunct of part.condition.conjuncts) this.#gather(conjunct, conjunct.start);
      }
    }
    for (const conjunct of block.where?.conjuncts ?? []) this.#gather(conjunct, conjunct.start);
    for (const term of block.group) this.#gather(term, PHASE.group);
    for (const conjunct of block.having?.conjuncts ?? []) this.#gather(conjunct, PHASE.having);
    for (const windows of optional(block.windows)) this.#gather(windows, PHASE.having);
    for (const term of block.order) this.#gather(term, ORDER);
    const inGroup = referencedItems(context, block, block.group);
    const inHaving = referencedItems(context, block, [], optional(block.having));
    const inOrder = referencedItems(context, block, block.order);
    for (const item of block.items) {
      const later = inHaving.has(item) ? PHASE.having : inOrder.has(item) ? ORDER : ITEMS;
      // `SELECT f(SUM(a)) AS a … GROUP BY a` groups by the column.
      const isKey = inGroup.has(item) && block.group.some((term) => namedItem(context, block, term) === item);
      this.#gather(item, isKey && !this.#frames.aggregates(item) ? PHASE.group : later);
    }
  }

  #gather(root: Expression, phase: number): void {
    if (root.parts.length === 0) return;
    callsThatMeetColumns(this.#context, root, this.#meetsColumns);
    this.#gatherParts(root, root, phase);
  }

  /** Gives the latest phase and the deepest nesting of what the expression holds. */
  #gatherParts(expression: Expression, root: Expression, outerPhase: number): { phase: number; nesting: number } {
    const latest = { phase: 0, nesting: 0 };
    for (const part of expression.parts) {
      const { phase, nesting } = this.#gatherPart(part, root, outerPhase, false);
      latest.phase = Math.max(latest.phase, phase);
      latest.nesting = Math.max(latest.nesting, nesting);
    }
    return latest;
  }

  #gatherPart(
    part: Call | Query,
    root: Expression,
    outerPhase: number,
    isFused: boolean,
  ): { phase: number; nesting: number } {
    const context = this.#context;
    let [phase, nesting] = [outerPhase, 0];
    if (part.kind === 'call') {
      const isAggregate = part.routine.kind === 'aggregate';
      if (part.isInAggregate) phase = Math.min(phase, PHASE.rows);
      if (isAggregate) phase = part.over ? PHASE.windows : PHASE.aggregates;
      const inner = isAggregate ? phase - 1 : phase;
      const fuses = !part.isDistinct && !part.routine.comparesAsDatabase;
      for (const expression of expressionsIn(part)) {
        const call = fuses && part.args.includes(expression as never) ? wholeCall(context, expression) : undefined;
        const held =
          call?.routine.kind === 'function'
            ? this.#gatherPart(call, root, inner, true)
            : this.#gatherParts(expression, root, inner);
        phase = Math.max(phase, held.phase);
        nesting = Math.max(nesting, held.nesting);
      }
    }
    if (isFused || context.settled.has(part)) return { phase, nesting };
    this.#tasks.push({ part, phase, nesting, root, scope: part.kind === 'query' ? this.#innerScope() : this.#scope });
    return { phase, nesting: nesting + 1 };
  }

  #innerScope(): Scope {
    return { ...this.#scope, outer: [this.#level, ...this.#scope.outer], isTop: false };
  }

  /**
   * For the first of the calls that share their answers, all of them. A call that is repeated in GROUP BY or ORDER BY is
   * one value to the server, which knows it by its text.
   */
  #shareTwins(): Map<Call, Call[]> {
    const { source } = this.#context;
    const bySpelling = new Map<string, Task[]>();
    for (const task of this.#tasks.toSorted((a, b) => a.phase - b.phase)) {
      if (task.part.kind !== 'call') continue;
      // Only after WHERE can a name be an alias.
      const key = `${task.phase >= PHASE.group} ${source.spelling(task.part)}`;
      if (!bySpelling.has(key)) bySpelling.set(key, []);
      bySpelling.get(key)!.push(task);
    }
    const terms = new Set<Span>([...this.#block.group, ...this.#block.order]);
    const sharing = new Map<Call, Call[]>();
    for (const tasks of bySpelling.values()) {
      const calls = tasks.map(({ part }) => part as Call);
      const isPure = !source.some(calls[0]!, (_, at) => source.calls.get(at)?.routine.deterministic === false);
      const isOneValue = calls[0]!.routine.kind === 'aggregate' || tasks.some(({ root }) => terms.has(root));
      const shares = isOneValue || (isPure && isSteady(this.#context, calls[0]!));
      if (shares && !this.#mayMeanDifferentThings(tasks)) sharing.set(calls[0]!, calls);
      else for (const call of calls) sharing.set(call, [call]);
    }
    return sharing;
  }

  /** In `SELECT f(a) AS a … HAVING f(a)` the second `a` is the alias. */
  #mayMeanDifferentThings(tasks: readonly Task[]): boolean {
    const inHaving = tasks.filter((task) => this.#isInHaving(task));
    if (inHaving.length === 0 || inHaving.length === tasks.length || this.#frames.aggregates(tasks[0]!.part))
      return false;
    const named = referencedItems(this.#context, this.#block, [], [inHaving[0]!.part]);
    return [...named].some(({ alias }) => alias !== undefined);
  }

  #isInHaving({ root }: Task): boolean {
    const { having } = this.#block;
    return having !== undefined && root.start >= having.start && root.end <= having.end;
  }

  #site(task: Task, twins: readonly Call[]): Site {
    const { phase, nesting } = task;
    const call = twins[0]!;
    const goFirst = this.#isInHaving(task) && !call.isInAggregate && call.routine.kind !== 'aggregate';
    const blocks = [this.#level, ...this.#scope.outer].map(({ block }) => block);
    if (!this.#aliases.has(goFirst)) this.#aliases.set(goFirst, aliasesOf(this.#context, blocks, goFirst));
    return makeSite(this.#context, twins, {
      ...{ block: this.#block, scope: this.#scope, aliases: this.#aliases.get(goFirst)!, nesting },
      isAfterGrouping: phase > PHASE.rows && (this.#isGrouped || this.#hasWindows),
      meetsColumns: twins.some(({ start }) => this.#meetsColumns.has(start)),
    });
  }

  /** A function with state or effects must not run for a branch that is not taken, so no guess may supply it. */
  #mustBeReached(call: Call, site: Site): boolean {
    return call.isConditional && !site.isDeterministic && !site.aggregate;
  }

  #addStep(task: Task, sites: readonly Site[], isGuessable: boolean): void {
    const site = sites[0]!;
    if (site.isConstant) {
      const probes = [{ frame: NO_FRAME, isOwnScope: true, takesOnlyColumns: false }];
      const guess = { kind: 'rows', frame: NO_FRAME, tables: [], mayStopEarly: false } as const;
      this.#context.steps.push({ kind: 'collect', sites, probes, guess });
      return;
    }
    const canGuess = isGuessable && !this.#scope.isRecursive && !this.#mustBeReached(task.part as Call, site);
    const guess = canGuess ? this.#guess(task, site) : undefined;
    this.#context.steps.push({ kind: 'collect', sites, probes: this.#frames.probes, guess });
  }

  #guess({ phase, root }: Task, { aggregate }: Site): Guess {
    const context = this.#context;
    const block = this.#block;
    const frames = this.#frames;
    const rows = (frame: Frame, tables: readonly Frame[] = [], mayStopEarly = false): Guess => {
      return { kind: 'rows', frame, tables, mayStopEarly };
    };
    if (aggregate?.window) return { kind: 'window', frame: frames.groups(true, false) };
    if (aggregate)
      return { kind: 'groups', frame: frames.rows, keys: groupKeys(context, block), hasRollup: block.hasRollup };
    const keepsRows =
      !this.#isGrouped && !this.#hasWindows && !block.options.some((word) => /DISTINCT|FOUND/.test(word));
    const isSortable = (): boolean => block.order.every((term) => isSteady(context, term));
    if (phase < (block.from?.end ?? 0) && phase >= block.from!.start) {
      const isJoin = this.#joins.some(({ start, end }) => start <= phase && phase < end);
      return isJoin ? rows(frames.beforeJoin(phase, this.#joins), frames.tables) : rows(NO_FRAME, frames.tables);
    }
    if (phase < PHASE.group) {
      const sortsByCalls = [...block.order, ...referencedItems(context, block, block.order)].some(
        (e) => e.parts.length > 0,
      );
      const mayStopEarly = block.limit !== undefined && keepsRows && !sortsByCalls && isSortable();
      const tables = hasColumnsOutsideCalls(context, root) ? frames.tables : [];
      return rows(frames.beforeConjunct(root, mayStopEarly), tables, mayStopEarly);
    }
    if (phase <= PHASE.rows) return rows(frames.rows);
    const hasHaving = phase > PHASE.having && (this.#hasWindows || !this.#isGrouped);
    return rows(frames.groups(hasHaving, phase === ITEMS && keepsRows && isSortable()));
  }
}
