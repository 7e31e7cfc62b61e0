import { sqlError } from '../../../core/errors.js';
import { compareRows } from '../compile/comparison.js';
import { foreignKeyText } from '../schema/create-text.js';
import { columnIndex, type ForeignKey, type QualifiedName, type Table } from '../schema/definitions.js';
import type { SessionState } from '../session-state.js';
import type { Statement } from '../statement.js';
import { columnValues } from './constraints.js';

const MAX_CASCADE_DEPTH = 15;

export interface Reference {
  readonly child: Table;
  readonly key: ForeignKey;
}

export function isSameTable(a: QualifiedName, b: QualifiedName): boolean {
  return a.database === b.database && a.name === b.name;
}

export function enforcedKeys({ variables }: SessionState, table: Table): readonly ForeignKey[] {
  return variables.get('foreign_key_checks') ? table.foreignKeys : [];
}

export function referencesTo(session: SessionState, parent: Table): Reference[] {
  if (parent.isTemporary) return [];
  return session.catalog.tables.flatMap((child) =>
    enforcedKeys(session, child)
      .filter((key) => isSameTable(key.parent, parent) && hasColumns(parent, key))
      .map((key) => ({ child, key })),
  );
}

export function hasColumns(parent: Table, key: ForeignKey): boolean {
  return key.parentColumns.every((name) => columnIndex(parent, name) >= 0);
}

export function referenceMatchSql(
  { child, key }: Reference,
  childAlias: string,
  parent: Table,
  parentAlias: string,
): string {
  return compareRows(
    '=',
    columnValues(child, key.columns, childAlias),
    columnValues(parent, key.parentColumns, parentAlias),
  ).condition!;
}

export function referenceError(kind: 'rowIsReferenced' | 'noReferencedRow', { child, key }: Reference): Error {
  const action = kind === 'rowIsReferenced' ? 'delete or update a parent' : 'add or update a child';
  const where = `\`${child.database}\`.\`${child.name}\`, ${foreignKeyText(key, child.database)}`;
  return sqlError(kind, `Cannot ${action} row: a foreign key constraint fails (${where})`);
}

/** Fails unless each of the rows has its parent, which may be another of them. */
export async function requireParents(
  statement: Statement,
  child: Table,
  keys: readonly ForeignKey[],
  rows: string,
): Promise<void> {
  for (const key of keys) {
    const isSelf = isSameTable(key.parent, child);
    const parent = isSelf ? child : statement.session.catalog.find(key.parent);
    let from = `${rows} AS d`;
    if (parent?.kind === 'table' && hasColumns(parent, key)) {
      from += ` ANTI JOIN ${parent.storage} AS p ON ${referenceMatchSql({ child, key }, 'd', parent, 'p')}`;
      if (isSelf) from += ` ANTI JOIN ${rows} AS q ON ${referenceMatchSql({ child, key }, 'd', parent, 'q')}`;
    }
    const isComplete = columnValues(child, key.columns, 'd')
      .map(({ sql }) => `${sql} IS NOT NULL`)
      .join(' AND ');
    if (await statement.exists(`SELECT 1 FROM ${from} WHERE ${isComplete}`))
      throw referenceError('noReferencedRow', { child, key });
  }
}

export function refuseDeepCascade(depth: number): void {
  if (depth > MAX_CASCADE_DEPTH)
    throw sqlError('tooDeep', `A foreign key cascade went more than ${MAX_CASCADE_DEPTH} levels deep`);
}
