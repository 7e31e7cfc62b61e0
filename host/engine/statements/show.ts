import type { Column } from '../../../core/column.js';
import type { Warning } from '../../../core/errors.js';
import { rowsResult } from '../../../core/result.js';
import { BIGINT, LONGTEXT, sqlType } from '../../../core/sql-type.js';
import type { Step } from '../executor/execution.js';
import type { Rows } from '../executor/rows.js';

export function textColumns(...names: string[]): Column[] {
  return names.map((name) => ({ name, type: LONGTEXT, nullable: true }));
}

export function showWarnings(warnings: readonly Warning[]): Rows {
  const columns = [
    { name: 'Level', type: sqlType('VARCHAR', { length: 7 }), nullable: false },
    { name: 'Code', type: sqlType('INT', { unsigned: true, length: 4 }), nullable: false },
    { name: 'Message', type: LONGTEXT, nullable: false },
  ];
  return rowsResult(
    columns,
    warnings.map(({ level, code, message }) => [level, code, message.toWellFormed()]),
  );
}

export function showCount(name: string, count: number): Rows {
  return rowsResult([{ name, type: BIGINT, nullable: false }], [[count]]);
}

export function showSteps(steps: readonly Step[]): Rows {
  const columns = [{ name: 'step', type: BIGINT, nullable: false }, ...textColumns('runs_in', 'action', 'detail')];
  return rowsResult(
    columns,
    steps.map(({ place, action, detail }, index) => [index + 1, place, action, detail.toWellFormed()]),
  );
}
