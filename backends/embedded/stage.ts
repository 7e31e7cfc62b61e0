import type { StagedRows } from '../../core/backend.js';
import type { Batch } from '../../core/batch.js';
import type { Column } from '../../core/column.js';
import { quoteName } from '../../core/sql/quote.js';
import { MAX_DECIMAL_DIGITS } from './duckdb/storage-type.js';
import { type SessionState, STAGED_DATABASE } from './session-state.js';
import { createTableSql, scratchRows, scratchTable, typesOf } from './writes/scratch.js';

export async function stageRows(
  session: SessionState,
  given: readonly Column[],
  rows: Iterable<Batch>,
): Promise<StagedRows> {
  const { connection, transaction, staged } = session;
  const columns = given.map((column) => {
    const isTooFine = column.type.name === 'DECIMAL' && column.type.scale > MAX_DECIMAL_DIGITS;
    return isTooFine ? { ...column, type: { ...column.type, scale: MAX_DECIMAL_DIGITS } } : column;
  });
  const table = scratchTable();
  const drop = async (): Promise<void> => {
    staged.delete(table.name);
    await transaction.runForGood(`DROP TABLE IF EXISTS ${table.name}`);
  };
  await connection.run(createTableSql(table, typesOf(columns)));
  try {
    await connection.append(table, typesOf(columns), rows);
  } catch (error) {
    await drop().catch(() => {});
    throw error;
  }
  staged.set(table.name, scratchRows(table.name, columns));
  return { from: `${quoteName(STAGED_DATABASE)}.${table.name}`, drop };
}
