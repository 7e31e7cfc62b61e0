import { quoteName } from '../../core/sql/quote.js';
import type { Host } from '../../host/index.js';
import { describeError } from '../failure.js';
import type { AnalyseFlags } from './analyse-flags.js';
import { createTable } from './ddl/create-table.js';
import { loginOf } from './ddl/login.js';
import { scriptOf } from './ddl/script.js';
import { NO_PLAN, type Plan, planChanges } from './plan/plan.js';
import { type Analysis, Analyst } from './read/analyst.js';
import { Database } from './read/database.js';
import { Progress } from './read/progress.js';
import { withoutValues } from './redacted-error.js';
import { type Report, reportOn } from './report.js';
import { Shelf } from './shelf.js';
import { type Failure, type Summary, summarise } from './summary.js';
import { type FullName, quoteTable, type Target } from './target.js';

/** All that the command has to say. */
export interface Survey {
  readonly reports: Shelf<Report>;
  readonly summary: Summary;
  readonly plan: Plan;
  /** Statements and comments. A query has none. */
  readonly ddl: string | undefined;
}

interface Work {
  readonly database: Database;
  readonly analyst: Analyst;
  readonly progress: Progress;
  readonly flags: AnalyseFlags;
  readonly reports: Shelf<Report>;
}

/** Analyses the target, and leaves a report on each of its tables in `reports`. */
export async function survey(
  target: Target,
  flags: AnalyseFlags,
  { host, signal, reports }: { readonly host: Host; readonly signal: AbortSignal; readonly reports: Shelf<Report> },
): Promise<Survey> {
  const database = await Database.open(host, signal);
  const progress = new Progress();
  const analyst = new Analyst(host, database, flags, progress);
  try {
    if (target.kind === 'table' || target.kind === 'schema') {
      return await surveyTables(target, { database, analyst, progress, flags, reports });
    }
    if (target.kind === 'select') reports.add(reportOn(await analyst.ofQuery(target.sql)));
    else if (host.loadedTables.length === 0) throw new Error(`There is no table in ${target.path}`);
    else for (const table of host.loadedTables) reports.add(reportOn(await analyst.ofLoadedTable(table)));
    const ddl = target.kind === 'file' ? Array.from(reports, createTable).join('\n\n') : undefined;
    return { reports, summary: summarise(reports, []), plan: NO_PLAN, ddl };
  } finally {
    progress.clear();
  }
}

async function surveyTables(target: Extract<Target, { kind: 'table' | 'schema' }>, work: Work): Promise<Survey> {
  const { database, analyst, flags, reports } = work;
  const tool = flags.ddlFor ?? 'mysql';
  const flavor = await database.flavor();
  if (tool !== 'mysql' && flavor === 'embedded') throw new Error(`--ddl-for ${tool} needs a server: give --upstream`);
  const shell = tool === 'mysql' ? undefined : { tool, client: flavor, login: loginOf(flags) };
  await database.makePlain();
  const given = target.kind === 'schema' ? target.schema : target.table.schema;
  const schema = given ?? (await database.cell('SELECT DATABASE()'));
  if (schema === '') throw new Error('No database is selected: write the table as shop.orders');
  const analyses = new Shelf<Analysis>();
  try {
    const failures = target.kind === 'schema' ? await analyseSchema(schema, analyses, work) : [];
    if (target.kind === 'table') {
      const { name } = target.table;
      analyses.add(await analyst.ofTable({ schema, name }, given === undefined ? name : `${schema}.${name}`));
    }
    const plan = await planChanges(analyses, { database, schema, tool }, (report) => reports.add(report));
    const summary = summarise(reports, failures);
    const isBare = (table: FullName): boolean => !shell && given === undefined && table.schema === schema;
    const nameOf = (table: FullName): string => (isBare(table) ? quoteName(table.name) : quoteTable(table));
    return { reports, summary, plan, ddl: scriptOf({ plan, summary, reports, nameOf, shell }) };
  } finally {
    analyses.close();
  }
}

async function analyseSchema(schema: string, analyses: Shelf<Analysis>, work: Work): Promise<Failure[]> {
  const { database, analyst, progress, flags } = work;
  // Unlike information_schema, this fails for a schema that is missing or closed to the account.
  const listed = await database.rows(`SHOW FULL TABLES FROM ${quoteName(schema)}`);
  const names = listed.filter(([, type]) => !/VIEW|SEQUENCE|TEMPORARY/.test(type!)).map(([name]) => name!);
  const failures: Failure[] = [];
  for (const [done, name] of names.sort().entries()) {
    progress.beginTable(name, done, names.length);
    try {
      analyses.add(await analyst.ofTable({ schema, name }, name));
    } catch (error) {
      if (database.signal.aborted) throw error;
      failures.push({ table: name, error: describeError(flags.redact ? withoutValues(error) : error) });
      await database.reconnect();
    }
  }
  return failures;
}
