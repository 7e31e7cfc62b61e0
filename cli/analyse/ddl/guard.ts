import { createHash } from 'node:crypto';
import { quoteName, quoteString } from '../../../core/sql/quote.js';
import { familyOf, integerRange, type SqlType } from '../../../core/sql-type.js';
import { formatType, parseType } from '../../../core/type-text.js';
import type { Modification, Step } from '../plan/step.js';

/** A CHECK that every value comes back from its new type as the same bytes. */
export interface Guard {
  readonly name: string;
  readonly conditions: readonly string[];
}

/**
 * Even in strict mode, a server makes 742 of '00742' and 'paid' of 'PAID'. Adding the CHECK fails on such a row, and it
 * keeps new ones out until the ALTER TABLE that drops it. That one fails if the CHECK is not there.
 */
export function guardOf({ table, modifications }: Step): Guard | undefined {
  if (!modifications.some(({ kind }) => kind === 'conversion')) return undefined;
  // In MySQL, the name must be unique in the schema.
  const name = `rowhook_guard_${createHash('sha256').update(table.name).digest('hex').slice(0, 8)}`;
  // The narrowed columns are in it too, so that the second statement cannot fail and leave the CHECK behind.
  return { name, conditions: modifications.flatMap(conditionsOn) };
}

function conditionsOn({ column, kind, to }: Modification): string[] {
  const name = quoteName(column);
  const type = parseType(to);
  if (kind !== 'conversion') return rangeConditions(name, type);
  const bytes = `CAST(CONVERT(${name} USING utf8mb4) AS BINARY)`;
  if (type.members) return [`${bytes} IN (${type.members.map(bytesLiteral).join(', ')})`];
  const isInteger = familyOf(type) === 'integer';
  const value = `CAST(${name} AS ${isInteger ? 'DECIMAL(20,0)' : formatType(type)})`;
  return [`CAST(${value} AS BINARY) <=> ${bytes}`, ...(isInteger ? rangeConditions(value, type) : [])];
}

function rangeConditions(value: string, type: SqlType): string[] {
  if (familyOf(type) === 'integer') return [`${value} BETWEEN ${integerRange(type).join(' AND ')}`];
  return type.name === 'DECIMAL' ? [`ABS(${value}) < ${10n ** BigInt(type.length - type.scale)}`] : [];
}

/** A server keeps a CHECK as text and reads it again, which quotes and other character sets may not survive. */
function bytesLiteral(text: string): string {
  return /^[\w ./-]*$/.test(text) ? quoteString(text) : `X'${Buffer.from(text).toString('hex')}'`;
}
