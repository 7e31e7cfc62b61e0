import type { Hint } from '../../host/advice.js';
import { isChanged } from './column-advice.js';
import { bytesSavedIn, counted, formatBytes, type Report } from './report.js';

export interface Failure {
  readonly table: string;
  readonly error: string;
}

interface Place {
  readonly table: string;
  readonly column: string;
}

export interface TableLine {
  readonly table: string;
  readonly rows: number;
  readonly isSample: boolean;
  readonly warnings: number;
  /** The columns that get another type. */
  readonly changed: readonly string[];
  /** Those of them that save storage. */
  readonly saving: readonly string[];
  readonly bytesSaved: number;
}

/** What opens the advice on a schema. */
export interface Summary {
  /** In the order of the reports. */
  readonly tables: readonly TableLine[];
  /** All warnings, the fullest key first. */
  readonly dangers: readonly (Place & { readonly text: string })[];
  /** These two have the largest saving first. */
  readonly savings: readonly TableLine[];
  readonly hints: readonly (Place & Hint)[];
  readonly failures: readonly Failure[];
  readonly sampleNotice: string | undefined;
}

export function summarise(reports: Iterable<Report>, failures: readonly Failure[]): Summary {
  const tables: TableLine[] = [];
  const dangers: (Place & { text: string })[] = [];
  const hints: (Place & Hint)[] = [];
  for (const report of reports) {
    const { title: table, advice, isSample } = report;
    for (const { name: column, row, outcome } of advice) {
      if (row.warning) dangers.push({ table, column, text: row.warning });
      if (outcome.hint) hints.push({ table, column, ...outcome.hint });
    }
    tables.push({
      ...{ table, rows: advice[0]?.rows ?? 0, isSample, bytesSaved: bytesSavedIn(report) },
      warnings: advice.filter(({ row }) => row.warning).length,
      changed: advice.filter(isChanged).map(({ name }) => name),
      saving: advice.filter(({ outcome }) => outcome.bytesSaved > 0).map(({ name }) => name),
    });
  }
  const percentIn = ({ text }: { text: string }): number => Number(/(\d+)%/.exec(text)?.[1] ?? 0);
  const bySize = <T extends { bytesSaved: number }>(items: T[]): T[] =>
    items.sort((a, b) => b.bytesSaved - a.bytesSaved);
  const sampled = tables.filter(({ isSample }) => isSample).length;
  const which = tables.length === 1 ? 'the table' : `${sampled} of the tables`;
  return {
    tables,
    dangers: dangers.sort((first, second) => percentIn(second) - percentIn(first)),
    savings: bySize(tables.filter(({ bytesSaved }) => bytesSaved > 0)),
    hints: bySize(hints),
    failures,
    sampleNotice: sampled > 0 ? `Only a sample of ${which} was read, and a sample narrows no type.` : undefined,
  };
}

export function headlineOf({ tables, dangers, savings, failures }: Summary): string {
  const saved = savings.reduce((sum, { bytesSaved }) => sum + bytesSaved, 0);
  const failed = failures.length > 0 ? `, ${failures.length} failed` : '';
  const saving = saved > 0 ? `about ${formatBytes(saved)} to save` : 'nothing to save';
  return `${counted(tables.length, 'table')} analysed${failed}, ${counted(dangers.length, 'danger')}, ${saving}`;
}
