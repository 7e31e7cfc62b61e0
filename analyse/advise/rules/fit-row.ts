import type { SqlType } from '../../../core/sql-type.js';
import type { Advice, Subject } from './advice.js';
import { capacity, fixedBytes } from './storage.js';
import { isUsable, lobTypeFor } from './string-size.js';

interface RowLimit {
  readonly bytes: number;
  /** What a string type that holds `size` bytes counts towards the limit. */
  cost(size: number, isLob: boolean): number;
}

/** 65,535 bytes, less a little for the NULL bits. A TEXT or BLOB takes only a pointer. */
const SERVER: RowLimit = { bytes: 65_000, cost: (size, isLob) => (isLob ? 12 : size + 2) };
/** Half a page of 16 KiB, less the headers. Only a column that may hold over 255 bytes can move out of the page. */
const INNODB: RowLimit = { bytes: 7950, cost: (size, isLob) => (isLob || size > 255 ? 21 : size + 1) };
const ROW_LIMITS = [SERVER, INNODB];

const STRING_TYPES = new Set(['CHAR', 'VARCHAR', 'VARBINARY']);

/**
 * Types that are right one by one may be too wide for one row. This gives the widest strings their present type or a
 * TEXT until the row fits, and tells whether it does.
 */
export function fitRow(subjects: readonly Subject[], wanted: readonly Advice[]): { advice: Advice[]; fits: boolean } {
  const advice = [...wanted];
  const costOf = (limit: RowLimit, type: SqlType, index: number): number =>
    fixedBytes(type) ?? limit.cost(capacity(type, subjects[index]!.column.collation), !STRING_TYPES.has(type.name));
  const excess = (limit: RowLimit): number =>
    advice.reduce((sum, { type }, index) => sum + costOf(limit, type, index), -limit.bytes);
  // The first fallback restores what is known to fit. Only an expression, a join or a file needs the second.
  for (const fallback of [presentType, lobType]) {
    for (const limit of ROW_LIMITS) {
      let over = excess(limit);
      if (over <= 0) continue;
      let serverRoom = -excess(SERVER);
      const moves = subjects.flatMap((subject, index) => {
        const from = advice[index]!.type;
        const type = STRING_TYPES.has(from.name) ? fallback(subject) : undefined;
        return type ? [{ index, type, gain: costOf(limit, from, index) - costOf(limit, type, index) }] : [];
      });
      for (const { index, type, gain } of moves.sort((first, second) => second.gain - first.gain)) {
        if (over <= 0 || gain <= 0) break;
        const growth = costOf(SERVER, type, index) - costOf(SERVER, advice[index]!.type, index);
        if (growth > 0 && growth > serverRoom) continue;
        serverRoom -= growth;
        over -= gain;
        const { reason, warning } = wanted[index]!;
        advice[index] = { type, reason: `${reason} A tighter type would make the row too large.`, warning };
      }
    }
  }
  return { advice, fits: ROW_LIMITS.every((limit) => excess(limit) <= 0) };
}

function presentType(subject: Subject): SqlType | undefined {
  return isUsable(subject) ? subject.column.type : undefined;
}

function lobType(subject: Subject): SqlType | undefined {
  return subject.column.origin?.key || subject.declared ? undefined : lobTypeFor(subject);
}
