import { BIGINT } from '../../../core/sql-type.js';
import { assignedSql } from '../compile/assign.js';
import { emptyScope } from '../compile/empty-scope.js';
import { type Relation, withRelations } from '../compile/scope.js';
import { tableRelation } from '../compile/source.js';
import { columnNames, selectList } from '../compile/sql-text.js';
import { compileStored } from '../compile/stored-sql.js';
import { constantValue, relocated } from '../compile/value.js';
import { columnIndex, type Table, uniqueKeys } from '../schema/definitions.js';
import type { Statement } from '../statement.js';
import { NULL } from '../values/constant.js';
import { momentText } from '../values/temporal.js';
import { autoColumn, useIdsUpTo } from './auto-increment.js';
import { columnValues, enforceChecks, refuseDuplicates } from './constraints.js';
import {
  enforcedKeys,
  type Reference,
  referenceError,
  referenceMatchSql,
  referencesTo,
  refuseDeepCascade,
  requireParents,
} from './foreign-keys.js';
import { withScratch } from './scratch.js';
import { type RowOrder, withBlockedRows } from './update-ignore.js';

export interface Update {
  readonly table: Table;
  /** The table as `from` shows it. */
  readonly target: Relation;
  /** The SQL of the new values, in their storage types, by column. */
  readonly values: ReadonlyMap<number, string>;
  /** FROM and the clauses after it. It must give each row once. */
  readonly from: string;
  /** UPDATE IGNORE: the rows change one by one in this order, and one whose new key is taken then stays as it is. */
  readonly skipsDuplicatesInOrder?: RowOrder | undefined;
  /** How many cascades led here. */
  readonly depth?: number;
  /** Called with the rows as they will be, before they are changed. */
  inspect?(rows: string): Promise<void>;
}

export interface UpdateCounts {
  readonly matched: number;
  readonly changed: number;
}

/** The relation with some of its columns replaced by new values. */
export function withValues(target: Relation, values: ReadonlyMap<number, string>): Relation {
  const columns = target.columns.map(({ name, value }, index) => {
    const sql = values.get(index);
    return { name, value: sql === undefined ? value : relocated(value, sql) };
  });
  return { ...target, columns };
}

/** Computes all new values and checks them, and only then changes the table. */
export function updateRows(statement: Statement, update: Update): Promise<UpdateCounts> {
  const { table, target, from } = update;
  const values = withAutomaticValues(statement, update);
  const indexes = [...values.keys()];
  const given = [...update.values.keys()];
  const oldValues = given.map((index) => target.columns[index]!.value.sql);
  const touches = (names: readonly string[]): boolean => names.some((name) => values.has(columnIndex(table, name)));
  const keys = uniqueKeys(table).filter(({ parts }) => touches(parts.map(({ column }) => column)));
  const order = keys.length > 0 ? update.skipsDuplicatesInOrder : undefined;
  const computed = `SELECT ${selectList([...values.values()], 'v')}, ${selectList(oldValues, 'o')},
    ${target.stored!.rowId} AS id, ${order ? `row_number() OVER (ORDER BY ${order.sql})` : 0} AS turn ${from}`;
  const differs = given.map((_, i) => `v${i} IS DISTINCT FROM o${i}`).join(' OR ');
  const select = `SELECT ${columnNames(indexes.length, 'v').join(', ')}, id, ${differs}, turn FROM (${computed})`;
  const types = [...indexes.map((index) => table.columns[index]!.type), BIGINT, BIGINT, BIGINT];
  const [id, isChanged, turn] = [0, 1, 2].map((offset) => `c${indexes.length + offset}`);
  const cells = table.columns.map((_, index) => (values.has(index) ? `s.c${indexes.indexOf(index)}` : `t.c${index}`));
  const rowsOf = (source: string): string =>
    `(SELECT ${selectList(cells)}, t.rowid AS n, s.${turn} AS turn FROM ${table.storage} AS t JOIN ${source} AS s ON t.rowid = s.${id})`;

  /** Checks and writes the changes, which are rows of the scratch table. */
  const apply = async (changes: string, count: number): Promise<number> => {
    const rows = rowsOf(changes);
    await enforceChecks(statement, table, rows);
    const others = `(SELECT t.* FROM ${table.storage} AS t ANTI JOIN ${changes} AS s ON t.rowid = s.id)`;
    await refuseDuplicates(statement, table, keys, { rows, count, others });
    const { session } = statement;
    if (!update.depth) {
      const foreignKeys = enforcedKeys(session, table).filter((key) => touches(key.columns));
      await requireParents(statement, table, foreignKeys, rows);
    }
    for (const reference of referencesTo(session, table).filter(({ key }) => touches(key.parentColumns))) {
      await followUpdate(statement, table, reference, rows, update.depth ?? 0);
    }
    if (values.has(autoColumn(table))) {
      const [largest] = (await statement.rows(`SELECT coalesce(max(c${autoColumn(table)}), 0) FROM ${rows}`)).flat();
      await useIdsUpTo(session, table, BigInt(String(largest)));
    }
    const settings = indexes.map((index, position) => `c${index} = s.c${position}`).join(', ');
    return session.transaction.write(
      `UPDATE ${table.storage} AS t SET ${settings} FROM ${changes} AS s WHERE t.rowid = s.id`,
    );
  };

  return withScratch(statement, types, select, async (scratch, matched) => {
    if (matched === 0) return { matched, changed: 0 };
    await update.inspect?.(rowsOf(scratch));
    const changes = `(SELECT *, ${id} AS id FROM ${scratch} WHERE ${isChanged} = 1)`;
    if (!order) return { matched, changed: await apply(changes, matched) };
    const changed = await withBlockedRows(statement, table, keys, { rows: rowsOf(changes), order }, (blocked) =>
      apply(`(SELECT s.* FROM ${changes} AS s ANTI JOIN ${blocked} AS b ON s.${turn} = b.c0)`, matched),
    );
    return { matched, changed };
  });
}

