import { quoteName } from '../../../core/sql/quote.js';
import type { Report } from '../report.js';

const MAX_NAME_LENGTH = 64;
const TABLE_COLLATION = 'utf8mb4_general_ci';

export function createTable({ title, advice }: Report): string {
  const taken = new Set<string>();
  const lines = advice.map(({ name, type, collation = TABLE_COLLATION, nullability }) => {
    const collate = collation === TABLE_COLLATION ? '' : `COLLATE ${collation}`;
    // With --redact, an ENUM or SET has no members.
    const spelt = type === 'ENUM' || type === 'SET' ? 'TEXT' : type;
    return `  ${[quoteName(legalName(name, taken)), spelt, collate, nullability].filter(Boolean).join(' ')}`;
  });
  const name = quoteName(legalName(title, new Set()));
  const ddl = `CREATE TABLE ${name} (\n${lines.join(',\n')}\n) DEFAULT CHARSET=utf8mb4 COLLATE=${TABLE_COLLATION};`;
  return /[^\n -~]/.test(ddl) ? `SET NAMES utf8mb4;\n${ddl}` : ddl;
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
