import type { AdviceRow, CommonValue, Hint, Histogram } from '../../host/advice.js';

/** What becomes of a column. */
export interface Outcome {
  /** In a table that exists, the type after the DDL. Else the suggested one. */
  readonly type: string;
  /** In a table that exists, with its indexes. */
  readonly bytesSaved: number;
  readonly isWidened?: boolean;
  /** Why the suggested type is not worth a change. */
  readonly declined?: string | undefined;
  /** Why a change that would pay cannot be made. */
  readonly obstacle?: string | undefined;
  readonly hint?: Hint | undefined;
  /** The table allows NULL, and no row has one. */
  readonly couldBeRequired?: boolean;
}

/** One row of `PROCEDURE ADVISE()`, and its outcome. */
export interface ColumnAdvice {
  readonly row: AdviceRow;
  readonly outcome: Outcome;
  readonly name: string;
  readonly currentType: string;
  /** `suggested_type` in its three parts. The last is `NOT NULL`, `NULL` or empty. */
  readonly type: string;
  readonly collation: string | undefined;
  readonly nullability: string;
  readonly rows: number;
  readonly nulls: number;
  readonly minimum: string | undefined;
  readonly maximum: string | undefined;
  /** Three, or none. */
  readonly quartiles: readonly string[];
  readonly commonest: readonly CommonValue[];
  readonly histogram: Histogram | undefined;
}

const DEFINITION = /^(.*?)(?: COLLATE (\w+))?(?: ((?:NOT )?NULL))?$/s;

/** Without an outcome, the suggestion stands. */
export function readAdvice(row: AdviceRow, outcome: Outcome | undefined): ColumnAdvice {
  const [, type = '', collation, nullability = ''] = DEFINITION.exec(row.suggested_type)!;
  return {
    row,
    outcome: outcome ?? { type, bytesSaved: row.bytes_saved },
    name: row.column_name,
    currentType: row.current_type,
    type,
    collation,
    nullability,
    rows: row.row_count,
    nulls: row.null_count,
    minimum: row.minimum ?? undefined,
    maximum: row.maximum ?? undefined,
    quartiles: [row.lower_quartile, row.median, row.upper_quartile].flatMap((value) => value ?? []),
    commonest: row.commonest_values,
    histogram: row.histogram ?? undefined,
  };
}

export function isChanged({ outcome, currentType }: ColumnAdvice): boolean {
  return outcome.type !== currentType;
}
