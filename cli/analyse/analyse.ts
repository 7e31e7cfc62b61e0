import { accessSync, constants, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf } from '../../core/errors.js';
import { rowsResult } from '../../core/result.js';
import { sqlType } from '../../core/sql-type.js';
import type { Host } from '../../host/index.js';
import type { HostFlags } from '../host-flags.js';
import type { FormatFlags } from '../output/format-flags.js';
import { harmless } from '../output/harmless.js';
import { printResult } from '../output/print-result.js';
import { tell, writeOut } from '../output/streams.js';
import { withHost } from '../with-host.js';
import { Analyst } from './analyst.js';
import { htmlPage } from './html-page.js';
import type { Report } from './report.js';
import { parseTarget, type Target } from './target.js';
import { terminalReport } from './terminal-report.js';

export interface AnalyseFlags extends HostFlags, FormatFlags {
  readonly html?: string | undefined;
  readonly ddl?: boolean | undefined;
}

const WIDTH_WITHOUT_TERMINAL = 120;

export async function analyse(text: string, flags: AnalyseFlags): Promise<void> {
  const target = parseTarget(text, Boolean(flags.upstream ?? flags.data ?? flags.load));
  if (flags.ddl && target.kind === 'select') throw new Error('A query has no DDL: give --ddl a file or a table');
  const inputs = [text, ...(flags.load ?? []), flags.data ?? []].flat();
  if (flags.html !== undefined) checkWritable(flags.html, target.kind === 'file' ? inputs : inputs.slice(1));
  // A file is read into memory, whatever database the flags or their variables name.
  const backend = target.kind === 'file' ? { upstream: undefined, data: undefined, load: [target.path] } : {};
  // The time limit guards a server against scripts. Here, a large table may take as long as it needs.
  const defaults = { routineTimeout: 0, skipRoutines: target.kind !== 'select' };
  const reports = await withHost({ ...defaults, ...flags, ...backend }, (host, signal) =>
    reportsOn(target, host, signal),
  );
  // First, because a reader of standard output may leave early.
  if (flags.html !== undefined) writeFileSync(flags.html, htmlPage(text, reports));
  if (flags.ddl || (flags.format ?? 'table') !== 'table') await printForPrograms(reports, flags);
  else {
    const width = process.stdout.columns || Number(process.env.COLUMNS) || WIDTH_WITHOUT_TERMINAL;
    await writeOut(reports.map((report) => terminalReport(report, width)).join('\n'));
    await printDdl(reports, '\n');
  }
}

async function reportsOn(target: Target, host: Host, signal: AbortSignal): Promise<Report[]> {
  const connection = await host.connect();
  try {
    const analyst = new Analyst(connection, signal);
    if (target.kind === 'table') return [await analyst.ofTable(target.table)];
    if (target.kind === 'select') return [await analyst.ofQuery(target.sql)];
    if (host.loadedTables.length === 0) throw new Error(`There is no table in ${target.path}`);
    const reports: Report[] = [];
    for (const table of host.loadedTables) reports.push(await analyst.ofLoadedTable(table));
    return reports;
  } finally {
    await connection.close();
  }
}

/** Before the analysis, which may take long. */
function checkWritable(path: string, inputs: readonly string[]): void {
  const existing = statSync(path, { throwIfNoEntry: false });
  for (const input of inputs) {
    const other = statSync(input, { throwIfNoEntry: false });
    if (existing && other?.ino === existing.ino && other.dev === existing.dev) {
      throw new Error(`--html would overwrite the input ${input}: give another name`);
    }
  }
  if (existing?.isDirectory()) throw new Error(`--html needs a file, and ${path} is a folder`);
  try {
    accessSync(existing ? path : dirname(path), constants.W_OK);
  } catch (error) {
    throw new Error(`Cannot write ${path}: ${messageOf(error)}`);
  }
}

async function printForPrograms(reports: readonly Report[], flags: AnalyseFlags): Promise<void> {
  for (const { notices, advice } of reports) {
    for (const notice of notices) tell(`Note: ${notice}`);
    for (const { name, warning } of advice) if (warning) tell(`Warning: ${name}: ${warning}`);
  }
  if (flags.ddl) return printDdl(reports, '');
  const hasSeveral = reports.length > 1;
  const tableName = hasSeveral ? [{ name: 'table_name', type: sqlType('TEXT'), nullable: false }] : [];
  const rows = reports.flatMap(({ title, result }) => result.rows.map((row) => (hasSeveral ? [title, ...row] : row)));
  await printResult(rowsResult([...tableName, ...reports[0]!.result.columns], rows), flags);
  for (const { ddl } of reports) if (ddl) tell(ddl);
}

async function printDdl(reports: readonly Report[], lead: string): Promise<void> {
  const ddl = reports.flatMap((report) => report.ddl ?? []).join('\n\n');
  if (ddl !== '') await writeOut(`${lead}${process.stdout.isTTY ? harmless(ddl) : ddl}\n`);
}
