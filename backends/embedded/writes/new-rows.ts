import type { Batch } from '../../../core/batch.js';
import { SqlError } from '../../../core/errors.js';
import type { SqlType } from '../../../core/sql-type.js';
import { VectorBuilder } from '../../../core/vector-builder.js';
import { assignedSql } from '../compile/assign.js';
import { emptyScope } from '../compile/empty-scope.js';
import type { Rows } from '../compile/rows.js';
import { columnNames, selectList } from '../compile/sql-text.js';
import { defaultOf } from '../compile/stored-sql.js';
import { constantSql, relocated } from '../compile/value.js';
import { castSql } from '../duckdb/literals.js';
import { storageType } from '../duckdb/storage-type.js';
import type { ColumnDefinition, Table } from '../schema/definitions.js';
import type { Statement } from '../statement.js';
import type { Constant } from '../values/constant.js';
import { bitBytes, storedData, type Target } from '../values/stored-cell.js';
import { autoColumn, nextId, refuseExhausted, useIdsUpTo } from './auto-increment.js';
import { type InsertCounts, Insertion, type NewRows, needsNoChecks, type OnDuplicate } from './insert-rows.js';
import { storageOf, typesOf, withScratch } from './scratch.js';

/** Up to here, rows are quicker written into the SQL than into a scratch table. */
const MAX_INLINE_CELLS = 64;

type Data = Constant['data'];

export interface Inserted extends InsertCounts {
  readonly records: number;
}

/** Columns that are filled in later may be NULL at first. */
function targetOf(column: ColumnDefinition): Target {
  return column.autoIncrement || column.generated ? { ...column, nullable: true } : column;
}

async function insert(statement: Statement, table: Table, rows: NewRows, onDuplicate: OnDuplicate): Promise<Inserted> {
  const insertion = new Insertion(statement, table, rows);
  const counts = await insertion.run(onDuplicate);
  statement.session.catalog.noteGrowth(table, insertion.added);
  noteFirstId(statement, insertion.firstId);
  return { ...counts, records: rows.count };
}

function noteFirstId(statement: Statement, id: bigint | undefined): void {
  if (id === undefined) return;
  statement.session.lastInsertId = id;
  statement.reportedId = id;
}

/** Inserts rows that have a value for each of the table's columns. */
export async function insertConstants(
  statement: Statement,
  table: Table,
  rows: readonly (readonly Constant[])[],
  onDuplicate: OnDuplicate,
): Promise<Inserted> {
  const targets = table.columns.map(targetOf);
  const types = typesOf(targets);
  const cells = rows.map((row, index) => storedRow(row, targets, index + 1));
  const ids = await fillIds(statement, table, cells);
  const count = rows.length;
  if (needsNoChecks(statement, table, ids.hasFreshIds)) {
    await statement.session.transaction.append(storageOf(table), types, [batchOfData(cells, types)], true);
    statement.session.catalog.noteGrowth(table, count);
    noteFirstId(statement, ids.firstId);
    return { affected: count, duplicates: 0, records: count };
  }
  if (count * types.length <= MAX_INLINE_CELLS) {
    const tuples = cells.map(
      (row, n) => `(${row.map((data, index) => constantSql({ type: types[index]!, data })).join(', ')}, ${n})`,
    );
    const sql = `(SELECT * FROM (VALUES ${tuples.join(', ')}) AS v(${columnNames(types.length).join(', ')}, n))`;
    return insert(statement, table, { ...ids, sql, count }, onDuplicate);
  }
  return withScratch(statement, types, [batchOfData(cells, types)], async (scratch) =>
    insert(statement, table, { ...ids, sql: await numbered(statement, scratch), count }, onDuplicate),
  );
}

/**
 * The rows of a table that was filled at once have ids that count up without a gap, but not from 0. A subquery for the
 * first would be a join, after which DuckDB keeps no order.
 */
async function numbered(statement: Statement, scratch: string): Promise<string> {
  const [first = 0] = (await statement.rows(`SELECT rowid FROM ${scratch} LIMIT 1`)).flat();
  return `(SELECT *, rowid - ${first} AS n FROM ${scratch})`;
}

function storedRow(row: readonly Constant[], targets: readonly Target[], number: number): Data[] {
  try {
    return row.map((value, index) => storedData(value, targets[index]!));
  } catch (error) {
    if (!(error instanceof SqlError) || !error.message.includes(' for column ')) throw error;
    throw new SqlError(error.code, error.sqlState, `${error.message} at row ${number}`);
  }
}

