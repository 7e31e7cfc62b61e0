import { isError, notSupported, sqlError } from '../../../core/errors.js';
import { quoteName } from '../../../core/sql/quote.js';
import { NO_LIMIT } from '../executor/execution.js';
import { limitRows, nameColumns, type Rows } from '../executor/rows.js';
import { contains, findAll, type Node, textOf, unwrap } from '../syntax/node.js';
import { advance } from './advance.js';
import { aggregateStep, comparesArguments, needsGroups } from './aggregate-step.js';
import {
  type Block,
  expressionsOf,
  hasCalls,
  isCallFree,
  onTables,
  outputsOf,
  REACH,
  type Reach,
  selectSql,
  type TableBlock,
} from './block.js';
import { refuseOuterAggregates } from './outer-aggregates.js';
import { castSql, fragileTypes, ownTypeOf, pinTypes } from './pin-types.js';
import type { Lowered, OwnTypes, Planner, Scope } from './planner.js';
import { asPrinted, hasPrintedScale } from './printed-scale.js';
import { project } from './project.js';
import { isDirect } from './projection.js';
import {
  carriesState,
  hasHiddenDigits,
  isAnyAggregate,
  isOurAggregate,
  isScalarCall,
  isVolatile,
  isWindow,
} from './traits.js';

const MAX_ROUNDS = 64;

interface Round {
  readonly targets: readonly Node[];
  readonly reach: Reach;
}

interface Ending {
  readonly ownTypes: OwnTypes;
  readonly hadLimit: boolean;
  /** `sql_select_limit`, for rows that do not pass the database again. */
  readonly answerLimit: number | undefined;
}

/** Takes a SELECT through its clauses in SQL's order, with a round for each layer of calls that the database must see. */
export async function lowerSelect(
  planner: Planner,
  scope: Scope,
  start: TableBlock,
  names: readonly string[],
): Promise<Lowered> {
  refuseSharedVariables(start);
  const fixesValues = repeatsVolatile(start);
  const isStreaming = !fixesValues && !nextRound(start, scope) && !hasOurAggregates(start);
  const hadLimit = start.limit !== '';
  const answerLimit =
    scope.isAnswer && !hadLimit && !isStreaming ? await planner.execution.session.selectLimit() : undefined;
  if (!isStreaming) await refuseOuterAggregates(planner, scope, start);
  const types = isStreaming && !scope.isNested ? undefined : await fragileTypes(planner, scope, start);
  const ownTypes =
    types && scope.isNested ? start.items.map((item, i) => ({ name: names[i]!, type: ownTypeOf(item, types) })) : [];
  let block: Block = types && !isStreaming ? pinTypes(start, types) : start;
  if (fixesValues) block = await fixVolatileValues(planner, scope, block);
  for (let rounds = 0; ; rounds++) {
    if (rounds > MAX_ROUNDS) throw sqlError('tooDeep', `A SELECT may need at most ${MAX_ROUNDS} rounds of calls`);
    // Staging changes the expressions that print such a column, so it comes before they are looked at.
    const isScaled = block.source.kind === 'rows' && block.source.rows.columns.some(hasPrintedScale);
    if (isScaled && nextRound(block, scope)) block = await onTables(planner, block);
    const round = nextRound(block, scope);
    if (round) block = await advance(planner, scope, block, round.targets, round.reach);
    else if (hasOurAggregates(block)) block = await group(planner, scope, await onTables(planner, block));
    else return { ...(await finish(planner, scope, block, names, { hadLimit, answerLimit, ownTypes })), ownTypes };
  }
}

/**
 * Built-in aggregates beside ours name each table twice, which LOCK TABLES forbids, as does MySQL for a temporary table.
 * Staged rows can be read twice.
 */
function group(planner: Planner, scope: Scope, block: TableBlock): Promise<Block> {
  return aggregateStep(planner, scope, block).catch((error: unknown) => {
    if (!isError(error, 'tableNotLocked', 'cannotReopen') || block.source.isStaged) throw error;
    return advance(planner, scope, block, [], REACH.rows);
  });
}

function hasOurAggregates(block: Block): boolean {
  return outputsOf(block).some((node) => contains(node, isOurAggregate));
}

/** The calls that must be made next, unless our aggregates are next or the select list can be streamed. */
function nextRound(block: Block, { isStored }: Scope): Round | undefined {
  const round = (targets: readonly Node[], reach: Reach): Round | undefined =>
    targets.length > 0 ? { targets, reach } : undefined;
  // One condition at a time, so that the next is not called on rows that this one excludes.
  const firstWithCalls = (conditions: readonly Node[]): Node[] => conditions.filter(hasCalls).slice(0, 1);
  const outputs = outputsOf(block);
  const perRow = round(firstWithCalls(block.where), REACH.rows) ?? round(groupInputs(block), REACH.rows);
  if (perRow || hasOurAggregates(block)) return perRow;
  // A table's column may take more digits of a quotient than a streamed row has.
  const losesDigits = isStored && block.items.some(hasCalls) && block.items.some(hasHiddenDigits);
  const compared = block.isDistinct ? [...block.order, ...block.items] : block.order;
  return (
    round(firstWithCalls(block.having), REACH.groups) ??
    round(findAll(outputs, isWindow).filter(hasCalls), REACH.groups) ??
    round(compared.filter(hasCalls), REACH.windows) ??
    round(block.items.every(isStreamable) && !losesDigits ? [] : block.items, REACH.limit)
  );
}

