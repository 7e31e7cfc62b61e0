// Queries and expressions hold each other, so one file reads both. It checks no syntax but that of rowhook's own calls
// and clauses: the server sees all the rest, and reports its faults.
import { sqlError } from '../../core/errors.js';
import { clausesOf, conjunctsOf, isSetOperator, readProcedures } from './clauses.js';
import { type CallName, isProcedureClause, type MarkedSource } from './find-calls.js';
import type { Span } from './source.js';
import { splitFrom } from './split-from.js';
import { aliasStart, columnName, isAggregateCall } from './traits.js';
import type { Argument, Block, Call, Condition, Expression, From, FromPart, Item, Query, Term, With } from './tree.js';

const OPTION = /^(?:ALL|DISTINCT|DISTINCTROW|UNIQUE|HIGH_PRIORITY|STRAIGHT_JOIN|SQL_\w+_(?:RESULT|ROWS)|SQL_\w*CACHE)$/;
/** What follows one of these may not be evaluated. */
const BRANCHES = new Set(['AND', 'OR', '&&', '||', 'THEN', 'ELSE']);
const CHOOSES_ARGUMENT = new Set(['IF', 'IFNULL', 'COALESCE', 'ELT', 'NVL', 'NVL2']);

type Place = Pick<Call, 'isConditional' | 'isInAggregate'>;
const PLAIN: Place = { isConditional: false, isInAggregate: false };

export const NO_CLAUSES: Omit<Block, keyof Span | 'items'> = {
  ...{ kind: 'block', isSelect: false, options: [], from: undefined, where: undefined, group: [], hasRollup: false },
  ...{ having: undefined, windows: undefined, order: [], limit: undefined, lock: undefined, into: undefined },
};

export function readQuery(source: MarkedSource, span: Span): Query {
  const { with: common, end: start } = readWith(source, span);
  const end = source.find({ start, end: span.end }, (_, index) => isProcedureClause(source, index));
  const { procedures, end: rest } = readProcedures(source, { start: end, end: span.end });
  if (start >= end) throw source.syntaxError(Math.min(start, span.end), 'a query');
  const spans = source.split({ start, end }, (_, index) => isSetOperator(source, index));
  let order: readonly Term[] = [];
  const terms = spans.map((whole, index): Block | Query => {
    const first = whole.start + Number(index > 0 && ['ALL', 'DISTINCT'].includes(source.keyword(whole.start)));
    const term = { start: first, end: whole.end };
    if (source.keyword(first) === '(') {
      order = readClauses(source, { start: source.after(first), end: term.end }).order;
      return source.nested(() => readQuery(source, source.inside(first)));
    }
    const block = readBlock(source, term);
    if (spans.length === 1) {
      const { lock = block.lock, into = block.into } = readClauses(source, { start: rest, end: span.end });
      return { ...block, lock, into };
    }
    order = block.order;
    return { ...block, order: [], limit: undefined };
  });
  return { kind: 'query', ...span, with: common, terms, order, procedures };
}

export function readWith(source: MarkedSource, span: Span): { with: With | undefined; end: number } {
  if (source.keyword(span.start) !== 'WITH') return { with: undefined, end: span.start };
  const isRecursive = source.keyword(span.start + 1) === 'RECURSIVE';
  const tables: With['tables'][number][] = [];
  let end = span.start + Number(isRecursive);
  do {
    const start = end + 1;
    const open = source.find({ start, end: span.end }, (word) => word === 'AS') + 1;
    if (source.keyword(open) !== '(') throw source.syntaxError(Math.min(open, span.end), 'AS and a query');
    end = source.after(open);
    if (source.keyword(end) === 'CYCLE') end = source.find({ start: end, end: span.end }, (w) => w === 'RESTRICT') + 1;
    tables.push({ start, end, name: source.tokens[start]!.value, query: readSubquery(source, open) });
  } while (source.keyword(end) === ',');
  return { with: { isRecursive, tables }, end };
}

function readSubquery(source: MarkedSource, open: number): Query | undefined {
  const inside = source.inside(open);
  return source.isMarked(inside) ? source.nested(() => readQuery(source, inside)) : undefined;
}

function readBlock(source: MarkedSource, span: Span): Block {
  let start = span.start + 1;
  const options: string[] = [];
  while (OPTION.test(source.keyword(start))) options.push(source.keyword(start++));
  const { head, ...clauses } = readClauses(source, { start, end: span.end });
  if (source.keyword(span.start) === 'TABLE') return { ...clauses, ...span, items: [], from: readFrom(source, head) };
  if (source.keyword(span.start) !== 'SELECT') return { ...clauses, ...span, items: [readValue(source, head)] };
  return { ...clauses, ...span, isSelect: true, options, items: readItems(source, head) };
}

export function readItems(source: MarkedSource, span: Span): Item[] {
  return source.split(span).map((item) => {
    const end = aliasStart(source, item);
    const alias = end < item.end ? source.tokens[item.end - 1]!.value : undefined;
    return { ...readExpression(source, { start: item.start, end }), alias, aliasEnd: item.end };
  });
}

export function readValue(source: MarkedSource, span: Span): Item {
  return { ...readExpression(source, span), alias: undefined, aliasEnd: span.end };
}

