import type { Value } from '../../core/cells.js';
import type { Column } from '../../core/column.js';

export interface Histogram {
  readonly axis: string;
  readonly starts: readonly string[];
  readonly counts: readonly number[];
}

export interface CommonValue {
  readonly value: string;
  readonly count: number;
}

/** One row of `PROCEDURE ADVISE()`. */
export interface ColumnAdvice {
  readonly name: string;
  readonly currentType: string;
  /** `suggested_type` in its three parts. The last is `NOT NULL`, `NULL` or empty. */
  readonly type: string;
  readonly collation: string | undefined;
  readonly nullability: string;
  readonly reason: string;
  readonly warning: string | undefined;
  readonly bytesSaved: number;
  readonly rows: number;
  readonly nulls: number;
  readonly distinct: number;
  readonly isDistinctEstimated: boolean;
  readonly minimum: string | undefined;
  readonly maximum: string | undefined;
  /** Three, or none. */
  readonly quartiles: readonly string[];
  readonly areQuartilesEstimated: boolean;
  readonly maxLength: number;
  readonly commonest: readonly CommonValue[];
  readonly histogram: Histogram | undefined;
}

const DEFINITION = /^(.*?)(?: COLLATE (\w+))?(?: ((?:NOT )?NULL))?$/s;

export function readAdvice(columns: readonly Column[], row: readonly Value[]): ColumnAdvice {
  const text = (name: string): string | undefined =>
    row[columns.findIndex((column) => column.name === name)]?.toString();
  const number = (name: string): number => Number(text(name) ?? 0);
  const [, type = '', collation, nullability = ''] = DEFINITION.exec(text('suggested_type')!)!;
  return {
    name: text('column_name')!,
    currentType: text('current_type')!,
    type,
    collation,
    nullability,
    reason: text('reason')!,
    warning: text('warning'),
    bytesSaved: number('bytes_saved'),
    rows: number('row_count'),
    nulls: number('null_count'),
    distinct: number('distinct_count'),
    isDistinctEstimated: number('distinct_is_estimate') === 1,
    minimum: text('minimum'),
    maximum: text('maximum'),
    quartiles: ['lower_quartile', 'median', 'upper_quartile'].flatMap((name) => text(name) ?? []),
    areQuartilesEstimated: number('quartiles_are_estimates') === 1,
    maxLength: number('max_length'),
    commonest: JSON.parse(text('commonest_values')!),
    histogram: JSON.parse(text('histogram') ?? 'null') ?? undefined,
  };
}