function isStreamable(node: Node): boolean {
  const value = unwrap(node);
  return !value.hasCalls || (isScalarCall(value) && isDirect(value));
}

/** The expressions with calls that the database must have as columns before rows can be grouped. */
function groupInputs(block: Block): Node[] {
  const aggregates = findAll(outputsOf(block), isAnyAggregate);
  const inputs = aggregates.flatMap((call) =>
    call.children.filter(isOurAggregate(call) && !comparesArguments(call) ? (node) => !isStreamable(node) : hasCalls),
  );
  return [...(block.grouping?.keys.filter(hasCalls) ?? []), ...inputs];
}

/** Whether the plan's SQL would have something like RAND() twice, where the user wrote it once. */
function repeatsVolatile(block: Block): boolean {
  const isVarying = (node: Node): boolean => contains(node, isVolatile);
  const repeated = findAll(expressionsOf(block), (node) => node.kind === 'reference');
  const calls = findAll(outputsOf(block), isOurAggregate);
  if (calls.length > 0) {
    repeated.push(...(block.grouping?.keys ?? []), ...calls.filter(comparesArguments));
    if (outputsOf(block).some((node) => !isOurAggregate(node) && needsGroups(node, block)))
      repeated.push(...block.where);
  }
  return repeated.some(isVarying);
}

/** Computes each such value once. A condition that reads one by its alias waits until then. */
async function fixVolatileValues(planner: Planner, scope: Scope, block: Block): Promise<Block> {
  if (block.where.some(hasCalls) && outputsOf(block).some((node) => contains(node, carriesState))) {
    throw notSupported('sorting or filtering on a counter beside calls in WHERE', 'make the calls in a derived table');
  }
  if (block.grouping) return advance(planner, scope, block, [], REACH.rows);
  const waits = (condition: Node): boolean => contains(condition, (node) => node.kind === 'reference');
  const held = {
    ...block,
    where: block.where.filter((condition) => !waits(condition)),
    having: block.where.filter(waits),
  };
  const fixed = await advance(planner, scope, held, [], REACH.rows);
  return { ...fixed, where: [...fixed.where, ...fixed.having], having: [] };
}

/** The steps of a plan each see all rows, so a variable cannot carry a call's result from one row to the next. */
function refuseSharedVariables(block: Block): void {
  const expressions = expressionsOf(block);
  for (const { name } of findAll(expressions, (node) => node.kind === 'assignment' && node.hasCalls)) {
    const isRead = (node: Node): boolean => node.kind === 'variable' && node.name.toLowerCase() === name.toLowerCase();
    if (expressions.some((node) => contains(node, isRead))) {
      throw notSupported(`reading ${name} in the SELECT that assigns it a call`, 'use a derived table or a procedure');
    }
  }
}

async function finish(
  planner: Planner,
  scope: Scope,
  block: Block,
  names: readonly string[],
  { hadLimit, answerLimit, ownTypes }: Ending,
): Promise<Lowered> {
  const { source } = block;
  const window = /^LIMIT\s+(?:(\d+)\s*,\s*)?(\d+)(?:\s+OFFSET\s+(\d+))?$/i.exec(block.limit);
  const isUnsorted = !block.grouping && !block.isDistinct && block.order.length === 0 && block.where.length === 0;
  const isHeld = source.kind === 'rows' && isUnsorted && (window || block.limit === '');
  const isBound = (node: Node): boolean => node.hasCalls || unwrap(node).kind === 'column';
  if (isHeld && block.items.every(isBound)) {
    const count = window ? Number(window[2]) : (answerLimit ?? Number.POSITIVE_INFINITY);
    const rows = limitRows(source.rows, Number(window?.[1] ?? window?.[3] ?? 0), count);
    const unlimited: Block = { ...block, source: { kind: 'rows', rows }, limit: '' };
    return { kind: 'rows', rows: await readItems(planner, { ...scope, isAnswer: false }, unlimited, names) };
  }
  const lastScope = { ...scope, isAnswer: scope.isAnswer && !hadLimit };
  const tables = await onTables(planner, block);
  const hasScale = (item: Node): boolean => !scope.isStored && asPrinted(planner, textOf(item)) !== textOf(item);
  if (tables.items.some((item) => item.hasCalls || hasScale(item)) || tables.having.some(isCallFree)) {
    return { kind: 'rows', rows: await readItems(planner, lastScope, tables, names) };
  }
  const sqlWith = (aliases: readonly string[]): string =>
    selectSql(
      tables,
      tables.items.map((item, i) => `${castSql(textOf(item), ownTypes[i]?.type)} AS ${aliases[i]}`),
      REACH.limit,
    );
  const sql = sqlWith(names.map((_, index) => `rowhook_${index}`));
  // A LIMIT that an earlier round applied has taken the place of sql_select_limit.
  const isUncut = hadLimit && block.limit === '';
  return {
    kind: 'sql',
    sql: isUncut ? `${sql} ${NO_LIMIT}` : sql,
    hasLimit: hadLimit,
    lock: tables.source.lock,
    named: { names, sql: sqlWith(names.map(quoteName)) },
  };
}

async function readItems(planner: Planner, scope: Scope, block: Block, names: readonly string[]): Promise<Rows> {
  const wanted = block.items.map((node) => ({ node }));
  return nameColumns(await project(planner, scope, block, REACH.limit, wanted), names);
}