/** Adds ON UPDATE CURRENT_TIMESTAMP and generated columns, after the given values. */
function withAutomaticValues(
  statement: Statement,
  { table, target, values: given, depth }: Update,
): Map<number, string> {
  const values = new Map(given);
  table.columns.forEach((column, index) => {
    if (!column.updatesToNow || values.has(index) || depth) return;
    values.set(index, constantValue({ type: column.type, data: momentText(statement.now, column.type.scale) }).sql);
  });
  table.columns.forEach((column, index) => {
    if (!column.generated) return;
    const scope = withRelations(emptyScope(statement), withValues(target, values));
    values.set(index, assignedSql(compileStored(column.generated, scope), column));
  });
  return values;
}

async function followUpdate(
  statement: Statement,
  parent: Table,
  reference: Reference,
  rows: string,
  depth: number,
): Promise<void> {
  const { child, key } = reference;
  const fresh = columnValues(parent, key.parentColumns, 'd');
  const moves = columnValues(parent, key.parentColumns, 'p').map(
    ({ sql }, index) => `${sql} IS DISTINCT FROM ${fresh[index]!.sql}`,
  );
  const from = `FROM ${rows} AS d JOIN ${parent.storage} AS p ON p.rowid = d.n
    JOIN ${child.storage} AS c ON ${referenceMatchSql(reference, 'c', parent, 'p')} WHERE ${moves.join(' OR ')}`;
  if (!(await statement.exists(`SELECT 1 ${from}`))) return;
  // InnoDB does not cascade an update into the table that it came from.
  const follows = child !== parent && (key.onUpdate === 'CASCADE' || key.onUpdate === 'SET NULL');
  if (!follows) throw referenceError('rowIsReferenced', reference);
  await setReferences(statement, reference, from, depth, key.onUpdate === 'CASCADE' ? fresh : undefined);
}

/** Sets the foreign key of the child rows, `c` in `from`, to new values or to NULL. */
export async function setReferences(
  statement: Statement,
  { child, key }: Reference,
  from: string,
  depth: number,
  fresh = key.columns.map(() => constantValue(NULL)),
): Promise<void> {
  refuseDeepCascade(depth + 1);
  const indexes = key.columns.map((name) => columnIndex(child, name));
  const values = new Map(
    indexes.map((index, position) => [index, assignedSql(fresh[position]!, child.columns[index]!)]),
  );
  await updateRows(statement, { table: child, target: tableRelation(child, 'c'), values, from, depth: depth + 1 });
}
