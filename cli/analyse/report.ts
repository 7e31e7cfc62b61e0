import type { Finding, Hint } from '../../host/advice.js';
import { type ColumnAdvice, type Outcome, readAdvice } from './column-advice.js';
import type { FullName } from './target.js';

/** The advice on one table or query. It is plain data, so that it can wait in a file. */
export interface Report {
  readonly title: string;
  readonly table?: FullName | undefined;
  readonly advice: readonly ColumnAdvice[];
  /** What the reader must know about the whole, such as that it saw a sample. */
  readonly notices: readonly string[];
  readonly isSample: boolean;
  /** It is a table that exists, and no view, query or file. */
  readonly isAlterable: boolean;
}

type Analysed = Omit<Report, 'advice' | 'isAlterable'> & { readonly findings: readonly Finding[] };

export function reportOn(
  { title, table, findings, notices, isSample }: Analysed,
  outcomes?: readonly Outcome[],
): Report {
  const advice = findings.map(({ row }, index) => readAdvice(row, outcomes?.[index]));
  return { title, table, advice, notices, isSample, isAlterable: outcomes !== undefined };
}

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatBytes(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB'];
  const step = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(1, Math.abs(bytes))) / 3));
  return `${Number((bytes / 1000 ** step).toPrecision(3))} ${units[step]}`;
}

export function formatHint({ text, bytesSaved }: Hint): string {
  return bytesSaved > 0 ? `${text} That would save about ${formatBytes(bytesSaved)}.` : text;
}

export function bytesSavedIn({ advice }: Report): number {
  return advice.reduce((sum, { outcome }) => sum + outcome.bytesSaved, 0);
}

export function summaryOf(report: Report): string {
  const { advice, isSample } = report;
  const saved = bytesSavedIn(report);
  const effect = saved === 0 ? '' : `, about ${formatBytes(Math.abs(saved))} ${saved > 0 ? 'to save' : 'more'}`;
  const rows = `${counted(advice[0]?.rows ?? 0, 'row')}${isSample ? ' in a sample' : ''}`;
  return `${rows}, ${counted(advice.length, 'column')}${effect}`;
}

/** The DDL for a table that exists leaves NULL and NOT NULL as they are. */
export function suggestionOf({ outcome, nullability }: ColumnAdvice, { isAlterable }: Report): string {
  return isAlterable ? outcome.type : `${outcome.type} ${nullability}`.trim();
}

/** Why the column does not get the type that would hold its values. */
export function leftAloneOf({ outcome: { obstacle, declined }, type }: ColumnAdvice): string | undefined {
  const why = obstacle ?? declined;
  return why && `Left alone, though it would fit ${type.replace(/^ENUM.*/s, 'an ENUM')}: ${why}.`;
}

/** The reason already has a hint about packing, but without the indexes. */
export function reasonOf({ row: { reason, warning }, outcome: { hint, isWidened } }: ColumnAdvice): string {
  if (isWidened && !warning) return 'It is widened together with a key that is running out.';
  return hint && reason.includes(hint.text) ? '' : reason;
}

export function distinctOf({ row }: ColumnAdvice): string {
  return `${row.distinct_is_estimate ? '~' : ''}${formatCount(row.distinct_count)}`;
}

/** Past the limit of different values, a count may be too low. */
export function countOf({ row }: ColumnAdvice, count: number): string {
  return `${row.distinct_is_estimate ? '~' : ''}${formatCount(count)}`;
}

/** Whether the commonest values say more about a column than its histogram, which for text shows lengths. */
export function isCategorical({ histogram, commonest, rows, nulls }: ColumnAdvice): boolean {
  const covered = commonest.reduce((sum, { count }) => sum + count, 0);
  return histogram?.axis === 'length' && 2 * covered >= rows - nulls;
}
