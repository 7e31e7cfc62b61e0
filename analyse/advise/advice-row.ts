import { familyOf, type SqlType } from '../../core/sql-type.js';
import { formatType } from '../../core/type-text.js';
import type { OutputColumn } from '../../procedures/define-procedure.js';
import { DEFAULT_COLLATION } from '../collation/index.js';
import type { Profile } from './profile/column-profile.js';
import type { Histogram } from './profile/histogram.js';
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

export interface CommonValue {
  readonly value: string;
  readonly count: number;
}

/** A row with the columns of `ADVICE_COLUMNS`. */
export interface AdviceRow {
  readonly column_name: string;
  readonly current_type: string;
  readonly suggested_type: string;
  readonly reason: string;
  readonly warning: string | null;
  readonly bytes_saved: number;
  readonly row_count: number;
  readonly null_count: number;
  readonly distinct_count: number;
  readonly distinct_is_estimate: boolean;
  readonly minimum: string | null;
  readonly maximum: string | null;
  readonly lower_quartile: string | null;
  readonly median: string | null;
  readonly upper_quartile: string | null;
  readonly quartiles_are_estimates: boolean | null;
  readonly max_length: number | null;
  readonly commonest_values: readonly CommonValue[];
  readonly histogram: Histogram | null;
}

export function cellsOf(row: AdviceRow): unknown[] {
  return ADVICE_COLUMNS.map(({ name }) => row[name as keyof AdviceRow]);
}

export function adviceRow(subject: Subject, advice: Advice, isSample: boolean): AdviceRow {
  const { column, profile, isRedacted } = subject;
  const { rows, values, tally, sizes, histogram } = profile;
  const { range, spread }: Partial<Profile> = isRedacted ? {} : profile;
  return {
    column_name: column.name,
    current_type: spell(column.type, subject),
    suggested_type: definition(advice.type, subject, isSample),
    reason: advice.reason,
    warning: advice.warning ?? null,
    bytes_saved: storedBytes(column.type, subject) - storedBytes(advice.type, subject),
    row_count: rows,
    null_count: rows - values,
    distinct_count: tally.distinct,
    distinct_is_estimate: !tally.isExact,
    minimum: range?.minimum ?? null,
    maximum: range?.maximum ?? null,
    lower_quartile: spread?.quartiles[0] ?? null,
    median: spread?.quartiles[1] ?? null,
    upper_quartile: spread?.quartiles[2] ?? null,
    quartiles_are_estimates: spread?.isSampled ?? null,
    max_length: values > 0 && sizes ? sizes.longest : null,
    commonest_values: isRedacted ? [] : commonest(tally),
    histogram: histogram && (!isRedacted || histogram.axis === 'length') ? histogram : null,
  };
}

function spell(type: SqlType, { column, declared, isRedacted }: Subject): string {
  if (isRedacted && (type.name === 'ENUM' || type.name === 'SET')) return type.name;
  if (type === column.type && declared !== undefined) return declared;
  if (type.name === 'NULL') return 'BINARY(0)';
  // Drivers take this width for a boolean.
  const isBoolean = type.name === 'TINYINT' && type.length === 1 && !type.unsigned && column.origin;
  return isBoolean ? 'TINYINT(1)' : formatType(type);
}

function definition(type: SqlType, subject: Subject, isSample: boolean): string {
  const { column, profile } = subject;
  const spelt = spell(type, subject);
  // Without its collation, a column would take the table's, and with that perhaps another character set.
  const isCollated = familyOf(type) === 'text' && !/^(?:JSON|UUID|INET)/.test(spelt);
  const collation = isCollated ? ` COLLATE ${column.collation ?? DEFAULT_COLLATION}` : '';
  const hasNull = profile.values < profile.rows;
  // Some servers give a TIMESTAMP that is not declared NULL the current time, at each INSERT and UPDATE.
  if (type.name === 'TIMESTAMP') return `${spelt} ${column.nullable || hasNull ? 'NULL' : 'NOT NULL'}`;
  const isRequired = profile.rows === 0 || isSample ? !column.nullable : !hasNull;
  return `${spelt}${collation}${isRequired ? ' NOT NULL' : ''}`;
}

function commonest({ leaders, distinct, undercount }: ValueTally): CommonValue[] {
  return leaders
    .filter(({ count }) => count > Math.max(1, undercount) || distinct <= COMMONEST_VALUES)
    .map(({ cell, count }) => ({ value: cell.text, count }))
    .sort((first, second) => second.count - first.count || (first.value < second.value ? -1 : 1))
    .slice(0, COMMONEST_VALUES);
}
