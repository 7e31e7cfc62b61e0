import { BATCH_BYTES, BATCH_ROWS, type Batch, batchBytes, type Vector } from '../../../core/batch.js';
import { sqlError } from '../../../core/errors.js';
import { pickCells, pickRows } from '../../../core/vector-builder.js';
import type { Computation } from '../../../planner/plan/plan.js';
import { AggregateFeeder } from './aggregate-feeder.js';
import type { Execution } from './execution.js';
import { CELL_BYTES, FirstRows } from './first-rows.js';
import { sortRows } from './group-order.js';
import { KeyTable } from './key-table.js';
import { mapAhead, type Rows } from './rows.js';
import { type OperandColumn, ScalarFlow } from './scalar-flow.js';

/** A group's entries in the two arrays of the merge sort. */
const ORDER_BYTES = 8;

/** Numbers are input columns. */
export interface AggregatePlan {
  /** Rows with the same cells here are one group. With none, all rows are one group, even no rows. */
  readonly keys: readonly number[];
  /** Columns that the output takes from each group's first row. */
  readonly kept: readonly number[];
  readonly operands: readonly OperandColumn[];
  readonly calls: readonly { readonly computation: Computation; readonly distinctOn: readonly number[] | undefined }[];
  /** Where the input also has one row per group with the database's own aggregates: these have 1 in `marker`. */
  readonly totals?: { readonly marker: number; readonly columns: readonly number[] } | undefined;
  /** `key` is an index into `keys`. */
  readonly order: readonly { readonly key: number; readonly isDescending: boolean }[];
}

/** One row per group, with the kept columns, then the totals, then the results of the calls. */
export async function aggregate(execution: Execution, input: Rows, plan: AggregatePlan): Promise<Rows> {
  const flow = new ScalarFlow(execution.uses, plan.operands);
  const isGrouped = plan.keys.length > 0;
  const started = await Promise.all(plan.calls.map(({ computation }) => flow.start(computation)));
  const feeders = plan.calls.map(
    ({ distinctOn }, index) => new AggregateFeeder(execution, started[index]!, { isInOrder: !isGrouped, distinctOn }),
  );
  const columnsAt = (indexes: readonly number[]) => indexes.map((index) => input.columns[index]!);
  const totalColumns = plan.totals?.columns ?? [];
  const columns = [
    ...columnsAt([...plan.kept, ...totalColumns]).map((column) => ({
      ...column,
      nullable: column.nullable || !isGrouped,
    })),
    ...started.map(({ column }) => column),
  ];
  if (execution.isDryRun) return { columns, batches: [] };

  const table = new KeyTable(execution.account);
  const firstColumns = [...plan.keys, ...plan.kept];
  const firstRows = new FirstRows(columnsAt(firstColumns), execution.account);
  const totalRows = new FirstRows(columnsAt([...plan.keys, ...totalColumns]), execution.account);
  let totalCount = 0;
  const take = async (mixed: Batch): Promise<void> => {
    const { rows, totals } = separateTotals(mixed, plan.totals?.marker);
    if (totals) {
      totalRows.see(
        new Int32Array(totals.rows).map(() => totalCount++),
        pickColumns(totals, [...plan.keys, ...totalColumns]),
      );
    }
    const groups = isGrouped ? table.number(pickColumns(rows, plan.keys)) : new Int32Array(rows.rows);
    firstRows.see(groups, pickColumns(rows, firstColumns));
    await Promise.all(feeders.map((feeder) => feeder.add(rows, groups, table.size)));
  };
  for await (const _ of mapAhead(input.batches, take)) await execution.breathe();

  const groupCount = isGrouped ? table.size : 1;
  execution.account.charge(groupCount * (ORDER_BYTES + totalColumns.length * CELL_BYTES));
  const firsts = firstRows.finish();
  const sortColumns = plan.order.map(({ key, isDescending }) => ({
    vector: firsts.vectors[key]!,
    type: input.columns[plan.keys[key]!]!.type,
    isDescending,
  }));
  const order = await sortRows(groupCount, sortColumns, () => execution.breathe());
  const vectors = firsts.vectors
    .slice(plan.keys.length)
    .map((kept) => (firsts.rows > 0 ? kept : pickCells(kept, [-1])));
  if (plan.totals) vectors.push(...totalsByGroup(totalRows.finish(), plan.keys.length, table));
  for (const feeder of feeders) vectors.push(await feeder.results(order));
  flow.end();
  return { columns, batches: inOrder({ rows: groupCount, vectors }, order) };
}

function pickColumns({ rows, vectors }: Batch, indexes: readonly number[]): Batch {
  return { rows, vectors: indexes.map((index) => vectors[index]!) };
}

function separateTotals(batch: Batch, markerColumn: number | undefined): { rows: Batch; totals?: Batch } {
  const marker = markerColumn === undefined ? undefined : batch.vectors[markerColumn];
  if (marker?.kind !== 'int' || !marker.words.includes(1)) return { rows: batch };
  const rows: number[] = [];
  const totals: number[] = [];
  for (let row = 0; row < batch.rows; row++) (marker.words[2 * row] ? totals : rows).push(row);
  return { rows: pickRows(batch, rows), totals: pickRows(batch, totals) };
}

function totalsByGroup({ rows, vectors }: Batch, keyCount: number, table: KeyTable): Vector[] {
  if (keyCount === 0) return [...vectors];
  const rowOf = new Int32Array(table.size).fill(-1);
  table.number({ rows, vectors: vectors.slice(0, keyCount) }).forEach((group, row) => {
    rowOf[group] = row;
  });
  if (rows !== rowOf.length || rowOf.includes(-1)) {
    throw sqlError('unknown', "The database's aggregates and rowhook's saw different groups: use a derived table");
  }
  return vectors.slice(keyCount).map((vector) => pickCells(vector, rowOf));
}

function* inOrder(groups: Batch, order: Int32Array): Generator<Batch> {
  const step = Math.min(BATCH_ROWS, Math.ceil((BATCH_BYTES * groups.rows) / (batchBytes(groups) + 1)));
  for (let start = 0; start < order.length; start += step) yield pickRows(groups, order.subarray(start, start + step));
}
