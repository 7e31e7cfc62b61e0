import { familyOf, type SqlType } from '../../core/sql-type.js';
import { formatType } from '../../core/type-text.js';
import type { OutputColumn } from '../../procedures/define-procedure.js';
import { DEFAULT_COLLATION } from '../collation/index.js';
import type { ValueTally } from './profile/value-tally.js';
import type { Advice, Subject } from './rules/advice.js';
import { storedBytes } from './rules/storage.js';

const COMMONEST_VALUES = 8;

export const ADVICE_COLUMNS: readonly OutputColumn[] = [
  { name: 'column_name', type: 'TEXT', nullable: false },
  { name: 'current_type', type: 'MEDIUMTEXT', nullable: false },
  { name: 'suggested_type', type: 'MEDIUMTEXT', nullable: false },
  { name: 'reason', type: 'TEXT', nullable: false },
  { name: 'warning', type: 'TEXT' },
  { name: 'bytes_saved', type: 'BIGINT', nullable: false },
  { name: 'row_count', type: 'BIGINT', nullable: false },
  { name: 'null_count', type: 'BIGINT', nullable: false },
  { name: 'distinct_count', type: 'BIGINT', nullable: false },
  { name: 'distinct_is_estimate', type: 'BOOL', nullable: false },
  { name: 'minimum', type: 'TEXT' },
  { name: 'maximum', type: 'TEXT' },
  { name: 'lower_quartile', type: 'TEXT' },
  { name: 'median', type: 'TEXT' },
  { name: 'upper_quartile', type: 'TEXT' },
  { name: 'quartiles_are_estimates', type: 'BOOL' },
  { name: 'max_length', type: 'BIGINT' },
  { name: 'commonest_values', type: 'JSON', nullable: false },
  { name: 'histogram', type: 'JSON' },
];

/** The cells for `ADVICE_COLUMNS`. */
export function adviceRow(subject: Subject, advice: Advice): unknown[] {
  const { column, profile } = subject;
  const { rows, values, tally, range, spread, sizes } = profile;
  return [
    column.name,
    spell(column.type, subject),
    definition(advice.type, subject),
    advice.reason,
    advice.warning,
    storedBytes(column.type, subject) - storedBytes(advice.type, subject),
    rows,
    rows - values,
    tally.distinct,
    !tally.isExact,
    range?.minimum,
    range?.maximum,
    ...(spread?.quartiles ?? [null, null, null]),
    spread?.isSampled,
    values > 0 ? sizes?.longest : null,
    commonest(tally),
    profile.histogram,
  ];
}

function spell(type: SqlType, { column, declared }: Subject): string {
  if (type === column.type && declared !== undefined) return declared;
  if (type.name === 'NULL') return 'BINARY(0)';
  // Drivers take this width for a boolean.
  const isBoolean = type.name === 'TINYINT' && type.length === 1 && !type.unsigned && column.origin;
  return isBoolean ? 'TINYINT(1)' : formatType(type);
}

function definition(type: SqlType, subject: Subject): string {
  const { column, profile } = subject;
  const spelt = spell(type, subject);
  // Without its collation, a column would take the table's, and with that perhaps another character set.
  const isCollated = familyOf(type) === 'text' && !/^(?:JSON|UUID|INET)/.test(spelt);
  const collation = isCollated ? ` COLLATE ${column.collation ?? DEFAULT_COLLATION}` : '';
  const hasNull = profile.values < profile.rows;
  // Some servers give a TIMESTAMP that is not declared NULL the current time, at each INSERT and UPDATE.
  if (type.name === 'TIMESTAMP') return `${spelt} ${column.nullable || hasNull ? 'NULL' : 'NOT NULL'}`;
  const isRequired = profile.rows === 0 ? !column.nullable : !hasNull;
  return `${spelt}${collation}${isRequired ? ' NOT NULL' : ''}`;
}

function commonest({ leaders, distinct, undercount }: ValueTally): { value: string; count: number }[] {
  return leaders
    .filter(({ count }) => count > Math.max(1, undercount) || distinct <= COMMONEST_VALUES)
    .map(({ cell, count }) => ({ value: cell.text, count }))
    .sort((first, second) => second.count - first.count || (first.value < second.value ? -1 : 1))
    .slice(0, COMMONEST_VALUES);
}
