import { quoteName } from '../../../core/sql/quote.js';
import type { Plan } from '../plan/plan.js';
import { formatHint, type Report } from '../report.js';
import type { Summary } from '../summary.js';
import type { Naming } from './script-parts.js';
import { SHELL_START, type ShellTarget, shellComments, shellScript } from './shell-script.js';
import { sqlComments, sqlScript } from './sql-script.js';

/** With fewer rows, it may be chance that none has a NULL. */
const ROWS_FOR_NOT_NULL = 100;

export interface ScriptInput {
  readonly plan: Plan;
  readonly summary: Summary;
  readonly reports: Iterable<Report>;
  readonly nameOf: Naming;
  /** Without it, the script is SQL. */
  readonly shell: ShellTarget | undefined;
}

/** All DDL for tables that exist, with what its reader must know in comments. */
export function scriptOf({ plan, summary, reports, nameOf, shell }: ScriptInput): string {
  const comments = (texts: readonly string[]): string => (shell ? shellComments : sqlComments)(texts).join('\n');
  const changes = shell ? shellScript(plan, shell) : sqlScript(plan, nameOf);
  const opening = [
    ...summary.dangers.map(({ table, column, text }) => `WARNING: ${table}.${column}: ${text}`),
    ...summary.failures.map(({ table, error }) => `${table} was not analysed: ${error}`),
    ...(summary.sampleNotice ? [summary.sampleNotice] : []),
    ...(changes.length + summary.dangers.length === 0 ? ['No change of a type is advised.'] : []),
  ];
  const notes = Array.from(reports, (report) => comments(notesOn(report, nameOf)));
  return [shell ? SHELL_START : '', comments(opening), ...changes, ...notes].filter(Boolean).join('\n\n');
}

function notesOn({ table, advice, isSample, isAlterable }: Report, nameOf: Naming): string[] {
  const name = nameOf(table!);
  if (!isAlterable) return [`${name} is a view or a sequence, so it has no column types of its own to change.`];
  const neverNull = advice.filter(({ outcome, rows }) => outcome.couldBeRequired && rows >= ROWS_FOR_NOT_NULL);
  const list = neverNull.map((column) => quoteName(column.name)).join(', ');
  return [
    ...advice.flatMap(({ name: column, outcome }) => [
      ...(outcome.obstacle ? [`${name}.${quoteName(column)} is left alone: ${outcome.obstacle}.`] : []),
      ...(outcome.hint ? [`Hint for ${name}.${quoteName(column)}: ${formatHint(outcome.hint)}`] : []),
    ]),
    ...(list && !isSample ? [`In ${name}, these hold no NULL, and could be NOT NULL: ${list}.`] : []),
  ];
}
