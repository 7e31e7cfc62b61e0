import { sqlError } from '../../../core/errors.js';
import { integerRange } from '../../../core/sql-type.js';
import type { Table, View } from '../schema/definitions.js';
import type { SessionState } from '../session-state.js';

/** -1 if the table has none. */
export function autoColumn(table: Table): number {
  return table.columns.findIndex((column) => column.autoIncrement);
}

/** The value that the table's AUTO_INCREMENT column gets next. */
export async function nextId({ catalog, connection }: SessionState, table: Table): Promise<bigint> {
  const known = catalog.nextIds.get(table.storage);
  if (known !== undefined) return known;
  const [largest] = (
    await connection.rows(`SELECT coalesce(max(c${autoColumn(table)}), 0) FROM ${table.storage}`)
  ).flat();
  const next = BigInt(String(largest)) + 1n;
  return next > BigInt(table.firstId) ? next : BigInt(table.firstId);
}

/** Call with the write lock held. As in InnoDB, a rollback does not give ids back. */
export async function useIdsUpTo(session: SessionState, table: Table, id: bigint): Promise<void> {
  const next = await nextId(session, table);
  session.catalog.nextIds.set(table.storage, id >= next ? id + 1n : next);
}

export function refuseExhausted(table: Table, id: bigint): void {
  const { name, type } = table.columns[autoColumn(table)]!;
  if (id > integerRange(type)[1])
    throw sqlError('outOfRange', `Out of range value for column '${name}': AUTO_INCREMENT is used up`);
}

/** Stores the counter before rows are deleted, so that their ids are not given out again after a restart. */
export async function rememberIds(session: SessionState, table: Table): Promise<void> {
  if (autoColumn(table) < 0) return;
  await useIdsUpTo(session, table, 0n);
  const sql = session.catalog.storingSql([], [await withCounter(session, table)]);
  if (sql && !table.isTemporary) await session.transaction.run(sql);
}

/** The definition with the present state of its counter, for storing or showing. */
export async function withCounter<Item extends Table | View>(session: SessionState, item: Item): Promise<Item> {
  return item.kind === 'table' && autoColumn(item) >= 0
    ? { ...item, firstId: String(await nextId(session, item)) }
    : item;
}
