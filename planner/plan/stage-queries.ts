// The two kinds of nested query whose rows are handed back to the database, since no lookup can stand for them.
import type { Span } from '../syntax/source.js';
import { isUnrepeatable } from '../syntax/traits.js';
import type { CommonTable, Query, With } from '../syntax/tree.js';
import type { Context } from './context.js';
import { childrenOf, type Node } from './walk.js';

/**
 * Stages each query with a PROCEDURE clause, but for `answer`. Also each derived table that makes values such as UUID()
 * for calls outside it, since a second run would give other values.
 */
export function stageQueries(context: Context, nodes: readonly Node[], common: With | undefined, answer?: Query): void {
  const { source } = context;
  const visit = (node: Node, visible: readonly With[], isTable: boolean): void => {
    if (node.kind === 'query' && node !== answer) {
      const feedsCalls = (): boolean =>
        source.some(node, (_, at) => isUnrepeatable(source, at)) &&
        [...source.calls.keys()].some((at) => !isWithin(at, node));
      if (node.procedures.length > 0 || (isTable && feedsCalls())) {
        stage(context, node, visible);
        return;
      }
    }
    const own = node.kind === 'query' ? node.with : undefined;
    const derived = node.kind === 'block' ? (node.from?.parts ?? []) : [];
    const tables = new Set<Node | undefined>([
      ...derived.map((part) => (part.kind === 'derived' && !part.isLateral ? part.query : undefined)),
      ...(own?.isRecursive === false ? own.tables.map(({ query }) => query) : []),
    ]);
    for (const child of childrenOf(node)) visit(child, own ? [...visible, own] : visible, tables.has(child));
  };
  for (const node of nodes) visit(node, common ? [common] : [], false);
}

function stage(context: Context, query: Query, visible: readonly With[]): void {
  const { source, text, steps } = context;
  const into = query.terms.flatMap((term) => (term.kind === 'block' ? (term.into ?? []) : []))[0];
  const start = query.with ? query.with.tables.at(-1)!.end : query.start;
  const body = into
    ? [
        { start, end: into.start },
        { start: into.end, end: query.end },
      ]
    : [{ start, end: query.end }];
  const earlier = visible.flatMap(({ tables }) => tables).filter(({ end }) => end <= query.start);
  const tables = [...neededTables(context, earlier, query), ...(query.with?.tables ?? [])];
  const isRecursive = [...visible, query.with].some((common) => common?.isRecursive);
  const prefix =
    tables.length > 0 ? `WITH ${isRecursive ? 'RECURSIVE ' : ''}${tables.map((t) => source.text(t)).join(', ')} ` : '';
  const index = steps.length;
  steps.push({ kind: 'stage', plan: context.planQuery(prefix + body.map((span) => source.text(span)).join(' ')) });
  context.settled.add(query);
  text.add({ ...query, make: () => [{ kind: 'staged', index }, into ? ` ${source.text(into)}` : ''] });
}

/** The common tables that the query names, directly or through others. Of two with one name, the later. */
function neededTables({ source }: Context, tables: readonly CommonTable[], query: Query): CommonTable[] {
  const needed: CommonTable[] = [];
  for (const table of tables.toReversed()) {
    const isSame = (name: string): boolean => name.toLowerCase() === table.name.toLowerCase();
    const isNamed = [query, ...needed].some((span) => source.some(span, (_, at) => isSame(source.tokens[at]!.value)));
    if (isNamed && ![...needed, ...(query.with?.tables ?? [])].some(({ name }) => isSame(name))) needed.unshift(table);
  }
  return needed;
}

function isWithin(index: number, { start, end }: Span): boolean {
  return start <= index && index < end;
}
