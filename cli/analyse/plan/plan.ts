import type { Analysis } from '../read/analyst.js';
import type { Database } from '../read/database.js';
import { parseTableDefinition } from '../read/table-definition.js';
import { type Report, reportOn } from '../report.js';
import { Joins } from './joins.js';
import type { FullKey } from './key-family.js';
import { planTable } from './plan-table.js';
import { type DdlTool, type Step, savingOf } from './step.js';
import { idOf, Surroundings } from './surroundings.js';
import { planWidenings, stepsOf, type Widening } from './widening.js';

/** All changes to the tables of one schema. */
export interface Plan {
  readonly widenings: readonly Widening[];
  /** The largest saving first. */
  readonly steps: readonly Step[];
}

export const NO_PLAN: Plan = { widenings: [], steps: [] };

/** Plans across all analysed tables, and hands on a report for each. `analyses` is read several times. */
export async function planChanges(
  analyses: Iterable<Analysis>,
  { database, schema, tool }: { readonly database: Database; readonly schema: string; readonly tool: DdlTool },
  onReport: (report: Report) => void,
): Promise<Plan> {
  const surroundings = new Surroundings(database, schema);
  const widenings = await planWidenings(fullKeysOf(analyses), surroundings);
  const widened = new Map<string, string>();
  for (const { table, modifications } of widenings.flatMap(stepsOf)) {
    for (const { column, to } of modifications) widened.set(idOf({ table, column }), to);
  }

  const context = { surroundings, joins: new Joins(surroundings, analyses), tool, widened };
  const steps: Step[] = [];
  for (const analysis of analyses) {
    const definition = parseTableDefinition(analysis.created!);
    const plan = definition && (await planTable(analysis, analysis.table!, definition, context));
    if (plan?.step) steps.push(plan.step);
    onReport(reportOn(analysis, plan?.outcomes));
  }
  return { widenings, steps: steps.sort((first, second) => savingOf(second) - savingOf(first)) };
}

/** A key with a counter comes before the columns that refer to it, which its widening takes along. */
function fullKeysOf(analyses: Iterable<Analysis>): FullKey[] {
  const [counters, others]: [FullKey[], FullKey[]] = [[], []];
  for (const { table, created, findings } of analyses) {
    for (const [index, { row, change }] of findings.entries()) {
      const column = change?.kind === 'widening' ? parseTableDefinition(created!)?.columns[index] : undefined;
      if (!column) continue;
      const list = column.tokens.some(({ keyword }) => keyword === 'AUTO_INCREMENT') ? counters : others;
      list.push({ table: table!, column: column.name, from: row.current_type, to: change!.type });
    }
  }
  return [...counters, ...others];
}
