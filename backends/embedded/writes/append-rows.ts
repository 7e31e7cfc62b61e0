import type { Batch } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import type { SqlType } from '../../../core/sql-type.js';
import type { Table } from '../schema/definitions.js';
import type { Statement } from '../statement.js';
import { columnPositions } from '../statements/insert.js';
import { nullError } from '../values/stored-cell.js';
import { autoColumn } from './auto-increment.js';
import { needsNoChecks } from './insert-rows.js';
import { insertQuery } from './new-rows.js';
import { scratchRows, storageOf, typesOf, withScratch } from './scratch.js';

function isSameType(a: SqlType, b: SqlType): boolean {
  return a.name === b.name && a.length === b.length && a.scale === b.scale && a.unsigned === b.unsigned && !b.members;
}

/** Adds batches whose cells are right for the types of `columns`, which are matched to the table's by name. */
export async function appendRows(
  statement: Statement,
  table: Table,
  columns: readonly Column[],
  batches: AsyncIterable<Batch> | Iterable<Batch>,
): Promise<number> {
  const positions = columnPositions(
    table,
    columns.map(({ name }) => name),
  );
  const fitsAsIs = table.columns.every(
    ({ type }, index) => positions[index] === index && isSameType(columns[index]!.type, type),
  );
  if (!fitsAsIs || autoColumn(table) >= 0 || !needsNoChecks(statement, table, false)) {
    const loose = columns.map((column) => ({ ...column, nullable: true }));
    return withScratch(
      statement,
      typesOf(columns),
      batches,
      async (scratch) => (await insertQuery(statement, table, positions, scratchRows(scratch, loose), 'fail')).affected,
    );
  }
  async function* checked(): AsyncGenerator<Batch> {
    for await (const batch of batches) {
      const violated = table.columns.find(
        ({ nullable }, index) => !nullable && batch.vectors[index]!.nulls.includes(1),
      );
      if (violated) throw nullError(violated);
      yield batch;
    }
  }
  return statement.session.transaction.append(storageOf(table), typesOf(columns), checked(), true);
}
