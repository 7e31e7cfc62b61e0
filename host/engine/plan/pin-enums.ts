import { notSupported } from '../../../core/errors.js';
import { familyOf } from '../../../core/sql-type.js';
import { contains, leaf, type Node, rewriter, textOf, unwrap } from '../syntax/node.js';
import { mapExpressions, replaceTermValue, type TableBlock, term, termValue } from './block.js';
import { isAnyAggregate, isArithmetic, isWindow, mayVary } from './traits.js';

const READS_NUMBER = /^(?:SUM|AVG|STD\w*|VAR\w*|BIT_(?:AND|OR|XOR))$/;
const READS_TEXT = new Set([
  ...['CONCAT', 'CONCAT_WS', 'GROUP_CONCAT', 'COUNT', 'MIN', 'MAX', 'LAG', 'LEAD', 'FIRST_VALUE', 'LAST_VALUE'],
  ...['COALESCE', 'IFNULL', 'LIKE', 'REGEXP', 'RLIKE', 'REPLACE', 'JSON_ARRAY', 'JSON_OBJECT', 'JSON_ARRAYAGG'],
]);
const READS_TEXT_FIRST = /^(?:LEFT|RIGHT|MID|SUBSTR\w*|[LR]PAD|REPEAT|INSTR)$/;

/**
 * An ENUM or a SET is text in some places and a number in others, and once it has been staged it may be only text.
 * This writes out which of the two each use means, or keeps the use in one piece with the column.
 */
export function pinEnums(block: TableBlock, enums: ReadonlySet<string>): TableBlock {
  if (enums.size === 0) return block;
  const isEnum = (node: Node): boolean => unwrap(node).kind === 'column' && enums.has(textOf(unwrap(node)));
  const asNumber = (node: Node): Node => leaf('opaque', `(${textOf(node)} + 0)`);

  const pin = rewriter((node, rewrite) => {
    if (!node.children.some(isEnum) || ['call', 'parentheses', 'reference'].includes(node.kind)) return undefined;
    if (node.kind === 'term') return replaceTermValue(node, asNumber(node.children[0]!));
    const isPerRow = !node.hasCalls && !contains(node, (part) => isAnyAggregate(part) || isWindow(part));
    if (isPerRow && node.kind !== 'list' && node.kind !== 'interval') {
      return leaf('opaque', textOf(node), mayVary(node) ? 'VOLATILE' : '');
    }
    if (isArithmetic(node) || READS_NUMBER.test(node.name)) {
      return { ...node, children: node.children.map((child) => (isEnum(child) ? asNumber(child) : rewrite(child))) };
    }
    if (readsAsText(node, isEnum)) return undefined;
    const name = textOf(node.children.find(isEnum)!);
    throw notSupported(`the ENUM or SET ${name} in this place`, `write CONCAT(${name}) for its text, or ${name} + 0`);
  });

  const { grouping } = block;
  const pinned = { ...block, ...mapExpressions(block, pin), source: block.source };
  if (!grouping?.keys.some((key) => isEnum(termValue(key)))) return pinned;
  if (grouping.hasRollup)
    throw notSupported('WITH ROLLUP over an ENUM beside calls', 'put the query in a derived table');
  // The number gives the order, and the text lets the select list name the column.
  const keys = grouping.keys.flatMap((key) => (isEnum(termValue(key)) ? [pin(key), term(termValue(key))] : [pin(key)]));
  return { ...pinned, grouping: { ...grouping, keys } };
}

function readsAsText(node: Node, isEnum: (node: Node) => boolean): boolean {
  if (READS_TEXT.has(node.name) || (node.kind === 'case' && node.name === 'SEARCHED')) return true;
  if (READS_TEXT_FIRST.test(node.name)) return !node.children.slice(1).some(isEnum);
  if (node.name === 'IF') return !isEnum(node.children[0]!);
  const isText = (other: Node): boolean => {
    const { kind, routine } = unwrap(other);
    if (kind === 'literal') return /^['"]/.test(textOf(unwrap(other)));
    if (kind === 'list') return other.children.every(isText);
    return routine?.returns !== undefined && ['text', 'binary'].includes(familyOf(routine.returns));
  };
  const isCompared = (_: Node, index: number): boolean =>
    node.kind !== 'case' || index === 0 || (index % 2 === 1 && index < node.children.length - 1);
  const compares = node.kind === 'operator' || node.kind === 'case' || node.name === 'NULLIF';
  return compares && node.children.filter(isCompared).every((child) => isEnum(child) || isText(child));
}
