import type { Batch } from '../../../core/batch.js';
import { computeColumns } from '../executor/compute-columns.js';
import { NO_LIMIT } from '../executor/execution.js';
import type { Rows } from '../executor/rows.js';
import type { Operand } from '../executor/scalar-flow.js';
import { type Node, textOf } from '../syntax/node.js';
import { type Block, isCallFree, onTables, REACH, type Reach, selectSql, type TableBlock } from './block.js';
import type { Guard } from './guards.js';
import { type Planner, type Scope, withTables } from './planner.js';
import { asPrinted, withScalesOf } from './printed-scale.js';
import { Projection } from './projection.js';

export interface Wanted {
  /** An expression with no calls, or a direct call. */
  readonly node: Node;
  readonly guards?: readonly Guard[] | undefined;
}

/** Reads a block as far as `reach`, with one column for each wanted expression. */
export async function project(
  planner: Planner,
  scope: Scope,
  block: Block,
  reach: Reach,
  wanted: readonly Wanted[],
): Promise<Rows> {
  const { execution } = planner;
  const gather = (projection: Projection): Operand[] =>
    wanted.map(({ node, guards }) => projection.operand(node, guards));
  const compute = (projection: Projection, rows: Rows, operands: readonly Operand[]): Promise<Rows> => {
    for (const call of projection.calls) execution.record('rowhook', 'call', () => textOf(call));
    return computeColumns(execution.uses, rows, operands);
  };

  const projection = new Projection(planner);
  const operands = gather(projection);
  const held = heldColumns(block, reach, projection);
  if (held) return compute(projection, held, operands);
  const tables = await onTables(planner, block);
  await projection.fetchConstants();
  // A C function gets text in the column's own character set.
  const needsCollations =
    scope.needsCollations || projection.calls.some((call) => call.routine?.placement === 'native');
  const select = selectSql(tables, projection.items, reach);
  const isLimited = reach === REACH.limit && (block.limit !== '' || scope.isAnswer);
  const printedItems = projection.items.map((item) => asPrinted(planner, item));
  const printedSelect = selectSql(tables, printedItems, reach);
  const printed = printedSelect === select ? [] : await execution.describe(withTables(scope, printedSelect));
  const rows = await readBlock(planner, { ...scope, needsCollations }, tables, select, isLimited);
  return compute(projection, withScalesOf(rows, printed), operands);
}

export async function readBlock(
  { execution }: Planner,
  scope: Scope,
  { source }: TableBlock,
  select: string,
  isLimited: boolean,
): Promise<Rows> {
  const sql = withTables(scope, select);
  const described = scope.needsCollations ? await execution.describe(sql) : undefined;
  return execution.read([sql, isLimited ? '' : NO_LIMIT, source.lock].filter(Boolean).join(' '), described);
}

/** The projection's columns from rows that the host holds, if the database has nothing to add. */
function heldColumns(block: Block, reach: Reach, projection: Projection): Rows | undefined {
  if (block.source.kind !== 'rows' || block.where.some(isCallFree)) return undefined;
  if (reach >= REACH.groups && block.grouping) return undefined;
  if (reach === REACH.limit && (block.isDistinct || block.order.length > 0 || block.limit !== '')) return undefined;
  const { columns, batches } = block.source.rows;
  const indexes = projection.columns.map((sql) => columns.findIndex((column) => column.name === sql));
  if (indexes.includes(-1)) return undefined;
  async function* picked(): AsyncGenerator<Batch> {
    for await (const { rows, vectors } of batches) yield { rows, vectors: indexes.map((index) => vectors[index]!) };
  }
  return { columns: indexes.map((index) => columns[index]!), batches: picked() };
}
