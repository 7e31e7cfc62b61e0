// A DOUBLE can have a number of decimals that only shapes how it prints, as the result of a C function does. A table's
// column would round to it. So such a value is staged without one, and the plan puts it back where it shows.
import type { Column } from '../../../core/column.js';
import { FLOATING_SCALE, familyOf } from '../../../core/sql-type.js';
import type { Rows } from '../executor/rows.js';
import { makeNode, mapChildren, type Node, rewriter, unwrap } from '../syntax/node.js';
import type { Planner } from './planner.js';

const PRINTS_ITS_ARGUMENTS =
  /^(?:CONCAT(?:_WS)?|GROUP_CONCAT|(?:CHAR_)?LENGTH|LIKE|LEFT|RIGHT|[LR]PAD|REPLACE|SUBSTR\w*|MD5)$/;
const STAGED_NAME = /\browhook_c\d+\b/g;

export function hasPrintedScale({ type }: Column): boolean {
  return familyOf(type) === 'float' && type.scale !== FLOATING_SCALE;
}

/** The rows with all of their digits. The planner remembers the scales by the columns' names. */
export function withAllDigits({ printedScales }: Planner, rows: Rows): Rows {
  const columns = rows.columns.map((column) => {
    if (!hasPrintedScale(column)) return column;
    printedScales.set(column.name, column.type.scale);
    return { ...column, type: { ...column.type, scale: FLOATING_SCALE } };
  });
  return { ...rows, columns };
}

/** SQL of the type that `sql` would have, had its columns kept their scales. */
export function asPrinted({ printedScales, execution }: Planner, sql: string): string {
  if (printedScales.size === 0) return sql;
  // MySQL's ROUND gives no scale. Only a column has one.
  const scaled = (name: string, scale: number): string =>
    execution.session.flavor === 'mysql'
      ? `(SELECT v FROM JSON_TABLE('[]', '$[*]' COLUMNS (v DOUBLE(255, ${scale}) PATH '$')) AS j)`
      : `ROUND(${name}, ${scale})`;
  return sql.replace(STAGED_NAME, (name) => (printedScales.has(name) ? scaled(name, printedScales.get(name)!) : name));
}

/** The columns of a read, with the scales that the same read over rounded values has. */
export function withScalesOf(rows: Rows, printed: readonly Column[]): Rows {
  const columns = rows.columns.map((column, index) => {
    const { type } = printed[index] ?? column;
    return familyOf(column.type) === 'float' && familyOf(type) === 'float' ? { ...column, type } : column;
  });
  return { ...rows, columns };
}

/** Rounds a staged column where its text is what counts. */
export function printer({ printedScales, execution }: Planner): (node: Node) => Node {
  const printed = (value: Node, scale: number): Node =>
    execution.session.flavor === 'mysql'
      ? makeNode('function', ['REPLACE(FORMAT(', `, ${scale}), ',', '')`], [value], { name: 'FORMAT' })
      : makeNode('function', ['ROUND(', `, ${scale})`], [value], { name: 'ROUND' });
  return rewriter((node, rewrite) => {
    const isCastToText = node.name === 'CAST' && /\bAS\s+(?:CHAR|BINARY)/i.test(node.gaps.at(-1)!);
    if (node.kind === 'literal' || !(PRINTS_ITS_ARGUMENTS.test(node.name) || isCastToText)) return undefined;
    return mapChildren(node, (child) => {
      const { kind, name } = unwrap(child);
      const scale = kind === 'column' ? printedScales.get(name) : undefined;
      return scale === undefined ? rewrite(child) : printed(child, scale);
    });
  });
}
