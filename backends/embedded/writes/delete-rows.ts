import { BIGINT } from '../../../core/sql-type.js';
import { columnNames } from '../compile/sql-text.js';
import type { Table } from '../schema/definitions.js';
import type { Statement } from '../statement.js';
import { rememberIds } from './auto-increment.js';
import { type Reference, referenceError, referenceMatchSql, referencesTo, refuseDeepCascade } from './foreign-keys.js';
import { typesOf, withScratch } from './scratch.js';
import { setReferences } from './update-rows.js';

/** Deletes the rows whose ids the query selects, and returns how many there were. */
export function deleteRows(statement: Statement, table: Table, selectIds: string, depth = 0): Promise<number> {
  const { session } = statement;
  return withScratch(statement, [BIGINT], selectIds, async (ids, count) => {
    if (count === 0) return 0;
    refuseDeepCascade(depth);
    await rememberIds(session, table);
    session.catalog.noteGrowth(table, -count);
    const isDoomed = `rowid IN (SELECT c0 FROM ${ids})`;
    const remove = (): Promise<number> => session.transaction.write(`DELETE FROM ${table.storage} WHERE ${isDoomed}`);
    const references = referencesTo(session, table);
    if (references.length === 0) return remove();

    const doomed = `SELECT ${columnNames(table.columns.length).join(', ')} FROM ${table.storage} WHERE ${isDoomed}`;
    return withScratch(statement, typesOf(table.columns), doomed, async (parents) => {
      const children = (reference: Reference): string =>
        `FROM ${reference.child.storage} AS c SEMI JOIN ${parents} AS p ON ${referenceMatchSql(reference, 'c', table, 'p')}`;
      for (const reference of references) {
        if (reference.key.onDelete === 'CASCADE' || reference.key.onDelete === 'SET NULL') continue;
        const stays = reference.child === table ? ` WHERE NOT c.${isDoomed}` : '';
        if (await statement.exists(`SELECT 1 ${children(reference)}${stays}`))
          throw referenceError('rowIsReferenced', reference);
      }
      const removed = await remove();
      for (const reference of references) {
        const { child, key } = reference;
        if (key.onDelete === 'CASCADE')
          await deleteRows(statement, child, `SELECT c.rowid ${children(reference)}`, depth + 1);
        if (key.onDelete === 'SET NULL') await setReferences(statement, reference, children(reference), depth);
      }
      return removed;
    });
  });
}
