import type { Session } from '../../../core/backend.js';
import type { Vector } from '../../../core/batch.js';
import { textAt } from '../../../core/cells.js';
import { cellLiteral } from '../../../core/sql/cell-literal.js';
import { jsonLiteral } from '../../../core/sql/json-literal.js';
import { familyOf, type SqlType } from '../../../core/sql-type.js';
import { findAll, leaf, type Node, rewriter, textOf, unwrap } from '../syntax/node.js';
import { isArithmetic } from './traits.js';

/**
 * The parts of values that are computed ahead of a write. Arithmetic around them stays in the write, where the server
 * fits its result to the column with all of its digits. So do MySQL's JSON functions, whose documents hold dates and
 * decimals that their text does not tell from strings and doubles.
 */
export function computedParts(
  { flavor }: Session,
  values: readonly Node[],
  mustCompute: (node: Node) => boolean,
): Node[] {
  const isAround = (node: Node): boolean =>
    isArithmetic(node) || ['parentheses', 'interval'].includes(node.kind) || (flavor === 'mysql' && isJsonAround(node));
  // A comparison would come back as 1, and not as true.
  const isJsonAround = ({ kind, name, children }: Node): boolean =>
    kind === 'function' &&
    name.startsWith('JSON_') &&
    children.every((child) => !mustCompute(child) || unwrap(child).kind === 'call' || isAround(unwrap(child)));
  return findAll(values, (node) => !isAround(node)).filter(mustCompute);
}

/** The text of a node with some of its parts replaced. */
export function withLiterals(node: Node, literals: ReadonlyMap<Node, string>): string {
  const replace = rewriter((part) => (literals.has(part) ? leaf('literal', literals.get(part)!) : undefined));
  return textOf(replace(node));
}

/** A literal that acts in an expression as the value does. */
export function typedLiteral({ flavor }: Session, vector: Vector, row: number, type: SqlType): string {
  if (type.name === 'JSON' && flavor === 'mysql' && !vector.nulls[row]) return jsonLiteral(textAt(vector, row, type)!);
  const literal = cellLiteral(vector, row, type);
  if (literal.startsWith('-')) return `(${literal})`;
  if (familyOf(type) !== 'temporal' || vector.nulls[row]) return literal;
  if (type.name === 'DATE') return `CAST(${literal} AS DATE)`;
  return `CAST(${literal} AS ${type.name === 'TIME' ? 'TIME' : 'DATETIME'}(${type.scale}))`;
}
