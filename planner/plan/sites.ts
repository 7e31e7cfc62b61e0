import { notSupported } from '../../core/errors.js';
import type { Span } from '../syntax/source.js';
import type { Block, Call } from '../syntax/tree.js';
import { type Context, hasColumnsOutsideCalls, isVolatile, type Scope } from './context.js';
import { namedItem } from './names.js';
import { type Aliases, isDeterministic, OperandList } from './operands.js';
import type { AggregateUse, Site, Window } from './plan.js';

/** A lookup repeats its key, so nested ones grow twofold with each level unless the key is bound. */
const MAX_UNBOUND_NESTING = 2;
const COMPARISONS = new Set(['=', '<=>', '<>', '!=', '<', '>', '<=', '>=', 'LIKE', 'REGEXP', 'RLIKE', 'IN', 'BETWEEN']);
const SEPARATORS = new Set([',', 'OR', 'XOR', 'AND', '&&', 'THEN', 'ELSE']);

const PRINTS_ALL = /^(?:CONCAT(?:_WS)?|GROUP_CONCAT|REPLACE)$/;
const PRINTS_FIRST = /^(?:(?:CHAR_)?LENGTH|LEFT|RIGHT|[LR]PAD|SUBSTR\w*|MD5)$/;

export interface SitePlace {
  readonly block: Block;
  readonly scope: Scope;
  readonly aliases: Aliases;
  /** How many levels of other lookups its arguments hold. */
  readonly nesting: number;
  /** Its arguments are evaluated for groups or windows, where MariaDB reads a variable at another time than it sets it. */
  readonly isAfterGrouping: boolean;
  readonly meetsColumns: boolean;
}

/** `calls` are spelled alike, and share their answers. */
export function makeSite(context: Context, calls: readonly Call[], place: SitePlace): Site {
  const { source } = context;
  const call = calls[0]!;
  const list = new OperandList(context, place.aliases);
  const computation = list.computation(call);
  const aggregate = call.routine.kind === 'aggregate' ? aggregateUse(context, call, place.block, list) : undefined;
  const hasVolatile = list.operands.some((operand) => operand.isVolatile);
  if (hasVolatile) {
    for (const span of [...call.args, ...call.order]) if (isVolatile(context, span)) list.addWitnesses(span, false);
  }
  // Two groups may have the same values in another order, and an aggregate may care.
  const groupKeys = aggregate && !aggregate.window ? place.block.group : [];
  for (const term of groupKeys) list.addWitnesses(namedItem(context, place.block, term) ?? term, true);
  const { operands } = list;
  const deterministic = isDeterministic(computation) && !hasVolatile;
  const runsOnce = place.scope.isTop && !place.block.from && !call.isConditional;
  const assigns = source.some(call, (word) => word === ':=');
  if (assigns && !hasVolatile && place.isAfterGrouping && !aggregate)
    throw notSupported(`':=' in the argument of '${call.routine.name}' here`, 'assign it in a derived table');
  return {
    ...{ at: calls.map(({ start }) => start), text: source.text(call), computation, operands, aggregate },
    isDeterministic: deterministic,
    isConstant: !aggregate && (deterministic || runsOnce) && operands.every((operand) => operand.isConstant),
    bindsKey: !aggregate && !place.isAfterGrouping && (assigns || place.nesting > MAX_UNBOUND_NESTING),
    countsEvaluations: !aggregate && !deterministic && place.scope.isRecursive,
    meetsColumns: place.meetsColumns,
    printedAt: calls.filter((each) => isPrinted(context, each)).map(({ start }) => start),
  };
}

function isPrinted({ source }: Context, { start, end }: Call): boolean {
  const [before, after] = [source.keyword(start - 1), source.keyword(end)];
  if (after === 'LIKE' || (after === 'AS' && ['CHAR', 'BINARY'].includes(source.keyword(end + 1)))) return true;
  if (!['(', ','].includes(before) || ![')', ',', 'ORDER', 'SEPARATOR'].includes(after)) return false;
  const name = source.keyword(source.opener(start) - 1);
  return PRINTS_ALL.test(name) || (before === '(' && PRINTS_FIRST.test(name));
}

function aggregateUse(context: Context, call: Call, block: Block, list: OperandList): AggregateUse {
  if (call.over && (call.isDistinct || call.order.length > 0))
    throw notSupported(`DISTINCT or ORDER BY in '${call.routine.name}' with OVER`, 'sort in the window');
  return {
    isDistinct: call.isDistinct,
    order: call.order.map((term) => ({ index: list.add(term), isDescending: term.isDescending })),
    window: call.over && windowOf(context, readWindow(context, call.over, block, 0), list),
  };
}

interface WindowSpans {
  readonly partition: Span;
  readonly order: Span;
  readonly frame: Span;
}

function windowOf({ source, text }: Context, { partition, order, frame }: WindowSpans, list: OperandList): Window {
  // Two frames may have the same values in another order.
  list.addWitnesses(order, false);
  return { partition: text.of(partition), order: text.of(order), frame: source.text(frame) };
}

/** A window with the parts that it takes from a named one. `span` is a name, or a definition in parentheses. */
function readWindow(context: Context, span: Span, block: Block, depth: number): WindowSpans {
  const { source } = context;
  const inside = source.keyword(span.start) === '(' ? source.inside(span.start) : span;
  const at = (...words: string[]): number => source.find(inside, (word) => words.includes(word));
  const [partition, order, frame] = [at('PARTITION'), at('ORDER'), at('ROWS', 'RANGE')];
  const part = (start: number, end: number): Span => ({ start: start + 2, end });
  const own = {
    partition: part(partition, Math.min(order, frame)),
    order: part(order, frame),
    frame: { start: frame, end: inside.end },
  };
  if (Math.min(partition, order, frame) === inside.start) return own;
  const name = source.tokens[inside.start]!.value;
  const named = block.windows ? source.split(block.windows) : [];
  const definition = named.find(({ start }) => source.tokens[start]!.value.toLowerCase() === name.toLowerCase());
  if (!definition || depth > named.length) throw source.syntaxError(inside.start, "a window's name");
  const base = readWindow(context, { start: definition.start + 2, end: definition.end }, block, depth + 1);
  return { ...base, ...(order < inside.end && { order: own.order }), ...(frame < inside.end && { frame: own.frame }) };
}

/** The first tokens of the calls that are compared with a column, or, outside any comparison, stand beside one. */
export function callsThatMeetColumns(context: Context, root: Span, found: Set<number>): void {
  const { source } = context;
  const visit = (span: Span, inherited: boolean): void => {
    let betweens = 0;
    const parts = source.split(span, (word) => {
      if (word === 'BETWEEN') betweens++;
      return SEPARATORS.has(word) && !(word === 'AND' && betweens > 0 && betweens-- > 0);
    });
    for (const part of parts.filter((span) => source.isMarked(span))) {
      const compares = source.find(part, (word) => COMPARISONS.has(word)) < part.end;
      const meets = compares ? hasColumnsOutsideCalls(context, part) : inherited;
      for (let at = part.start; at < part.end; at = source.after(at)) {
        if (meets && source.calls.has(at)) found.add(at);
        if (source.keyword(at) === '(' && !source.opensQuery(at)) visit(source.inside(at), meets);
      }
    }
  };
  if (source.isMarked(root)) visit(root, hasColumnsOutsideCalls(context, root));
}
