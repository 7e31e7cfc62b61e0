import { sqlError } from '../../../core/errors.js';
import { familyOf } from '../../../core/sql-type.js';
import { outputsOf } from '../compile/rows.js';
import { tableRelation } from '../compile/source.js';
import { selectList } from '../compile/sql-text.js';
import { constantValue, type NamedValue } from '../compile/value.js';
import type { Statement } from '../statement.js';
import { unsupported } from '../unsupported.js';
import { type Constant, numberConstant, textConstant } from '../values/constant.js';
import { enforceChecks, refuseDuplicates } from '../writes/constraints.js';
import { enforcedKeys, isSameTable, requireParents } from '../writes/foreign-keys.js';
import { insertQuery } from '../writes/new-rows.js';
import { type ColumnDefinition, columnIndex, type Table, uniqueKeys } from './definitions.js';
import type { SchemaChange } from './schema-change.js';

/** What of a column decides the values that it holds. */
function contentOf({ type, nullable, collation, generated, autoIncrement = false }: ColumnDefinition): string {
  return JSON.stringify([type, nullable, collation, generated, autoIncrement]);
}

/** Puts `wanted` in the place of `old`. `sources` gives the old position of each column, or -1 for a new one. */
export async function applyAlteration(
  statement: Statement,
  change: SchemaChange,
  old: Table,
  wanted: Table,
  sources: readonly number[],
): Promise<{ table: Table; copied: number }> {
  const { session } = statement;
  const keepsRows =
    sources.length === old.columns.length &&
    wanted.columns.every(
      (column, index) => sources[index] === index && contentOf(column) === contentOf(old.columns[index]!),
    );
  const follow = (child: Table): Table => followRenames(child, old, wanted, sources);
  const table = follow(keepsRows ? wanted : { ...wanted, storage: session.catalog.newStorageName() });
  for (const child of old.isTemporary ? [] : change.relations) {
    if (child.kind === 'table' && child !== old && child.foreignKeys.some(({ parent }) => isSameTable(parent, old)))
      change.replace(child, follow(child));
  }
  if (keepsRows) {
    await checkNewRules(statement, old, table);
    change.replace(old, table);
    session.catalog.nextIds.delete(table.storage);
    return { table, copied: 0 };
  }
  await change.create(table);
  const oldColumns = tableRelation(old, 't').columns;
  const isEmpty = !(await statement.exists(`SELECT 1 FROM ${old.storage}`));
  const given = table.columns.flatMap((column, index): [number, NamedValue][] => {
    const source = oldColumns[sources[index]!];
    const hasOwnValue = column.generated || (!source && (column.default || column.nullable || column.autoIncrement));
    return hasOwnValue || isEmpty
      ? []
      : [[index, source ?? { name: column.name, value: constantValue(zeroOf(column)) }]];
  });
  const columns = given.map(([, column]) => column);
  const query = {
    sql: `SELECT ${selectList(columns.map(({ value }) => value.sql)) || '1'} FROM ${old.storage} AS t`,
    columns: outputsOf(columns),
  };
  const { lastInsertId } = session;
  // A zero that is already an id must not be taken for a wish for a new one.
  statement.keepsZeroIds = table.columns.some(
    (column, index) => column.autoIncrement && old.columns[sources[index]!]?.autoIncrement,
  );
  const copied = isEmpty
    ? 0
    : (
        await insertQuery(
          statement,
          table,
          given.map(([index]) => index),
          query,
          'fail',
        )
      ).affected;
  session.lastInsertId = lastInsertId;
  await change.drop(old);
  return { table, copied };
}

/** What the rows get in a new NOT NULL column that has no default. */
function zeroOf({ name, type }: ColumnDefinition): Constant {
  if (familyOf(type) === 'temporal' && type.name !== 'TIME')
    throw unsupported(`zero dates for the new column '${name}'`, 'give it a DEFAULT');
  if (type.name === 'ENUM') return numberConstant('1');
  return familyOf(type) === 'text' || familyOf(type) === 'binary' ? textConstant('') : numberConstant('0');
}

function followRenames(child: Table, old: Table, wanted: Table, sources: readonly number[]): Table {
  const foreignKeys = child.foreignKeys.map((key) => {
    if (!isSameTable(key.parent, old)) return key;
    const parentColumns = key.parentColumns.map((name) => {
      if (columnIndex(old, name) < 0) return name;
      const column = wanted.columns[sources.indexOf(columnIndex(old, name))];
      if (!column)
        throw sqlError(
          'columnIsReferenced',
          `Cannot drop column '${name}': needed in a foreign key constraint '${key.name}' of table ${child.name}`,
        );
      return column.name;
    });
    return { ...key, parentColumns };
  });
  return { ...child, foreignKeys };
}

async function checkNewRules(statement: Statement, old: Table, table: Table): Promise<void> {
  const added = <T>(now: readonly T[], before: readonly T[]): T[] =>
    now.filter((rule) => !before.some((other) => JSON.stringify(other) === JSON.stringify(rule)));
  const rows = `(SELECT *, rowid AS n FROM ${table.storage})`;
  await refuseDuplicates(statement, table, added(uniqueKeys(table), old.keys), {
    rows,
    count: Number.POSITIVE_INFINITY,
  });
  await enforceChecks(statement, { ...table, checks: added(table.checks, old.checks) }, rows);
  await requireParents(statement, table, added(enforcedKeys(statement.session, table), old.foreignKeys), rows);
}
