import type { Batch } from '../../../core/batch.js';
import { textAt } from '../../../core/cells.js';
import type { Column } from '../../../core/column.js';
import { isError, sqlError } from '../../../core/errors.js';
import { familyOf } from '../../../core/sql-type.js';
import type { Constant, QueryFacts } from '../../../procedures/procedure.js';
import type { RoutineHandle } from '../../runner/routine-handle.js';
import { checkProcedureArgumentCount } from '../../runner/runs.js';
import { asOneGroup, partition, partitionIndexes } from '../executor/partition.js';
import { runProcedure } from '../executor/procedure-flow.js';
import type { Rows } from '../executor/rows.js';
import { type ProcedureClause, textOf } from '../syntax/node.js';
import { loweredRows, queryRows } from './lower-query.js';
import { INNER_SCOPE, type Lowered, type Planner, type Scope, withTables } from './planner.js';

interface Stage {
  readonly routine: RoutineHandle;
  readonly args: readonly Constant[];
  readonly clause: ProcedureClause;
}

/** Runs a query's PROCEDURE clauses, each on the rows of the one before. `lowerSource` gives the query's own rows. */
export async function runProcedures(
  planner: Planner,
  scope: Scope,
  clauses: readonly ProcedureClause[],
  lowerSource: (scope: Scope) => Promise<Lowered>,
  query: QueryFacts,
): Promise<Lowered> {
  const { execution } = planner;
  const stages: Stage[] = [];
  for (const clause of clauses) stages.push(await resolveStage(planner, clause));
  const comparesText = stages.some(({ routine, clause }) => routine.consult || clause.partition.length > 0);
  const sourceScope = { ...scope, needsCollations: scope.needsCollations || comparesText };
  const source = await lowerSource(sourceScope);

  let rows: Rows | undefined;
  for (const stage of stages) {
    const { consult } = stage.routine;
    let facts: unknown;
    if (consult && !rows && source.kind === 'sql') {
      facts = await consult(await execution.describe(withTables(scope, source.sql)), execution.session, query);
      rows = await loweredRows(planner, sourceScope, source);
    } else {
      rows ??= await loweredRows(planner, sourceScope, source);
      if (consult) {
        rows = await readyToConsult(planner, rows);
        facts = await consult(rows.columns, execution.session, query);
      }
    }
    rows = await runStage(planner, stage, rows, facts);
  }
  return { kind: 'rows', rows: rows! };
}

async function runStage({ execution }: Planner, stage: Stage, rows: Rows, facts: unknown): Promise<Rows> {
  const { routine, args, clause } = stage;
  const indexes = partitionIndexes(rows.columns, clause.partition);
  if (indexes.length > 0) execution.record('rowhook', 'partition', () => clause.partition.join(', '));
  execution.record('rowhook', 'procedure', () => `${clause.name}(${clause.args.map(textOf).join(', ')})`);
  // Only running a procedure tells its columns.
  if (execution.isDryRun) return rows;
  const input = indexes.length > 0 ? await partition(execution, rows, indexes) : asOneGroup(rows);
  const call = { name: routine.name, args, columns: rows.columns, partition: indexes, facts };
  return runProcedure(execution.uses, routine, call, input);
}

/** Frees the session, and gives the text that a routine made its collation. */
async function readyToConsult({ execution }: Planner, rows: Rows): Promise<Rows> {
  const batches = await execution.keep(rows);
  const lacksCollation = (column: Column): boolean => familyOf(column.type) === 'text' && !column.collation;
  const collation = rows.columns.some(lacksCollation) ? await execution.session.routineCollation() : undefined;
  return {
    columns: rows.columns.map((column) => (lacksCollation(column) ? { ...column, collation } : column)),
    batches,
  };
}

async function resolveStage(planner: Planner, clause: ProcedureClause): Promise<Stage> {
  const { directory } = planner;
  const language = directory.fileLanguage(clause.name);
  if (!language) {
    const routine = await directory.procedure(clause.name);
    checkProcedureArgumentCount(routine.name, routine.parameters, clause.args.length);
    return { routine, args: await evaluateArguments(planner, clause), clause };
  }
  const [file, ...args] = await evaluateArguments(planner, clause);
  const usage = `its first argument is a file of the plugin directory, as in ${clause.name}('name', …)`;
  if (!file)
    throw sqlError('procedureArgumentCount', `Incorrect parameter count to procedure '${clause.name}': ${usage}`);
  const name = file.vector.kind === 'bytes' ? textAt(file.vector, 0, file.type) : null;
  if (name === null)
    throw sqlError('procedureArgument', `Incorrect parameters to procedure '${clause.name}': ${usage}`);
  return { routine: directory.fileProcedure(language, name), args, clause };
}

async function evaluateArguments(planner: Planner, { name, args }: ProcedureClause): Promise<Constant[]> {
  if (args.length === 0) return [];
  try {
    const { columns, row } = args.some((argument) => argument.hasCalls)
      ? await evaluateCalls(planner, args.map(textOf))
      : await planner.execution.evaluate(args.map(textOf));
    return row.vectors.map((vector, index) => ({ type: columns[index]!.type, vector }));
  } catch (error) {
    if (!isError(error, 'unknownColumn')) throw error;
    const advice = "they must be constants, and a column's name goes in quotes";
    throw sqlError('procedureArgument', `Incorrect parameters to procedure '${name}': ${advice} (${error.message})`);
  }
}

/** One row of expressions that hold calls and read no table. A dry run gets no row. */
export async function evaluateCalls(
  planner: Planner,
  expressions: readonly string[],
): Promise<{ columns: readonly Column[]; row: Batch }> {
  const query = planner.parse(`SELECT ${expressions.map((sql, index) => `${sql} AS c${index}`).join(', ')}`);
  const rows = await queryRows(planner, { ...INNER_SCOPE, needsCollations: false }, query);
  const [row = { rows: 0, vectors: [] }] = await planner.execution.keep(rows);
  return { columns: rows.columns, row };
}
