import { sqlError } from '../../../core/errors.js';
import type { RoutineHandle } from '../../runner/routine-handle.js';

/** The length of the longest path in a tree. A chain of operators other than AND and OR is one level each. */
const MAX_HEIGHT = 1000;

export type NodeKind =
  // Values.
  | ('literal' | 'column' | 'variable' | 'operator' | 'case' | 'parentheses' | 'assignment')
  | ('function' | 'aggregate' | 'window' | 'call' | 'subquery')
  /** A value that only the database looks into. */
  | 'opaque'
  /** A value that stands for an item of the select list or of GROUP BY, whose node is its only child. */
  | 'reference'
  // Parts of values: `INTERVAL 1 DAY`, `(1, 2)`, the subquery of IN or ANY, `*`, `x DESC` and `OVER (…)`.
  | ('interval' | 'list' | 'set' | 'star' | 'term' | 'frame')
  // Queries and statements.
  | ('query' | 'select' | 'item' | 'clause' | 'cte' | 'on' | 'text');

/**
 * A piece of the user's text. It is `gaps[0]`, `children[0]`, `gaps[1]` and so on, so that a child can be replaced
 * while all else stays as it was written.
 */
export interface Node extends NodeDetails {
  readonly kind: NodeKind;
  readonly children: readonly Node[];
  readonly gaps: readonly string[];
  /** Whether it is or holds a call of ours, or a PROCEDURE clause. */
  readonly hasCalls: boolean;
  readonly height: number;
}

export interface NodeDetails {
  /** An operator, function or clause in upper case; a column's or variable's own name; a string's value. */
  readonly name: string;
  /** Where it stood in the statement. Nodes that the planner made have no place. */
  readonly start?: number;
  readonly end?: number;
  /** Of a column: whether a table's name stands in front. */
  readonly isQualified?: boolean;
  /** Of a column: whether its type might be JSON. */
  readonly mayBeJson?: boolean;
  /** Of a CAST that the planner made: it is of use only behind the last cut. */
  readonly restoresType?: boolean;
  /** Of a variable: whether the statement changes it with `:=`. */
  readonly isAssigned?: boolean;
  /** Of an item. */
  readonly alias?: string | undefined;
  /** Of a term. */
  readonly isDescending?: boolean;
  /** Of an aggregate or a call. */
  readonly isDistinct?: boolean;
  /** Of a WITH clause. */
  readonly isRecursive?: boolean;
  /** Of a call: the routine, and what a C function is told of its arguments. */
  readonly routine?: RoutineHandle;
  readonly labels?: readonly string[];
  /** Of a query. */
  readonly procedures?: readonly ProcedureClause[];
}

export interface ProcedureClause {
  readonly name: string;
  readonly args: readonly Node[];
  readonly partition: readonly string[];
}

export function makeNode(
  kind: NodeKind,
  gaps: readonly string[],
  children: readonly Node[],
  details: NodeDetails,
): Node {
  let height = 1;
  let hasCalls = kind === 'call' || (details.procedures?.length ?? 0) > 0;
  for (const child of children) {
    height = Math.max(height, child.height + 1);
    hasCalls ||= child.hasCalls;
  }
  if (height > MAX_HEIGHT) throw sqlError('tooDeep', `An expression may be at most ${MAX_HEIGHT} operators deep`);
  return { ...details, kind, gaps, children, hasCalls, height };
}

export function leaf(kind: NodeKind, text: string, name = ''): Node {
  return makeNode(kind, [text], [], { name });
}

/** The same node, if no child changes. */
export function mapChildren(node: Node, map: (child: Node, index: number) => Node): Node {
  const children = node.children.map(map);
  const isSame = children.every((child, index) => child === node.children[index]);
  return isSame ? node : makeNode(node.kind, node.gaps, children, node);
}

export function textOf(node: Node): string {
  let text = node.gaps[0]!;
  node.children.forEach((child, index) => {
    text += textOf(child) + node.gaps[index + 1];
  });
  return text;
}

/** The outermost nodes that match, from left to right. Nested queries are not searched. */
export function findAll(roots: readonly Node[], matches: (node: Node) => boolean, found: Node[] = []): Node[] {
  for (const node of roots) {
    if (matches(node)) found.push(node);
    else if (node.kind !== 'query') findAll(node.children, matches, found);
  }
  return found;
}

export function contains(node: Node, matches: (node: Node) => boolean): boolean {
  return matches(node) || (node.kind !== 'query' && node.children.some((child) => contains(child, matches)));
}

/** Without parentheses and references around it. */
export function unwrap(node: Node): Node {
  return node.kind === 'parentheses' || node.kind === 'reference' ? unwrap(node.children[0]!) : node;
}

export function clauseOf(node: Node, name: string): Node | undefined {
  return node.children.find((child) => child.kind === 'clause' && child.name === name);
}

/** Replaces nodes from the top down. A node that stands in several places is replaced by one node in all of them. */
export function rewriter(
  replace: (node: Node, rewrite: (node: Node) => Node) => Node | undefined,
): (node: Node) => Node {
  const done = new Map<Node, Node>();
  const rewrite = (node: Node): Node => {
    const result =
      done.get(node) ?? replace(node, rewrite) ?? (node.kind === 'query' ? node : mapChildren(node, rewrite));
    done.set(node, result);
    return result;
  };
  return rewrite;
}
