import { notSupported } from '../../../core/errors.js';
import { contains, makeNode, type Node, textOf, unwrap } from '../syntax/node.js';
import { REACH, selectSql, type TableBlock } from './block.js';
import { type Planner, type Scope, withTables } from './planner.js';
import { isArithmetic, isAverage, mayVary } from './traits.js';

const PRINT_ALL_DIGITS = new Set(['CAST', 'CONVERT', 'FORMAT', 'FLOOR', 'CEIL', 'CEILING']);
/** An average prints four decimals at the least. Asked for more, MySQL's ROUND keeps them and does not print them. */
const PRINTED_PLACES = /^-?[0-4]$/;

/** Whether it has an average, and the digits that it prints are all that will count. The database then computes it whole. */
export function settlesAverage(node: Node, isOperand: boolean): boolean {
  return contains(node, isAverage) && (!isOperand || printsAllDigits(unwrap(node)));
}

function printsAllDigits(value: Node): boolean {
  if (value.kind === 'operator') return !isArithmetic(value);
  if (value.kind !== 'function') return false;
  if (value.name !== 'ROUND' && value.name !== 'TRUNCATE') return PRINT_ALL_DIGITS.has(value.name);
  return value.children.slice(1).every((places) => PRINTED_PLACES.test(textOf(places)));
}

/** An average has more digits than it prints, and a quotient that is computed later has them too. */
export function asQuotient(average: Node): Node | undefined {
  if (average.children.length !== 1 || mayVary(average)) return undefined;
  const part = (name: string): Node => {
    const gaps = [`${name}(${average.isDistinct ? 'DISTINCT ' : ''}`, ')'];
    return makeNode('aggregate', gaps, average.children, { name });
  };
  const count = makeNode('function', ['NULLIF(', ', 0)'], [part('COUNT')], { name: 'NULLIF' });
  return makeNode('operator', ['(', ' / ', ')'], [part('SUM'), count], { name: '/' });
}

/** MySQL 9.6 rounds a quotient to the digits that it prints, but not an average, so there one cannot stand for the other. */
export async function refuseRoundedAverages(
  { execution }: Planner,
  scope: Scope,
  block: TableBlock,
  averages: readonly Node[],
): Promise<void> {
  if (averages.length === 0 || execution.session.flavor !== 'mysql') return;
  if ((await execution.constant('2 / 3 * 3 > 2')) === '0') return;
  const select = selectSql(block, averages.map(textOf), REACH.rows);
  const columns = await execution.describe(withTables(scope, select));
  const exact = averages.find((_, index) => columns[index]!.type.name === 'DECIMAL');
  if (exact)
    throw notSupported(
      `${textOf(exact)} stored or computed on beside calls, on a server that rounds its quotients`,
      'choose its digits with CAST(… AS DECIMAL(30, 9)) or ROUND(…, 4)',
    );
}
