import { notSupported, sqlError } from '../../../core/errors.js';
import { tokenize } from '../../../core/sql/lexer.js';
import { contains, findAll, makeNode, mapChildren, type Node, rewriter, textOf, unwrap } from '../syntax/node.js';
import { replaceTermValue, termValue } from './block.js';
import { isAnyAggregate } from './traits.js';

export interface Item {
  readonly value: Node;
  readonly name: string;
}

interface Clauses {
  readonly keys: readonly Node[];
  readonly having: readonly Node[];
  readonly order: readonly Node[];
}

/**
 * Makes aliases and positions point at the nodes that they stand for, and does the same for a call that repeats one of
 * GROUP BY. Such a node is then computed once. `isColumn` tells whether the tables have a column of that name.
 */
export async function resolveReferences(
  written: readonly Item[],
  isColumn: (name: string) => Promise<boolean>,
  clauses: Clauses,
): Promise<Clauses & { readonly items: readonly Node[] }> {
  const shadowed = new Set<string>();
  const frames = findAll(
    written.map((item) => item.value),
    isFrame,
  );
  for (const { name } of findAll([...clauses.keys, ...clauses.having, ...clauses.order, ...frames], isBareName)) {
    const item = written.find((candidate) => sameName(candidate.name, name));
    const isRenamed = item && !(unwrap(item.value).kind === 'column' && sameName(unwrap(item.value).name, name));
    if (isRenamed && !shadowed.has(name.toLowerCase()) && (await isColumn(name))) shadowed.add(name.toLowerCase());
  }
  const isShadowed = (name: string): boolean => shadowed.has(name.toLowerCase());

  const keys = clauses.keys.map((key) => {
    const position = itemAt(written, key, 'group statement');
    return position ? replaceTermValue(key, reference(position)) : withAliases(key, written, isShadowed, isShadowed);
  });
  const keyValues = keys.map(termValue);
  const shareKeys = sharer(keyValues);
  const items = withAliasesInWindows(
    written.map(({ value, name }) => ({ name, value: shareKeys(value) })),
    isShadowed,
  );
  const isGroupedColumn = (name: string): boolean =>
    keyValues.some((key) => key.kind === 'column' && sameName(key.name, name));
  const having = clauses.having.map((condition) =>
    withAliases(shareKeys(condition), items, isGroupedColumn, isShadowed),
  );
  const order = clauses.order.map((sortKey) => {
    const value = withoutPlus(sortKey.children[0]!);
    const item =
      itemAt(items, sortKey, 'order clause') ??
      (isBareName(unwrap(value)) ? named(items, unwrap(value).name) : undefined) ??
      items[written.findIndex((candidate) => value.hasCalls && spelling(candidate.value) === spelling(value))]?.value;
    return item
      ? replaceTermValue(sortKey, reference(item))
      : withAliases(shareKeys(sortKey), items, isShadowed, isShadowed);
  });
  return { items: items.map((item) => item.value), keys, having, order };
}

/** A window may be sorted by an alias. If a column has that name too, MariaDB takes one and MySQL the other. */
function withAliasesInWindows(items: readonly Item[], isShadowed: (name: string) => boolean): Item[] {
  const plain = items.filter(({ value }) => !contains(value, isFrame));
  const inFrames = rewriter((node) => {
    if (!isFrame(node)) return undefined;
    for (const { name } of node.children.map(termValue).filter(isBareName)) {
      if (isShadowed(name) && named(plain, name)) {
        throw notSupported(`a window over '${name}', which is both a column and an alias`, 'rename the alias');
      }
    }
    return withAliases(node, plain, isShadowed, isShadowed);
  });
  return items.map(({ value, name }) => ({ name, value: contains(value, isFrame) ? inFrames(value) : value }));
}

function isFrame(node: Node): boolean {
  return node.kind === 'frame';
}

function isBareName(node: Node): boolean {
  return node.kind === 'column' && !node.isQualified;
}

/** The server's parser drops a plus sign in front. */
export function withoutPlus(node: Node): Node {
  const inner = unwrap(node);
  const isPlus = inner.kind === 'operator' && inner.name === '+' && inner.children.length === 1;
  return isPlus ? withoutPlus(inner.children[0]!) : node;
}

function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

function reference(target: Node): Node {
  return makeNode('reference', target.kind === 'column' ? ['', ''] : ['(', ')'], [target], { name: '' });
}

function named(items: readonly Item[], name: string): Node | undefined {
  const [first, ...others] = items.filter((item) => sameName(item.name, name)).map((item) => item.value);
  const isSameColumn = (other: Node): boolean =>
    other.kind === 'column' &&
    first?.kind === 'column' &&
    sameName(other.name, first.name) &&
    !(other.isQualified && first.isQualified);
  if (first && others.some((other) => spelling(other) !== spelling(first) && !isSameColumn(other))) {
    throw sqlError('ambiguousColumn', `Column '${name}' is ambiguous`);
  }
  return first;
}

function itemAt(items: readonly Item[], sortKey: Node, clause: string): Node | undefined {
  const value = termValue(sortKey);
  if (value.kind !== 'literal' || !/^\d+$/.test(textOf(value))) return undefined;
  const item = items[Number(value.name) - 1];
  if (!item) throw sqlError('unknownColumn', `Unknown column '${value.name}' in '${clause}'`);
  return item.value;
}

/** The two tests say where a table's column wins over an alias of the same name. */
function withAliases(
  node: Node,
  items: readonly Item[],
  columnWins: (name: string) => boolean,
  columnWinsInAggregate: (name: string) => boolean,
): Node {
  if (node.kind === 'query' || node.kind === 'reference') return node;
  const item = isBareName(node) && !columnWins(node.name) ? named(items, node.name) : undefined;
  if (item) return reference(item);
  const inner = isAnyAggregate(node) ? columnWinsInAggregate : columnWins;
  return mapChildren(node, (child) => withAliases(child, items, inner, columnWinsInAggregate));
}

/** Replaces what repeats one of `keys` with a reference to it. Columns are the same wherever they stand. */
function sharer(keys: readonly Node[]): (node: Node) => Node {
  const computed = keys.filter((key) => key.kind !== 'column' && key.kind !== 'literal');
  const share = (node: Node): Node => {
    const key = computed.find(
      (other) => other === node || (other.height === node.height && spelling(other) === spelling(node)),
    );
    if (key) return reference(key);
    return isAnyAggregate(node) || node.kind === 'query' ? node : mapChildren(node, share);
  };
  return computed.length > 0 ? share : (node) => node;
}

/** The same for two expressions that differ only in spaces, comments, quoting and the case of names. */
export function spelling(node: Node): string {
  const { tokens } = tokenize(textOf(unwrap(node)));
  return JSON.stringify(tokens.map(({ kind, value }) => (kind === 'string' ? [value] : value.toLowerCase())));
}
