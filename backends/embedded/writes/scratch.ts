import type { Batch } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import type { SqlType } from '../../../core/sql-type.js';
import type { Rows } from '../compile/rows.js';
import { Coercibility } from '../compile/value.js';
import type { EngineTable } from '../duckdb/engine-connection.js';
import { storageType } from '../duckdb/storage-type.js';
import type { Table } from '../schema/definitions.js';
import type { Statement } from '../statement.js';
import { nearestCollation } from '../values/collation.js';

let scratchNumber = 0;

export function scratchTable(): EngineTable {
  return { name: `scratch${++scratchNumber}`, isTemporary: true };
}

export function storageOf({ storage, isTemporary }: Table): EngineTable {
  return { name: storage, isTemporary };
}

export function typesOf(columns: readonly { readonly type: SqlType }[]): SqlType[] {
  return columns.map(({ type }) => type);
}

/** Its columns are c0, c1 and so on. */
export function createTableSql({ name, isTemporary }: EngineTable, types: readonly SqlType[]): string {
  const columns = types.map((type, index) => `c${index} ${storageType(type)}`);
  return `CREATE ${isTemporary ? 'TEMP ' : ''}TABLE IF NOT EXISTS ${name} (${columns.join(', ')})`;
}

/** Holds rows, from a query or from batches, in a table of their own while `use` runs. */
export async function withScratch<T>(
  statement: Statement,
  types: readonly SqlType[],
  rows: string | AsyncIterable<Batch> | Iterable<Batch>,
  use: (name: string, count: number) => Promise<T>,
): Promise<T> {
  const { transaction } = statement.session;
  const table = scratchTable();
  await transaction.run(createTableSql(table, types));
  const drop = (): Promise<number> => transaction.run(`DROP TABLE ${table.name}`);
  try {
    const count = await (typeof rows === 'string'
      ? transaction.fill(table, types, statement.finish(rows))
      : transaction.append(table, types, rows, false));
    const result = await use(table.name, count);
    await drop();
    return result;
  } catch (error) {
    // If this fails too, DuckDB has given up the transaction, and the table goes with it.
    await drop().catch(() => {});
    throw error;
  }
}

/** The rows of a scratch table that holds these columns. */
export function scratchRows(scratch: string, columns: readonly Column[]): Rows {
  return {
    sql: `SELECT * FROM ${scratch}`,
    columns: columns.map(({ name, type, nullable, collation }, index) => ({
      name,
      value: {
        sql: `c${index}`,
        type,
        nullable,
        collation: collation && collation !== 'binary' ? nearestCollation(collation) : undefined,
        coercibility: Coercibility.column,
      },
    })),
  };
}
