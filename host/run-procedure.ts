import type { Batch } from '../core/batch.js';
import { batchValues } from '../core/cells.js';
import { type Column, uniqueNames } from '../core/column.js';
import { batchOf } from '../core/result.js';
import { BIGINT, DOUBLE, LONGBLOB, LONGTEXT, type SqlType, sqlType } from '../core/sql-type.js';
import { parseType } from '../core/type-text.js';
import { pickRows } from '../core/vector-builder.js';
import type { Row } from '../procedures/define-procedure.js';
import type { Routine } from '../procedures/language.js';
import type { Constant } from '../procedures/procedure.js';
import { KeyTable } from './engine/executor/key-table.js';
import { partitionIndexes } from './engine/executor/partition.js';
import { type RoutineOptions, routineSettings } from './routine-settings.js';
import { RoutineLoader } from './runner/routine-loader.js';
import { startProcedure } from './runner/runs.js';

/** The source text of a procedure. */
export interface Script {
  readonly language: 'lua' | 'javascript';
  readonly source: string;
}

export interface ProcedureInput extends Pick<RoutineOptions, 'pluginDir' | 'luaEngine' | 'routineMemory'> {
  readonly rows: readonly Readonly<Record<string, unknown>>[];
  /** Names and SQL types, such as `{ amount: 'DECIMAL(10,2)' }`. Without it, both are taken from the rows. */
  readonly columns?: Readonly<Record<string, string>>;
  readonly args?: readonly unknown[];
  /** With no database there is no collation, so keys are equal only if they are the same. */
  readonly partitionBy?: readonly string[];
}

export interface ProcedureResult {
  readonly columns: readonly Column[];
  readonly rows: Row[];
  /** From `ctx.warn`. */
  readonly warnings: string[];
  /** From `print` and `console.log`. */
  readonly notes: string[];
}

/**
 * Runs a procedure over plain rows, with no database, for a unit test. It runs in this process, with no time limit.
 *
 * @example
 * const source = 'function row(ctx, r) if r.n > ctx.args[1] then ctx.emit(r) end end';
 * const { rows } = await runProcedure({ language: 'lua', source }, { rows: [{ n: 1 }, { n: 5 }], args: [2] });
 */
export async function runProcedure(procedure: Routine | Script, input: ProcedureInput): Promise<ProcedureResult> {
  const routine = 'source' in procedure ? await compile(procedure, input) : procedure;
  const columns = columnsOf(input);
  const partition = partitionIndexes(columns, input.partitionBy ?? []);
  const cells = input.rows.map((row) => columns.map(({ name }) => row[name]));
  const { batch, groupStarts } = grouped(batchOf(columns, cells), partition);
  const result = { columns, rows: [] as Row[], warnings: [] as string[], notes: [] as string[] };
  const run = await startProcedure(
    routine,
    { name: 'procedure', args: (input.args ?? []).map(constantOf), columns, partition },
    { warn: (text) => result.warnings.push(text), note: (text) => result.notes.push(text) },
    (event) => {
      if (event.type === 'columns') result.columns = event.columns;
      if (event.type !== 'rows') return;
      const names = uniqueNames(result.columns);
      for (const values of batchValues(event.batch, result.columns)) {
        result.rows.push(Object.fromEntries(values.map((value, index) => [names[index], value])));
      }
    },
  );
  try {
    if (batch.rows > 0) run.push(batch, groupStarts);
    run.finish();
  } finally {
    run.close();
  }
  return result;
}

function compile({ language, source }: Script, options: RoutineOptions): Promise<Routine> {
  const named = { name: 'procedure', kind: 'procedure', deterministic: false, comment: '' } as const;
  const definition = { ...named, language: language.toUpperCase(), body: source };
  return new RoutineLoader(routineSettings(options)).load({ definition, key: '' });
}

function columnsOf({ rows, columns }: ProcedureInput): readonly Column[] {
  const names = columns ? Object.keys(columns) : [...new Set(rows.flatMap((row) => Object.keys(row)))];
  return names.map((name) => ({
    name,
    type: columns ? parseType(columns[name]!) : typeFor(rows.map((row) => row[name])),
    nullable: true,
  }));
}

function constantOf(value: unknown): Constant {
  const type = typeFor([value]);
  return { type, vector: batchOf([{ name: 'argument', type, nullable: true }], [[value]]).vectors[0]! };
}

function typeFor(values: readonly unknown[]): SqlType {
  const present = values.filter((value) => value !== null && value !== undefined);
  const isWhole = (value: unknown): boolean =>
    ['bigint', 'boolean'].includes(typeof value) || Number.isSafeInteger(value);
  if (present.length === 0 || present.some((value) => typeof value === 'string')) return LONGTEXT;
  if (present.every(isWhole)) return BIGINT;
  if (present.every((value) => typeof value === 'number')) return DOUBLE;
  return present.every((value) => value instanceof Uint8Array) ? LONGBLOB : sqlType('JSON');
}

function grouped(batch: Batch, partition: readonly number[]): { batch: Batch; groupStarts: number[] } {
  const groups = new KeyTable().number({ rows: batch.rows, vectors: partition.map((index) => batch.vectors[index]!) });
  const order = Array.from(groups.keys()).sort((a, b) => groups[a]! - groups[b]!);
  const groupStarts = [...order.keys()].filter((at) => at === 0 || groups[order[at]!] !== groups[order[at - 1]!]);
  return { batch: pickRows(batch, order), groupStarts };
}