async function fillIds(
  statement: Statement,
  table: Table,
  cells: Data[][],
): Promise<Pick<NewRows, 'hasFreshIds' | 'firstId'>> {
  const column = autoColumn(table);
  if (column < 0) return { hasFreshIds: false, firstId: undefined };
  const { session } = statement;
  const keepsZero = statement.keepsZeroIds;
  let next = await nextId(session, table);
  let hasFreshIds = true;
  let firstId: bigint | undefined;
  for (const row of cells) {
    if (row[column] === null || (row[column] === '0' && !keepsZero)) {
      refuseExhausted(table, next);
      firstId ??= next;
      row[column] = String(next++);
      continue;
    }
    const id = BigInt(String(row[column]));
    statement.reportedId = BigInt.asUintN(64, id);
    if (id >= next) next = id + 1n;
    else hasFreshIds = false;
  }
  if (firstId !== undefined) statement.reportedId = 0n;
  await useIdsUpTo(session, table, next - 1n);
  return { hasFreshIds, firstId };
}

function batchOfData(cells: readonly (readonly Data[])[], types: readonly SqlType[]): Batch {
  const vectors = types.map((type, index) => {
    const builder = new VectorBuilder(type, cells.length);
    for (const row of cells) {
      const data = row[index] ?? null;
      if (data === null) builder.addNull();
      else if (typeof data !== 'string') builder.addBytes(data);
      else if (builder.kind === 'double') builder.addDouble(Number(data));
      else if (builder.kind === 'int' && data.length < 16) builder.addInteger(Number(data));
      else if (builder.kind === 'int') builder.addBigInt(BigInt(data));
      else if (type.name === 'BIT') builder.addBytes(bitBytes(BigInt(data), type.length));
      else builder.addText(data);
    }
    return builder.finish();
  });
  return { rows: cells.length, vectors };
}

/** Inserts a query's rows. Its columns go to the table's columns at `positions`. */
export async function insertQuery(
  statement: Statement,
  table: Table,
  positions: readonly number[],
  query: Rows,
  onDuplicate: OnDuplicate,
): Promise<Inserted> {
  const { session } = statement;
  const items = table.columns.map((column, index) => {
    const given = query.columns[positions.indexOf(index)]?.value;
    return assignedSql(
      given ? relocated(given, `q.${given.sql}`) : defaultOf(column, emptyScope(statement)),
      targetOf(column),
    );
  });
  const select = `SELECT ${selectList(items)} FROM (${query.sql}) AS q`;
  if (!session.transaction.isOpen && autoColumn(table) < 0 && needsNoChecks(statement, table, false)) {
    const count = await session.transaction.write(statement.finish(`INSERT INTO ${table.storage} ${select}`));
    return { affected: count, duplicates: 0, records: count };
  }
  return withScratch(statement, typesOf(table.columns), select, async (scratch, count) =>
    insert(statement, table, await withIds(statement, table, await numbered(statement, scratch), count), onDuplicate),
  );
}

/** `fillIds` in SQL. */
async function withIds(statement: Statement, table: Table, sql: string, count: number): Promise<NewRows> {
  const column = autoColumn(table);
  if (column < 0 || count === 0) return { sql, count, hasFreshIds: false, firstId: undefined };
  const { session } = statement;
  const next = await nextId(session, table);
  const given = statement.keepsZeroIds ? `c${column}` : `nullif(c${column}, 0)`;
  const [givenCount] = (await statement.rows(`SELECT count(${given}) FROM ${sql}`)).flat();
  const soFar = 'OVER (ORDER BY n ROWS UNBOUNDED PRECEDING)';
  let withId = `(SELECT *, ${givenCount === 0 ? `CAST(${next} AS HUGEINT) + n` : given} AS id FROM ${sql})`;
  if (givenCount !== 0 && givenCount !== count) {
    // A made id is one more than the largest before it, whether that was given or made.
    const counted = `(SELECT *, CAST(count(*) FILTER (${given} IS NULL) ${soFar} AS HUGEINT) AS made FROM ${sql})`;
    withId = `(SELECT *, coalesce(${given}, made + greatest(${next - 1n}, max(${given} - made) ${soFar})) AS id FROM ${counted} ORDER BY n)`;
  }
  const summary = `SELECT CAST(max(id) AS VARCHAR), CAST(min(id) FILTER (${given} IS NULL) AS VARCHAR) FROM ${withId}`;
  const [largest, first] = (await statement.rows(summary)).flat();
  refuseExhausted(table, BigInt(String(largest)));
  await useIdsUpTo(session, table, BigInt(String(largest)));
  const cells = table.columns.map(({ type }, index) =>
    index === column ? castSql('id', storageType(type)) : `c${index}`,
  );
  return {
    sql: `(SELECT ${selectList(cells)}, n FROM ${withId})`,
    count,
    hasFreshIds: givenCount === 0,
    firstId: first ? BigInt(String(first)) : undefined,
  };
}
