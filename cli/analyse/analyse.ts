import { resolve } from 'node:path';
import { QuietExit } from '../failure.js';
import { OutputClosed } from '../output/streams.js';
import { withHost } from '../with-host.js';
import type { AnalyseFlags } from './analyse-flags.js';
import { checkWritable, writePieces } from './output-files.js';
import { withoutValues } from './redacted-error.js';
import type { Report } from './report.js';
import { Shelf } from './shelf.js';
import { htmlPage } from './show/html-page.js';
import { jsonDocument } from './show/json-document.js';
import { printSurvey } from './show/print-survey.js';
import { type Survey, survey } from './survey.js';
import { parseTarget, type Target } from './target.js';

const FAILED_TABLE_STATUS = 1;
/** Not 1 or 2, so that CI can tell advice from a failure and from a wrong flag. */
const FAIL_ON_STATUS = 3;

/** `text` names what to analyse, unless `--schema` does. */
export async function analyse(text: string | undefined, flags: AnalyseFlags): Promise<void> {
  const target: Target =
    text === undefined
      ? { kind: 'schema', schema: flags.schema! }
      : parseTarget(text, Boolean(flags.upstream ?? flags.data ?? flags.load));
  checkFlags(target, flags);
  const reports = new Shelf<Report>();
  try {
    const found = await surveyWithHost(target, flags, reports);
    // A query's text may hold values too.
    const source = target.kind === 'select' && flags.redact ? 'a query' : (text ?? flags.schema!);
    const hasSummary = target.kind === 'schema' || reports.length > 1;
    // First, because a reader of standard output may leave early.
    if (flags.html !== undefined) writePieces(flags.html, htmlPage(source, found, hasSummary));
    if (flags.json !== undefined) writePieces(flags.json, jsonDocument(source, found));
    await printSurvey(source, found, hasSummary, flags).catch((error: unknown) => {
      if (!(error instanceof OutputClosed)) throw error;
    });
    const status = statusOf(found, flags);
    if (status !== 0) throw new QuietExit(status);
  } finally {
    reports.close();
  }
}

function checkFlags(target: Target, flags: AnalyseFlags): void {
  const { html, json, ddlFor } = flags;
  if ((flags.ddl || ddlFor) && target.kind === 'select') {
    throw new Error(`A query has no DDL: give ${flags.ddl ? '--ddl a file or' : '--ddl-for'} a table`);
  }
  const forTables = {
    '--sample': flags.sample,
    '--max-rows-per-second': flags.maxRowsPerSecond,
    [`--ddl-for ${ddlFor}`]: ddlFor === 'mysql' ? undefined : ddlFor,
    '--fail-on change': flags.failOn === 'change' ? flags.failOn : undefined,
  };
  const [misplaced] = Object.entries(forTables).find(([, value]) => value !== undefined) ?? [];
  if (misplaced && (target.kind === 'file' || target.kind === 'select')) {
    throw new Error(`${misplaced} is for a table or --schema, not for a ${target.kind === 'file' ? 'file' : 'query'}`);
  }
  const inputs = [target.kind === 'file' ? target.path : [], flags.load ?? [], flags.data ?? []].flat();
  if (html !== undefined) checkWritable('--html', html, inputs);
  if (json !== undefined) checkWritable('--json', json, inputs);
  if (html && json && resolve(html) === resolve(json)) throw new Error('--html and --json need a file each');
}

async function surveyWithHost(target: Target, flags: AnalyseFlags, reports: Shelf<Report>): Promise<Survey> {
  // A file is read into memory, whatever database the flags or their variables name.
  const backend = target.kind === 'file' ? { upstream: undefined, data: undefined, load: [target.path] } : {};
  // The time limit guards a server against scripts. Here, a large table may take as long as it needs.
  const defaults = { routineTimeout: 0, skipRoutines: target.kind !== 'select' };
  try {
    return await withHost({ ...defaults, ...flags, ...backend }, (host, signal) =>
      survey(target, flags, { host, signal, reports }),
    );
  } catch (error) {
    throw flags.redact ? withoutValues(error) : error;
  }
}

function statusOf({ summary, plan }: Survey, { failOn }: AnalyseFlags): number {
  if (summary.failures.length > 0) return FAILED_TABLE_STATUS;
  const isWarned = summary.dangers.length > 0;
  const hasFailed = failOn === 'change' ? isWarned || plan.steps.length > 0 : failOn === 'warning' && isWarned;
  return hasFailed ? FAIL_ON_STATUS : 0;
}
