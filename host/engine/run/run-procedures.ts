import { textAt } from '../../../core/cells.js';
import type { Column } from '../../../core/column.js';
import { isError, sqlError } from '../../../core/errors.js';
import { familyOf } from '../../../core/sql-type.js';
import type { Plan, ProcedureStep } from '../../../planner/plan/plan.js';
import type { Constant, QueryFacts } from '../../../procedures/procedure.js';
import type { RoutineHandle } from '../../runner/routine-handle.js';
import { checkProcedureArgumentCount } from '../../runner/runs.js';
import { currentDatabase } from '../catalog/ask-server.js';
import type { Execution } from '../executor/execution.js';
import { asOneGroup, partition, partitionIndexes } from '../executor/partition.js';
import { runProcedure } from '../executor/procedure-flow.js';
import type { Rows } from '../executor/rows.js';
import type { StatementContext } from '../statements/context.js';

type RunNested = (plan: Plan) => Promise<Rows>;

export interface ResolvedProcedure {
  readonly routine: RoutineHandle;
  readonly args: readonly Constant[];
  readonly step: ProcedureStep;
  readonly comparesText: boolean;
}

export interface ProcedureSource {
  rows(): Promise<Rows>;
  /** Set if the columns can be had before the rows, which then need not be held while a procedure asks the database. */
  readonly describe: (() => Promise<Column[]>) | undefined;
}

export async function resolveProcedures(
  context: StatementContext,
  steps: readonly ProcedureStep[],
  runNested: RunNested,
): Promise<ResolvedProcedure[]> {
  const resolved: ResolvedProcedure[] = [];
  for (const step of steps) {
    const { routine, args } = await resolve(context, step, runNested);
    resolved.push({ routine, args, step, comparesText: routine.consult !== undefined || step.partition.length > 0 });
  }
  return resolved;
}

/** Runs a query's PROCEDURE clauses, each on the rows of the one before. */
export async function runProcedures(
  execution: Execution,
  procedures: readonly ResolvedProcedure[],
  source: ProcedureSource,
  query: QueryFacts,
): Promise<Rows> {
  let rows: Rows | undefined;
  for (const procedure of procedures) {
    const { consult } = procedure.routine;
    let facts: unknown;
    if (consult && !rows && source.describe) {
      facts = await consult(await source.describe(), execution.session, query);
      rows = await source.rows();
    } else {
      rows ??= await source.rows();
      if (consult) {
        rows = await readyToConsult(execution, rows);
        facts = await consult(rows.columns, execution.session, query);
      }
    }
    rows = await runOne(execution, procedure, rows, facts);
  }
  return rows!;
}

async function runOne(
  execution: Execution,
  { routine, args, step }: ResolvedProcedure,
  rows: Rows,
  facts: unknown,
): Promise<Rows> {
  const indexes = partitionIndexes(rows.columns, step.partition);
  if (indexes.length > 0) execution.record('rowhook', 'partition', () => step.partition.join(', '));
  execution.record('rowhook', 'procedure', () => `${step.name}(${step.args.join(', ')})`);
  // Only running a procedure tells its columns.
  if (execution.isDryRun) return rows;
  const input = indexes.length > 0 ? await partition(execution, rows, indexes) : asOneGroup(rows);
  const call = { name: routine.name, args, columns: rows.columns, partition: indexes, facts };
  return runProcedure(execution.uses, routine, call, input);
}

/** Frees the session, and gives the text that a routine made its collation. */
async function readyToConsult(execution: Execution, rows: Rows): Promise<Rows> {
  const batches = await execution.keep(rows);
  const lacksCollation = (column: Column): boolean => familyOf(column.type) === 'text' && !column.collation;
  const { routineCollation: collation } = await execution.session.currentSettings();
  return {
    columns: rows.columns.map((column) => (lacksCollation(column) ? { ...column, collation } : column)),
    batches,
  };
}

async function resolve(
  { execution, directory }: StatementContext,
  step: ProcedureStep,
  runNested: RunNested,
): Promise<Pick<ResolvedProcedure, 'routine' | 'args'>> {
  const { name, qualifier } = step;
  const language = qualifier === undefined ? directory.fileLanguage(name) : undefined;
  if (!language) {
    const mayBeLocal = directory.dependsOnDatabase(name) || !directory.findProcedure(name, qualifier, undefined);
    const database = qualifier === undefined && mayBeLocal ? await currentDatabase(execution.session) : undefined;
    const routine = await directory.resolveProcedure(name, qualifier, database);
    await directory.checkAccess(execution.session, [routine]);
    checkProcedureArgumentCount(routine.name, routine.parameters, step.args.length);
    return { routine, args: await evaluateArguments(execution, step, runNested) };
  }
  const [file, ...args] = await evaluateArguments(execution, step, runNested);
  const usage = `its first argument is a file of the plugin directory, as in ${name}('name', …)`;
  if (!file) throw sqlError('procedureArgumentCount', `Incorrect parameter count to procedure '${name}': ${usage}`);
  const path = file.vector.kind === 'bytes' ? textAt(file.vector, 0, file.type) : null;
  if (path === null) throw sqlError('procedureArgument', `Incorrect parameters to procedure '${name}': ${usage}`);
  return { routine: directory.fileProcedure(language, path), args };
}

async function evaluateArguments(execution: Execution, step: ProcedureStep, runNested: RunNested): Promise<Constant[]> {
  if (step.args.length === 0) return [];
  try {
    const select = `SELECT ${step.args.map((argument, index) => `${argument} AS c${index}`).join(', ')} LIMIT 1`;
    const rows = step.argumentPlan ? await runNested(step.argumentPlan) : ((await execution.run(select)) as Rows);
    // A dry run computes no call, and gets no row.
    const [row] = await execution.keep(rows);
    return (row?.vectors ?? []).map((vector, index) => ({ type: rows.columns[index]!.type, vector }));
  } catch (error) {
    if (!isError(error, 'unknownColumn')) throw error;
    const advice = "they must be constants, and a column's name goes in quotes";
    throw sqlError(
      'procedureArgument',
      `Incorrect parameters to procedure '${step.name}': ${advice} (${error.message})`,
      error,
    );
  }
}