/** The clauses from FROM on. `head` is what stands before the first of them. */
export function readClauses(source: MarkedSource, span: Span): typeof NO_CLAUSES & { readonly head: Span } {
  const { head, from, where, group, hasRollup, having, windows, order, limit, lock, into } = clausesOf(source, span);
  return {
    ...{ ...NO_CLAUSES, head, hasRollup, limit, lock, into },
    from: from && readFrom(source, from),
    where: where && readCondition(source, where),
    group: group ? readTerms(source, group) : [],
    having: having && readCondition(source, having),
    windows: windows && readExpression(source, windows),
    order: order ? readTerms(source, order) : [],
  };
}

export function readFrom(source: MarkedSource, span: Span): From {
  const { tables, pieces } = splitFrom(source, span);
  const parts = pieces.flatMap((piece): FromPart[] => {
    if (piece.kind === 'on') return [{ kind: 'on', condition: readCondition(source, piece.span) }];
    if (piece.kind === 'function') return [{ kind: 'function', args: readExpression(source, piece.span) }];
    const query = readSubquery(source, piece.span.start - 1);
    return query ? [{ kind: 'derived', query, isLateral: source.keyword(piece.span.start - 2) === 'LATERAL' }] : [];
  });
  return { ...span, tables, parts };
}

function readCondition(source: MarkedSource, span: Span): Condition {
  const inner = source.unwrap(span);
  return { ...inner, conjuncts: conjunctsOf(source, inner).map((conjunct) => readExpression(source, conjunct)) };
}

export function readTerms(source: MarkedSource, span: Span, place = PLAIN): Term[] {
  return source.split(span).map(({ start, end }) => {
    const last = source.keyword(end - 1);
    const value = { start, end: end - Number(last === 'ASC' || last === 'DESC') };
    return { ...readExpression(source, value, place), isDescending: last === 'DESC' };
  });
}

function readExpression(source: MarkedSource, span: Span, place = PLAIN): Expression {
  const parts: (Call | Query)[] = [];
  addParts(source, span, place, parts);
  return { start: span.start, end: span.end, parts };
}

function addParts(source: MarkedSource, span: Span, outer: Place, parts: (Call | Query)[]): void {
  if (!source.isMarked(span)) return;
  const chooses = source.keyword(span.start - 1) === '(' && CHOOSES_ARGUMENT.has(source.keyword(span.start - 2));
  let place = outer;
  for (let index = span.start; index < span.end; index = source.after(index)) {
    const word = source.keyword(index);
    const name = source.calls.get(index);
    if (name) {
      const call = source.nested(() => readCall(source, index, name, place));
      parts.push(call);
      index = call.end - 1;
    } else if (word === '(' && source.isMarked(source.inside(index))) {
      const open = index;
      const inner = isAggregateCall(source, open - 1) ? { ...place, isInAggregate: true } : place;
      if (source.opensQuery(open)) parts.push(readSubquery(source, open)!);
      else source.nested(() => addParts(source, source.inside(open), inner, parts));
    } else if (BRANCHES.has(word) || (chooses && word === ',')) place = { ...outer, isConditional: true };
  }
}

function readCall(source: MarkedSource, start: number, { routine, open }: CallName, place: Place): Call {
  const inside = source.inside(open);
  if (source.keyword(inside.end) !== ')') throw source.syntaxError(inside.end, ')');
  const isAggregate = routine.kind === 'aggregate';
  const hasWindow = source.keyword(inside.end + 1) === 'OVER';
  if (hasWindow && !isAggregate) throw source.syntaxError(inside.end + 1, 'an aggregate before OVER');
  const end = hasWindow ? source.after(inside.end + 2) : inside.end + 1;
  const isDistinct = isAggregate && source.keyword(inside.start) === 'DISTINCT';
  const orderAt = isAggregate ? source.find(inside, (word) => word === 'ORDER') : inside.end;
  // An aggregate sees all rows, whichever branch it stands in.
  const inner = isAggregate ? { isConditional: false, isInAggregate: !hasWindow } : place;
  const args = source
    .split({ start: inside.start + Number(isDistinct), end: orderAt })
    .map((span) => readArgument(source, span, inner));
  const expected = routine.parameters?.length ?? args.length;
  if (args.length !== expected) {
    const counts = `expected ${expected}, got ${args.length}`;
    throw sqlError('functionArgumentCount', `Incorrect number of arguments for FUNCTION ${routine.name}; ${counts}`);
  }
  const order = readTerms(source, { start: orderAt + 2, end: inside.end }, inner);
  const over = hasWindow ? readExpression(source, { start: inside.end + 2, end }) : undefined;
  return { kind: 'call', start, end, routine, args, isDistinct, order, over, ...place };
}

function readArgument(source: MarkedSource, span: Span, place: Place): Argument {
  if (span.start === span.end || ['*', 'DISTINCT'].includes(source.keyword(span.start)))
    throw source.syntaxError(span.start, 'an argument');
  const value = { start: span.start, end: aliasStart(source, span) };
  const alias = value.end < span.end ? source.tokens[span.end - 1]!.value : undefined;
  const label = alias ?? columnName(source, source.unwrap(value)) ?? source.text(value);
  return { ...readExpression(source, value, place), label };
}
