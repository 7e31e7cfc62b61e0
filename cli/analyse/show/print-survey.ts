import type { Batch } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import { batchOf, rowsResult } from '../../../core/result.js';
import { parseType } from '../../../core/type-text.js';
import { ADVICE_COLUMNS, cellsOf } from '../../../host/advice.js';
import { harmless, harmlessLine } from '../../output/harmless.js';
import { printResult } from '../../output/print-result.js';
import { tell, writeOut } from '../../output/streams.js';
import type { AnalyseFlags } from '../analyse-flags.js';
import type { Survey } from '../survey.js';
import { terminalReport } from './terminal-report.js';
import { terminalDangers, terminalSummary } from './terminal-summary.js';

const WIDTH_WITHOUT_TERMINAL = 120;
const MIN_WIDTH = 30;

export async function printSurvey(
  source: string,
  survey: Survey,
  hasSummary: boolean,
  flags: AnalyseFlags,
): Promise<void> {
  const { reports, summary, ddl } = survey;
  const isDdlOnly = flags.ddl || (flags.ddlFor !== undefined && flags.format === undefined);
  if (!isDdlOnly && (flags.format ?? 'table') === 'table') {
    const width = Math.max(MIN_WIDTH, process.stdout.columns || Number(process.env.COLUMNS) || WIDTH_WITHOUT_TERMINAL);
    const opening = hasSummary ? terminalSummary(source, summary, width) : terminalDangers(summary, width);
    await writeOut(opening);
    let gap = '';
    for (const report of reports) {
      await writeOut(gap + terminalReport(report, width));
      gap = '\n';
    }
    return printDdl(ddl, '\n');
  }
  const place = (table: string): string => (hasSummary ? `${table}.` : '');
  for (const { table, column, text } of summary.dangers) {
    tell(harmlessLine(`Warning: ${place(table)}${column}: ${text}`), 'red');
  }
  for (const { table, error } of summary.failures) tell(harmlessLine(`${table} was not analysed: ${error}`), 'red');
  for (const { title, notices } of reports) {
    for (const notice of notices) tell(harmlessLine(`Note: ${hasSummary ? `${title}: ` : ''}${notice}`));
  }
  if (isDdlOnly) return printDdl(ddl, '');
  await printRows(survey, hasSummary, flags);
  if (ddl) tell(ddl);
}

async function printRows({ reports }: Survey, hasTableNames: boolean, flags: AnalyseFlags): Promise<void> {
  const tableName = hasTableNames ? [{ name: 'table_name', type: 'TEXT', nullable: false }] : [];
  const columns = [...tableName, ...ADVICE_COLUMNS].map(
    ({ name, type, nullable = true }): Column => ({
      name,
      type: typeof type === 'string' ? parseType(type) : type,
      nullable,
    }),
  );
  async function* batches(): AsyncGenerator<Batch> {
    for (const { title, advice } of reports) {
      yield batchOf(
        columns,
        advice.map(({ row }) => [...(hasTableNames ? [title] : []), ...cellsOf(row)]),
      );
    }
  }
  await printResult({ ...rowsResult(columns, []), batches: batches() }, flags);
}

async function printDdl(ddl: string | undefined, lead: string): Promise<void> {
  if (ddl) await writeOut(`${lead}${process.stdout.isTTY ? harmless(ddl) : ddl}\n`);
}
