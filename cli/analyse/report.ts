import type { Value } from '../../core/cells.js';
import type { Column } from '../../core/column.js';
import type { ColumnAdvice } from './column-advice.js';

/** The analysis of one table or query. */
export interface Report {
  readonly title: string;
  /** ADVISE's result as it came. */
  readonly result: { readonly columns: readonly Column[]; readonly rows: readonly (readonly Value[])[] };
  readonly advice: readonly ColumnAdvice[];
  /** What the reader must know about the whole, such as that it saw a sample. */
  readonly notices: readonly string[];
  /** By column name: why the DDL does not follow the advice. */
  readonly leftAlone: ReadonlyMap<string, string>;
  /** Statements and comments. A query has none. */
  readonly ddl: string | undefined;
}

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

export function formatBytes(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB'];
  const step = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(1, Math.abs(bytes))) / 3));
  return `${Number((bytes / 1000 ** step).toPrecision(3))} ${units[step]}`;
}

export function summaryOf({ advice, leftAlone }: Report): string {
  const rows = advice[0]?.rows ?? 0;
  const saved = advice.reduce((sum, { name, bytesSaved }) => sum + (leftAlone.has(name) ? 0 : bytesSaved), 0);
  const counted = (count: number, noun: string): string => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
  const effect = saved === 0 ? '' : `, about ${formatBytes(Math.abs(saved))} ${saved > 0 ? 'to save' : 'more'}`;
  return `${counted(rows, 'row')}, ${counted(advice.length, 'column')}${effect}`;
}

export function suggestionOf({ type, nullability }: ColumnAdvice): string {
  return `${type} ${nullability}`.trim();
}

export function distinctOf({ distinct, isDistinctEstimated }: ColumnAdvice): string {
  return `${isDistinctEstimated ? '~' : ''}${formatCount(distinct)}`;
}

/** Whether the commonest values say more about a column than its histogram, which for text shows lengths. */
export function isCategorical({ histogram, commonest, rows, nulls }: ColumnAdvice): boolean {
  const covered = commonest.reduce((sum, { count }) => sum + count, 0);
  return histogram?.axis === 'length' && 2 * covered >= rows - nulls;
}
