import type { Column } from '../../../core/column.js';
import { isError, notSupported } from '../../../core/errors.js';
import type { Rows } from '../executor/rows.js';
import { type Node, textOf } from '../syntax/node.js';
import { refuseRoundedAverages } from './averages.js';
import { type Block, mapExpressions, onTables, REACH, type Reach, remainderOf, termValue } from './block.js';
import { escapesGuards, type Guard, guardOf } from './guards.js';
import { Lifter } from './lifter.js';
import { type Planner, type Scope, withTables } from './planner.js';
import { project } from './project.js';
import { isDirect } from './projection.js';
import { isScalarCall, mayVary } from './traits.js';

/** One round: reads the block as far as `reach`, and makes those calls in `targets` that need nothing more. */
export async function advance(
  planner: Planner,
  scope: Scope,
  start: Block,
  targets: readonly Node[],
  reach: Reach,
): Promise<Block> {
  const isEarly = reach === REACH.rows;
  const lifter = new Lifter(planner, reach, readyCalls(targets), isEarly ? [] : start.grouping?.keys.map(termValue));
  const keys = isEarly ? start.grouping?.keys : undefined;
  const remainder = remainderOf(start, reach);
  const isAboveFilter = targets.some((target) => remainder.where.includes(target));
  const rest = mapExpressions(
    remainder,
    (node) => lifter.lift(node),
    (node) =>
      lifter.lift(node, {
        isOperand: scope.isStored === true,
        isAboveGroups: keys !== undefined,
        isAboveAllRows: keys?.length === 0,
        isAboveFilter,
        mayAggregate: isEarly,
      }),
  );
  const onServer = lifter.stranded.length + lifter.averages.length > 0 ? await onTables(planner, start) : undefined;
  await refuseCorrelated(planner, scope, lifter.stranded);
  if (onServer) await refuseRoundedAverages(planner, scope, onServer, lifter.averages);
  const rows = await project(
    planner,
    { ...scope, isAnswer: false, needsCollations: true },
    onServer ?? start,
    reach,
    lifter.lifted,
  );
  return {
    ...rest,
    source: {
      kind: 'rows',
      rows: asLifted(
        rows,
        lifter.lifted.map(({ name }) => name),
      ),
    },
  };
}

/** Gives rows the names under which the rest of the block reads them. */
export function asLifted(rows: Rows, names: readonly string[]): Rows {
  return { ...rows, columns: rows.columns.map((column, index): Column => ({ ...column, name: names[index]! })) };
}

export async function refuseCorrelated(
  { execution }: Planner,
  scope: Scope,
  subqueries: readonly Node[],
): Promise<void> {
  for (const subquery of subqueries) {
    const select = `SELECT ${subquery.kind === 'set' ? 'EXISTS ' : ''}${textOf(subquery)}`;
    await execution.describe(withTables(scope, select)).catch((error: unknown) => {
      throw asCorrelationError(error);
    });
  }
}

/** A subquery that runs on its own finds no column of the query around it. */
export function asCorrelationError(error: unknown): unknown {
  if (!isError(error, 'unknownColumn')) return error;
  const construct = `correlated subqueries that hold calls or are compared with them (${error.message})`;
  return notSupported(construct, 'join a derived table');
}

/** The outermost direct calls whose guards the database can compute now, with those guards. */
function readyCalls(targets: readonly Node[]): Map<Node, readonly Guard[]> {
  const ready = new Map<Node, readonly Guard[]>();
  const visit = (node: Node, guards: readonly Guard[]): void => {
    if (!node.hasCalls) return;
    const isGuardKnown = guards.every(({ reads }) => reads.every((read) => !read.hasCalls && !mayVary(read)));
    if (isScalarCall(node) && isDirect(node) && isGuardKnown) ready.set(node, guards);
    else {
      node.children.forEach((child, index) => {
        const guard = child.hasCalls ? guardOf(node, index) : undefined;
        visit(child, [...(escapesGuards(node) ? [] : guards), ...(guard ? [guard] : [])]);
      });
    }
  };
  for (const target of targets) visit(target, []);
  return ready;
}
