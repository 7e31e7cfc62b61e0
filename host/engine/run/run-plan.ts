import { vectorKindOf } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import { uniqueNames } from '../../../core/column.js';
import { type OkResult, okResult } from '../../../core/result.js';
import { quoteName } from '../../../core/sql/quote.js';
import { FLOATING_SCALE, familyOf } from '../../../core/sql-type.js';
import type { Plan } from '../../../planner/plan/plan.js';
import { NO_LIMIT } from '../../../planner/plan/statement-forms.js';
import { SEQUENCE } from '../executor/execution.js';
import type { Rows } from '../executor/rows.js';
import { stageRows } from '../executor/stage-rows.js';
import { isFatal } from '../lookups/ask-types.js';
import type { StatementContext } from '../statements/context.js';
import { PlanRun } from './plan-run.js';
import { runGroups } from './run-groups.js';
import { resolveProcedures, runProcedures } from './run-procedures.js';
import { runSelection } from './run-selection.js';
import { computeItems, type Read, readOperands } from './run-stream.js';

/** What the reader of a plan's rows needs. */
export interface Demand {
  /** Its text columns must have their real collations. */
  readonly needsCollations: boolean;
}

/** The executor: runs a plan's steps, then its statement, and then what the host does to the rows. */
export async function runPlan(context: StatementContext, plan: Plan, demand: Demand): Promise<OkResult | Rows> {
  const { execution } = context;
  const { session } = execution;
  const runNested = (nested: Plan): Promise<Rows> =>
    runPlan(context, nested, { needsCollations: true }) as Promise<Rows>;
  const procedures = await resolveProcedures(context, plan.procedures, runNested);
  const needsCollations = demand.needsCollations || procedures.some((each) => each.comparesText);
  const run = new PlanRun(execution, plan, { flavor: session.flavor, ...(await session.currentSettings()) });
  if (plan.readsClock && plan.steps.length > 0 && !execution.isDryRun) await run.attempts.pinClock();
  for (const step of plan.steps) {
    if (step.kind === 'collect') await run.collector.collect(step);
    else run.substitution.staged.push(await stage(context, await runNested(step.plan)));
  }
  if (procedures.length === 0) return runOutput(context, run, needsCollations);
  const isPlain = plan.output.kind === 'rows' && plan.steps.length === 0;
  const source = {
    rows: () => runOutput(context, run, needsCollations) as Promise<Rows>,
    describe: isPlain ? () => run.describe() : undefined,
  };
  return runProcedures(execution, procedures, source, { isLimited: plan.isLimited });
}

async function runOutput(context: StatementContext, run: PlanRun, needsCollations: boolean): Promise<OkResult | Rows> {
  const { execution, plan } = run;
  const { output } = plan;
  const instead = (other: Plan): Promise<OkResult | Rows> =>
    runPlan(context, { ...other, procedures: [] }, { needsCollations });
  if (output.kind === 'groups') return (await runGroups(run)) ?? instead(output.otherwise());
  const isRead = plan.effect === 'read';
  execution.record('database', isRead ? 'read' : 'write', () => run.substitution.explained(plan.statement));
  const declared = await declaredColumns(run);
  run.attempts.needsFloats = !plan.hasRollup && (declared ?? []).some(({ type }) => type.name === 'FLOAT');
  const read = async (described: readonly Column[] | undefined, ending: string): Promise<OkResult | Rows> => {
    if (execution.isDryRun) return isRead ? { columns: described ?? (await run.describe()), batches: [] } : okResult();
    const outcome = await run.attempts.run((writer, statement) => writer.fill(statement) + ending);
    if ('kind' in outcome || !described) return outcome;
    return {
      ...outcome,
      columns: outcome.columns.map((column, i) => ({ ...column, collation: described[i]?.collation })),
    };
  };
  const typed = async (described?: readonly Column[], ending = ''): Promise<OkResult | Rows> => {
    const outcome = await read(described, ending);
    if ('kind' in outcome) return outcome;
    const types = [...run.substitution.lookups.values(), ...run.substitution.constants.values()].map(
      ({ type }) => type,
    );
    const hasPrintedScale = types.some((type) => familyOf(type) === 'float' && type.scale !== FLOATING_SCALE);
    const printsMinusZero = run.dialect.flavor === 'mysql';
    return {
      ...outcome,
      columns: outcome.columns.map((column, i) => ({
        ...retyped(column, plan.showsLookups ? declared?.[i] : undefined, hasPrintedScale),
        printsMinusZero,
      })),
    };
  };
  if (output.kind === 'selection')
    return (await runSelection(run, needsCollations, typed as Read)) ?? instead(output.otherwise());
  if (output.kind === 'stream') {
    const calls = output.items.map(({ computation }) => computation);
    const input = await readOperands(run, output.operands, calls, needsCollations, typed as Read);
    return computeItems(execution, output.items, input);
  }
  const outcome = await typed(needsCollations ? await run.describe() : undefined);
  if (output.kind === 'rows' || 'kind' in outcome) return outcome;
  for await (const _ of outcome.batches);
  return okResult();
}

/** The columns that the statement would have if its lookups had exactly the types that the routines declare. */
async function declaredColumns({ execution, plan, substitution, dialect }: PlanRun): Promise<Column[] | undefined> {
  const hasLookups = substitution.lookups.size > 0 || plan.showsLookups;
  if (!hasLookups || plan.effect !== 'read' || dialect.flavor === 'embedded') return undefined;
  return execution.describe(substitution.withStandIns(plan.statement)).catch((error: unknown) => {
    if (isFatal(error)) throw error;
    return undefined;
  });
}

function retyped(column: Column, declared: Column | undefined, hasPrintedScale: boolean): Column {
  const [own, type] = [column.type, declared?.type];
  if (!type || vectorKindOf(type) !== vectorKindOf(own) || familyOf(type) !== familyOf(own)) return column;
  const printsAlike =
    (hasPrintedScale && familyOf(type) === 'float') || (type.scale === own.scale && type.unsigned === own.unsigned);
  return printsAlike || familyOf(type) === 'text' ? { ...column, type } : column;
}

/** Hands rows to the database, and gives a SELECT of them in their order. */
async function stage({ execution }: StatementContext, rows: Rows): Promise<string> {
  const names = uniqueNames(rows.columns);
  const columns = rows.columns.map((column, index) => ({ ...column, name: `rowhook_c${index}` }));
  const from = await stageRows(execution, { columns, batches: rows.batches });
  const items = columns.map(({ name }, index) => `${name} AS ${quoteName(names[index]!)}`);
  return `SELECT ${items.join(', ')} FROM ${from} ORDER BY ${SEQUENCE} ${NO_LIMIT}`;
}
