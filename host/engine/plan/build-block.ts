import { isError, notSupported, sqlError } from '../../../core/errors.js';
import { quoteName } from '../../../core/sql/quote.js';
import { clauseOf, contains, findAll, leaf, makeNode, mapChildren, type Node, textOf, unwrap } from '../syntax/node.js';
import { type Block, conjunctsOf, hasCalls, isCallFree, outputsOf, type TableBlock } from './block.js';
import { type Planner, type Scope, withTables } from './planner.js';
import { type Item, resolveReferences, withoutPlus } from './resolve-references.js';
import { isAnyAggregate, isOurAggregate, isWindow } from './traits.js';

const MAX_NAME_LENGTH = 255;

/** The block of a query that is one SELECT, and the names of its columns. `written` is the SELECT as it was written. */
export async function buildBlock(
  planner: Planner,
  scope: Scope,
  query: Node,
  written: Node,
): Promise<{ block: TableBlock; names: string[] }> {
  const select = query.children.find((child) => child.kind === 'select')!;
  const { from, conditions } = takeConditions(clauseOf(select, 'FROM'));
  const describe = (item: string) => planner.execution.describe(withTables(scope, `SELECT ${item} ${from}`));
  const inlineWindows = windowInliner(clauseOf(select, 'WINDOW'));
  const items: Item[] = [];
  for (const [index, node] of select.children.entries()) {
    if (node.kind !== 'item') continue;
    const value = inlineWindows(node.children[0]!);
    if (value.kind !== 'star')
      items.push({ value, name: node.alias?.trimStart() ?? nameOf(written.children[index]!.children[0]!) });
    else {
      for (const { name, origin } of await describe(textOf(value))) {
        const text = `${origin?.tableAlias ? `${quoteName(origin.tableAlias)}.` : ''}${quoteName(name)}`;
        items.push({ value: makeNode('column', [text], [], { name, isQualified: true }), name });
      }
    }
  }
  const isColumn = (name: string): Promise<boolean> =>
    describe(quoteName(name)).then(
      () => true,
      (error: unknown) =>
        isError(error, 'unknownColumn', 'ambiguousColumn') ? error.code !== 1054 : Promise.reject(error),
    );
  const resolved = await resolveReferences(items, isColumn, {
    keys: clauseOf(select, 'GROUP')?.children ?? [],
    having: conjunctsOf(clauseOf(select, 'HAVING')?.children[0]),
    order: clauseOf(query, 'ORDER')?.children.map(inlineWindows) ?? [],
  });

  const options = select.children.filter((child) => child.kind === 'text').map((option) => option.name);
  if (options.includes('SQL_CALC_FOUND_ROWS')) throw notSupported('SQL_CALC_FOUND_ROWS with calls', 'use COUNT(*)');
  const isDistinctWord = (option: string): boolean => option.startsWith('DISTINCT');
  const textOfClause = (name: string): string => textOf(clauseOf(query, name) ?? leaf('text', ''));
  const where = [...conditions, ...conjunctsOf(clauseOf(select, 'WHERE')?.children[0])];
  const isGrouped =
    resolved.keys.length > 0 ||
    [...resolved.items, ...resolved.having, ...resolved.order].some((node) => contains(node, isAnyAggregate));
  const block: TableBlock = {
    source: {
      kind: 'tables',
      from,
      hints: /^SELECT\s*(\/\*\+.*?\*\/)/is.exec(select.gaps[0]!)?.[1] ?? '',
      options: options.filter((option) => !isDistinctWord(option)).join(' '),
      lock: textOfClause('LOCK') || (scope.lock ?? ''),
      isStaged: false,
    },
    items: resolved.items,
    where: isGrouped ? where : [...where, ...resolved.having],
    grouping: isGrouped ? { keys: resolved.keys, hasRollup: clauseOf(select, 'WITH') !== undefined } : undefined,
    having: isGrouped ? resolved.having : [],
    isDistinct: options.some(isDistinctWord),
    order: resolved.order,
    limit: textOfClause('LIMIT'),
  };
  checkPlaces(block);
  return { block, names: items.map((item) => item.name) };
}

/** The name that the server gives a column without an alias. */
export function nameOf(value: Node): string {
  const inner = unwrap(withoutPlus(value));
  const isNamed = inner.kind === 'column' || inner.kind === 'literal';
  return (isNamed ? inner.name : textOf(value)).trimStart().slice(0, MAX_NAME_LENGTH);
}

/** Takes the conditions with calls out of the inner joins, where they mean what they would in WHERE. */
function takeConditions(from: Node | undefined): { from: string; conditions: Node[] } {
  const conditions: Node[] = [];
  const plain =
    from &&
    mapChildren(from, (part) => {
      if (part.kind !== 'on' || !part.hasCalls) return part;
      if (part.name !== 'INNER') {
        throw notSupported('calls in the ON of an outer join, or under one', 'compute the value in a derived table');
      }
      const conjuncts = conjunctsOf(part.children[0]);
      conditions.push(...conjuncts.filter(hasCalls));
      const rest = conjuncts.filter(isCallFree).map((conjunct) => `(${textOf(conjunct)})`);
      return leaf('text', `ON ${rest.join(' AND ') || '1 = 1'}`);
    });
  return { from: plain ? textOf(plain) : '', conditions };
}

/** Writes named windows out in full, because the steps of a plan have no WINDOW clause. */
function windowInliner(clause: Node | undefined): (node: Node) => Node {
  const frames = new Map<string, Node>();
  const inline = (node: Node): Node => {
    const base = node.kind === 'frame' ? frames.get(node.name) : undefined;
    if (!base) return node.kind === 'query' ? node : mapChildren(node, inline);
    if (!node.gaps[0]!.startsWith('(')) return base;
    const [first = '', ...gaps] = node.gaps;
    const joint = `${base.gaps.at(-1)!.slice(0, -1)} ${first.replace(/^\(\s*(?:`[^`]*`|[^\s)]+)/, '')}`;
    return makeNode('frame', [...base.gaps.slice(0, -1), joint, ...gaps], [...base.children, ...node.children], {
      name: '',
    });
  };
  for (const { alias, children } of clause?.children ?? []) frames.set(alias!, inline(children[0]!));
  return clause ? inline : (node) => node;
}

function checkPlaces(block: Block): void {
  const perRow = [
    ...block.where,
    ...(block.grouping?.keys ?? []),
    ...findAll(outputsOf(block), isAnyAggregate).flatMap((aggregate) => aggregate.children),
  ];
  if (perRow.some((node) => contains(node, isAnyAggregate))) {
    throw sqlError('misplacedAggregate', 'Invalid use of group function');
  }
  if ([...perRow, ...block.having].some((node) => contains(node, isWindow))) {
    throw sqlError('wrongUsage', 'A window function is allowed only in the select list and in ORDER BY');
  }
  if (block.grouping?.hasRollup && outputsOf(block).some((node) => contains(node, isOurAggregate))) {
    throw notSupported('WITH ROLLUP over its aggregates', 'write each level as a SELECT, and join them with UNION ALL');
  }
}
