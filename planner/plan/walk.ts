import type { Block, Call, Expression, Query, Statement } from '../syntax/tree.js';

export type Node = Query | Block | Call;

/** The expressions of a block that are outside its FROM. */
export function expressionsOf(block: Block): Expression[] {
  const { items, where, group, having, windows, order } = block;
  return [
    ...items,
    ...(where?.conjuncts ?? []),
    ...group,
    ...(having?.conjuncts ?? []),
    ...optional(windows),
    ...order,
  ];
}

export function expressionsIn(call: Call): Expression[] {
  return [...call.args, ...call.order, ...optional(call.over)];
}

export function childrenOf(node: Node): Node[] {
  const partsOf = (expressions: readonly Expression[]): Node[] => expressions.flatMap(({ parts }) => parts);
  if (node.kind === 'call') return partsOf(expressionsIn(node));
  if (node.kind === 'query')
    return [
      ...(node.with?.tables ?? []).flatMap(({ query }) => optional(query)),
      ...node.terms,
      ...partsOf(node.order),
    ];
  const inFrom = (node.from?.parts ?? []).flatMap((part): Node[] => {
    if (part.kind === 'derived') return [part.query];
    return partsOf(part.kind === 'on' ? part.condition.conjuncts : [part.args]);
  });
  return [...inFrom, ...partsOf(expressionsOf(node))];
}

export function rootsOf(statement: Statement): Node[] {
  switch (statement.kind) {
    case 'query':
      return [statement.query];
    case 'values':
      return [statement.block];
    case 'change': {
      const common = (statement.with?.tables ?? []).flatMap(({ query }) => optional(query));
      return [...common, statement.block, ...optional(statement.returning)];
    }
    default:
      return [statement.rows, ...optional(statement.updates), ...optional(statement.returning)];
  }
}

/** All nodes, each before those that it holds. */
export function* descend(nodes: readonly Node[]): Generator<Node> {
  const waiting = nodes.toReversed();
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    yield node;
    for (const child of childrenOf(node).reverse()) waiting.push(child);
  }
}

export function optional<T>(value: T | undefined): T[] {
  return value === undefined ? [] : [value];
}
