import { SEQUENCE } from '../executor/execution.js';
import type { Rows } from '../executor/rows.js';
import { makeNode, mapChildren, type Node, textOf, unwrap } from '../syntax/node.js';
import type { Planner } from './planner.js';
import { printer, withAllDigits } from './printed-scale.js';
import { stageRows } from './stage-rows.js';
import { isSameInEveryRow } from './traits.js';

/** What is left to do of one SELECT. Planning takes its calls out, a few at a time, until the database can finish it. */
export interface Block {
  readonly source: TableSource | { readonly kind: 'rows'; readonly rows: Rows };
  readonly items: readonly Node[];
  /** Conditions that must all hold. */
  readonly where: readonly Node[];
  /** Present while grouping is still to be done. Its keys, like `order`, are terms. */
  readonly grouping: { readonly keys: readonly Node[]; readonly hasRollup: boolean } | undefined;
  readonly having: readonly Node[];
  readonly isDistinct: boolean;
  readonly order: readonly Node[];
  readonly limit: string;
}

export interface TableSource {
  readonly kind: 'tables';
  /** With the word FROM. Empty for a SELECT without tables. */
  readonly from: string;
  /** MySQL's comment of optimizer hints. */
  readonly hints: string;
  readonly options: string;
  readonly lock: string;
  readonly isStaged: boolean;
}

export type TableBlock = Block & { readonly source: TableSource };

/** How much of a block one SELECT does, beside the WHERE conditions that hold no calls. Each includes those before. */
export const REACH = { rows: 0, groups: 1, windows: 2, limit: 3 } as const;
export type Reach = (typeof REACH)[keyof typeof REACH];

export function hasCalls(node: Node): boolean {
  return node.hasCalls;
}

export function isCallFree(node: Node): boolean {
  return !node.hasCalls;
}

/** The expressions that are computed per group, or per row that passed WHERE. */
export function outputsOf(block: Block): Node[] {
  return [...block.items, ...block.having, ...block.order];
}

export function expressionsOf(block: Block): Node[] {
  return [...block.where, ...(block.grouping?.keys ?? []), ...outputsOf(block)];
}

export function mapExpressions(block: Block, map: (node: Node) => Node, mapOutput = map): Block {
  const { grouping } = block;
  return {
    ...block,
    where: block.where.map((node) => map(node)),
    grouping: grouping && { ...grouping, keys: grouping.keys.map((node) => map(node)) },
    items: block.items.map((node) => mapOutput(node)),
    having: block.having.map((node) => mapOutput(node)),
    order: block.order.map((node) => mapOutput(node)),
  };
}

export function conjunctsOf(condition: Node | undefined): Node[] {
  if (!condition) return [];
  const inner = condition.kind === 'parentheses' ? conjunctsOf(condition.children[0]) : [condition];
  return condition.kind === 'operator' && condition.name === 'AND' ? condition.children.flatMap(conjunctsOf) : inner;
}

export function term(expression: Node, isDescending = false): Node {
  return makeNode('term', ['', isDescending ? ' DESC' : ''], [expression], { name: '', isDescending });
}

export function termValue(node: Node): Node {
  return unwrap(node.children[0]!);
}

export function replaceTermValue(node: Node, value: Node): Node {
  return mapChildren(node, () => value);
}

/** Makes rows that the host holds a table of the database's. */
export async function onTables(planner: Planner, block: Block): Promise<TableBlock> {
  const { source } = block;
  if (source.kind === 'tables') return { ...block, source };
  const from = `FROM ${await stageRows(planner.execution, withAllDigits(planner, source.rows))}`;
  const printed = planner.printedScales.size > 0 ? mapExpressions(block, printer(planner)) : block;
  return { ...printed, source: { kind: 'tables', from, hints: '', options: '', lock: '', isStaged: true } };
}

export function allOf(conditions: readonly Node[]): string {
  return conditions.map((condition) => `(${textOf(condition)})`).join(' AND ');
}

/** The SELECT for `items` (SQL text), with no locking clause. It has one more item at the end if HAVING needs one. */
export function selectSql(block: TableBlock, items: readonly string[], reach: Reach): string {
  const { source, grouping } = block;
  const where = block.where.filter(isCallFree);
  const groups = reach >= REACH.groups ? grouping : undefined;
  const having = groups ? block.having.filter(isCallFree) : [];
  const isLast = reach === REACH.limit;
  const isDistinct = isLast && block.isDistinct;
  // A number would be read as a position in the select list.
  const isVarying = (node: Node): boolean => !isSameInEveryRow(node);
  const keys = groups?.keys.map((key) => (isVarying(key) ? textOf(key) : '0 + 0')) ?? [];
  const order = isLast ? block.order.filter(isVarying).map(textOf) : [];
  if (order.length === 0 && source.isStaged && !groups && !isDistinct) order.push(SEQUENCE);
  // HAVING sees only the columns of the select list, so its condition stands there.
  const hidden = having.length > 0 ? [`CASE WHEN ${allOf(having)} THEN 1 ELSE 0 END AS rowhook_having`] : [];
  const parts = [
    'SELECT',
    source.hints,
    isDistinct ? 'DISTINCT' : '',
    source.options,
    [...items, ...hidden].join(', '),
    source.from || (where.length > 0 ? 'FROM DUAL' : ''),
    where.length > 0 ? `WHERE ${allOf(where)}` : '',
    keys.length > 0 ? `GROUP BY ${keys.join(', ')}${groups?.hasRollup ? ' WITH ROLLUP' : ''}` : '',
    having.length > 0 ? 'HAVING rowhook_having = 1' : '',
    order.length > 0 ? `ORDER BY ${order.join(', ')}` : '',
    isLast ? block.limit : '',
  ];
  return parts.filter((part) => part !== '').join(' ');
}

/** What remains of a block once a SELECT with this reach has run. */
export function remainderOf(block: Block, reach: Reach): Block {
  const where = block.where.filter(hasCalls);
  if (reach === REACH.rows) return { ...block, where };
  const grouped = { ...block, where: [...where, ...block.having.filter(hasCalls)], grouping: undefined, having: [] };
  return reach === REACH.limit ? { ...grouped, isDistinct: false, order: [], limit: '' } : grouped;
}
