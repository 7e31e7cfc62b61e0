import type { Column } from '../../../core/column.js';
import { familyOf } from '../../../core/sql-type.js';
import { type AggregatePlan, aggregate } from '../executor/aggregate-flow.js';
import type { Rows } from '../executor/rows.js';
import type { Operand } from '../executor/scalar-flow.js';
import { contains, findAll, leaf, type Node, textOf, unwrap } from '../syntax/node.js';
import { asLifted, refuseCorrelated } from './advance.js';
import { refuseRoundedAverages } from './averages.js';
import { type Block, mapExpressions, outputsOf, REACH, selectSql, type TableBlock, termValue } from './block.js';
import { Lifter } from './lifter.js';
import { type Planner, type Scope, withTables } from './planner.js';
import { readBlock } from './project.js';
import { Projection } from './projection.js';
import { spelling } from './resolve-references.js';
import { isForeign, isOurAggregate, isSameInEveryRow } from './traits.js';

/** Whether the database must make an aggregate's argument a key, by which it tells equal values from different ones. */
export function comparesArguments(call: Node): boolean {
  return call.isDistinct === true || call.routine?.comparesAsDatabase === true;
}

/** Whether the database must compute an output per group, since the group's first row cannot give its value. */
export function needsGroups(node: Node, { grouping }: Block): boolean {
  const isPerGroup = (part: Node): boolean => ['aggregate', 'subquery', 'set'].includes(part.kind) || isForeign(part);
  // With no GROUP BY there may be no first row.
  return contains(node, isPerGroup) || (grouping?.keys.length === 0 && node.kind !== 'column');
}

/**
 * Groups a block that has aggregates of ours. The database sends the rows ungrouped, each with its group's key. Its own
 * aggregates come in the same statement, so that both see the same rows.
 */
export async function aggregateStep(planner: Planner, scope: Scope, block: TableBlock): Promise<Block> {
  const { execution } = planner;
  const calls = [...new Set(findAll(outputsOf(block), isOurAggregate))];
  const keyTerms = block.grouping?.keys ?? [];
  const compared = calls.flatMap((call) => (comparesArguments(call) ? call.children : [])).map(unwrap);
  const keyed = await describeKeys(planner, scope, block, [...keyTerms.map(termValue), ...compared]);
  // MySQL sorts JSON by its values, which its text does not show.
  const hasJsonKey = keyTerms.some((key) => keyed.get(termValue(key))!.type.name === 'JSON');
  const sorted = hasJsonKey && block.order.length > 0 ? undefined : orderByKeys(block, keyTerms);
  const lifter = new Lifter(planner, REACH.groups, new Map(calls.map((call) => [call, []])));
  const remaining = {
    ...block,
    // A constant in the answer comes with each group's first row, so that the groups need no second visit for it.
    items: block.items.map((item) =>
      scope.isAnswer && keyTerms.length > 0 && isSameInEveryRow(item) ? leaf('opaque', textOf(item)) : item,
    ),
    where: block.having,
    having: [],
    grouping: undefined,
    order: sorted ? [] : block.order,
  };
  const rest = mapExpressions(remaining, (node) => lifter.lift(node, { isOperand: scope.isStored === true }));
  await refuseCorrelated(planner, scope, lifter.stranded);
  await refuseRoundedAverages(planner, scope, block, lifter.averages);
  const ours = lifter.lifted.filter(({ node }) => isOurAggregate(node));
  const totals = lifter.lifted.filter(({ node }) => !node.hasCalls && needsGroups(node, block));
  const kept = lifter.lifted.filter(({ node }) => !node.hasCalls && !needsGroups(node, block));

  const projection = new Projection(planner);
  // Values other than text are equal when their cells are.
  const keyOf = (node: Node): number => {
    const column = keyed.get(unwrap(node))!;
    if (familyOf(column.type) !== 'text') return Number(projection.operand(node));
    return projection.column(execution.session.groupKey(textOf(unwrap(node)), column));
  };
  const keys = keyTerms.map((key) => keyOf(termValue(key)));
  const keyColumnCount = projection.columns.length;
  const plan: AggregatePlan = {
    keys,
    kept: kept.map(({ node }) => Number(projection.operand(node))),
    calls: ours.map(({ node }) => {
      const call = projection.call(node);
      const argumentKeys: Operand[] = comparesArguments(node) ? node.children.map(keyOf) : [];
      const asKeys = node.routine?.comparesAsDatabase;
      const args = asKeys ? call.args.map((argument, i) => ({ ...argument, operand: argumentKeys[i]! })) : call.args;
      return { ...call, args, distinctOn: node.isDistinct ? argumentKeys : undefined };
    }),
    order: sorted ?? keyTerms.map(({ isDescending = false }, key) => ({ key, isDescending })),
  };
  await projection.fetchConstants();

  const read = { ...scope, needsCollations: true };
  const totalsSql = totals.map(({ node }) => textOf(node));
  const { rows, layout } =
    totals.length > 0
      ? await readWithTotals(planner, read, block, projection, keyColumnCount, totalsSql)
      : { rows: await readBlock(planner, read, block, selectSql(block, projection.items, REACH.rows), false) };
  for (const call of projection.calls)
    execution.record('rowhook', isOurAggregate(call) ? 'aggregate' : 'call', () => textOf(call));
  const groups = await aggregate(execution, rows, { ...plan, totals: layout });
  return {
    ...rest,
    source: {
      kind: 'rows',
      rows: asLifted(
        groups,
        [...kept, ...totals, ...ours].map(({ name }) => name),
      ),
    },
  };
}

