import type { BytesVector } from '../../../core/batch.js';
import { sqlType } from '../../../core/sql-type.js';
import { LEADERS } from '../profile/value-tally.js';
import { type Advice, counted, ENOUGH_VALUES, isUnique, type Subject } from './advice.js';

const MAX_MEMBER_LENGTH = 64;
const ROWS_PER_MEMBER = 10;
const LEAST_COUNT = 5;

/**
 * What a member cannot be. A server reads a number as a member's position, trims spaces, takes '' for the error value,
 * and prints `?` in a table's definition for a character beyond U+FFFF. A backslash depends on the SQL mode.
 */
const UNFIT_MEMBER = /^[\s+-]*[\d.]*(?:e[+-]?\d+)?$|\s$|[\\?\p{C}\u{10000}-\u{10ffff}]/iu;

/** An ENUM, if the values look like a closed list that one can hold exactly. */
export function adviseEnum({ column, profile, textOrder, flavor }: Subject): Advice | undefined {
  const { tally, values, sizes } = profile;
  const { distinct, leaders } = tally;
  if (distinct < 2 || distinct > LEADERS || values < Math.max(ENOUGH_VALUES, ROWS_PER_MEMBER * distinct))
    return undefined;
  if (isUnique(column) || sizes!.longest > MAX_MEMBER_LENGTH) return undefined;
  // A value that is rare, or that came late, suggests others that have not come yet.
  if (leaders.some(({ count }) => count < LEAST_COUNT) || tally.valuesBeforeNewest > values / 2) return undefined;
  if (leaders.some(({ cell }) => UNFIT_MEMBER.test(cell.text))) return undefined;
  const cells = leaders.flatMap(({ cell: { vector } }): BytesVector[] => (vector.kind === 'bytes' ? [vector] : []));
  // An ENUM sorts by position, so this order keeps ORDER BY as it is.
  cells.sort((first, second) => textOrder(first, 0, second, 0));
  if (cells.some((cell, index) => index > 0 && textOrder(cells[index - 1]!, 0, cell, 0) === 0)) return undefined;
  const members = cells.map(({ data }) => data.toString());
  // The embedded database's advice is for a server, whose collation may merge more, such as ß with s.
  if (flavor === 'embedded' && new Set(members.map(folded)).size < distinct) return undefined;
  return {
    type: sqlType('ENUM', { members, length: sizes!.longest }),
    reason: `Only ${distinct} different values in ${counted(values, 'row')}. A new one will have to be added to the type.`,
  };
}

function folded(text: string): string {
  return text.replaceAll('ß', 's').normalize('NFKD').replace(/\p{M}/gu, '').toUpperCase();
}
