import { quoteName } from '../../core/sql/quote.js';
import type { ColumnAdvice } from './column-advice.js';

const MAX_NAME_LENGTH = 64;
const TABLE_COLLATION = 'utf8mb4_general_ci';

export function createTable(table: string, advice: readonly ColumnAdvice[]): string {
  const taken = new Set<string>();
  const lines = advice.map(({ name, type, collation = TABLE_COLLATION, nullability }) => {
    const collate = collation === TABLE_COLLATION ? '' : `COLLATE ${collation}`;
    return `  ${[quoteName(legalName(name, taken)), type, collate, nullability].filter(Boolean).join(' ')}`;
  });
  const name = quoteName(legalName(table, new Set()));
  return `CREATE TABLE ${name} (\n${lines.join(',\n')}\n) DEFAULT CHARSET=utf8mb4 COLLATE=${TABLE_COLLATION};`;
}

/** A file's header may hold what a server's names cannot: any length, emoji, a space at the end. */
function legalName(wanted: string, taken: Set<string>): string {
  const whole = wanted.replace(/[\p{Cc}\u{10000}-\u{10ffff}]/gu, '_');
  for (let n = 1; ; n++) {
    const suffix = n === 1 ? '' : `_${n}`;
    const name = (whole.slice(0, MAX_NAME_LENGTH - suffix.length).trimEnd() || '_') + suffix;
    const folded = name.toLowerCase();
    if (taken.has(folded)) continue;
    taken.add(folded);
    return name;
  }
}