/** An ORDER BY that names only keys needs no second visit to the database. */
function orderByKeys(block: Block, keyTerms: readonly Node[]): AggregatePlan['order'] | undefined {
  if (keyTerms.length === 0) return [];
  const keys = keyTerms.map((key) => spelling(termValue(key)));
  const order = block.order.map((sortKey) => ({
    key: keys.indexOf(spelling(termValue(sortKey))),
    isDescending: sortKey.isDescending ?? false,
  }));
  const hasWindows = block.items.some((item) => contains(item, (part) => part.kind === 'window'));
  return order.length > 0 && !block.isDistinct && !hasWindows && order.every(({ key }) => key >= 0) ? order : undefined;
}

async function describeKeys(
  { execution }: Planner,
  scope: Scope,
  block: TableBlock,
  nodes: readonly Node[],
): Promise<Map<Node, Column>> {
  const items = nodes.map((node, index) => `${textOf(node)} AS rowhook_${index}`);
  const sql = withTables(scope, `SELECT ${items.join(', ')} ${block.source.from}`);
  const columns = nodes.length > 0 ? await execution.describe(sql) : [];
  return new Map(nodes.map((node, index) => [node, columns[index]!]));
}

async function readWithTotals(
  planner: Planner,
  scope: Scope,
  block: TableBlock,
  projection: Projection,
  keyColumnCount: number,
  totals: readonly string[],
): Promise<{ rows: Rows; layout: AggregatePlan['totals'] }> {
  const { columns } = projection;
  const plain = { ...block, having: [], source: { ...block.source, options: '', isStaged: false } };
  const select = (items: readonly string[], reach: 0 | 1): string =>
    selectSql(
      plain,
      items.map((sql, index) => `${sql} AS rowhook_${index}`),
      reach,
    );
  // MIN changes no key, and keeps ONLY_FULL_GROUP_BY content.
  const perGroup = columns.map((sql, index) => (index < keyColumnCount ? `MIN(${sql})` : 'NULL'));
  const rowSql = select([...columns, ...totals.map(() => 'NULL'), '0'], REACH.rows);
  // The marker is 1. Its COUNT makes this one row per group even if no total is an aggregate.
  const groupSql = select([...perGroup, ...totals, 'COUNT(*) * 0 + 1'], REACH.groups);
  const ofRows = await planner.execution.describe(withTables(scope, rowSql));
  const ofGroups = await planner.execution.describe(withTables(scope, groupSql));
  const { lock } = block.source;
  const union = lock ? `(${rowSql} ${lock}) UNION ALL (${groupSql} ${lock})` : `${rowSql} UNION ALL ${groupSql}`;
  const unlocked = { ...plain, source: { ...plain.source, lock: '' } };
  const rows = await readBlock(planner, { ...scope, needsCollations: false }, unlocked, union, false);
  // A union widens its columns, and a routine must see them as they are.
  const restored = rows.columns.map((column, index): Column => {
    const own = (index < columns.length ? ofRows : ofGroups)[index]!;
    const isAlike = familyOf(own.type) === familyOf(column.type) && own.type.name !== 'BIT';
    return isAlike && (own.type.name !== 'DECIMAL' || own.type.scale === column.type.scale) ? own : column;
  });
  const layout = { marker: columns.length + totals.length, columns: totals.map((_, index) => columns.length + index) };
  return { rows: { ...rows, columns: restored }, layout };
}
