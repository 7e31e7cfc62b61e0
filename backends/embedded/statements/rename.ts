import { sqlError } from '../../../core/errors.js';
import { okResult, type Result } from '../../../core/result.js';
import type { QualifiedName, Table, View } from '../schema/definitions.js';
import { SchemaChange } from '../schema/schema-change.js';
import { checkName } from '../schema/table-draft.js';
import type { SessionState } from '../session-state.js';
import type { Statement } from '../statement.js';
import type { Parser } from '../syntax/parser.js';
import { withCounter } from '../writes/auto-increment.js';
import { isSameTable } from '../writes/foreign-keys.js';

export function runRename(parser: Parser, { session }: Statement): Promise<Result> {
  parser.expect('RENAME');
  parser.expectAny('TABLE', 'TABLES');
  const pairs = parser.list(() => {
    const from = session.qualify(parser.tableName());
    parser.expect('TO');
    return [from, session.qualify(parser.tableName())] as const;
  });
  parser.expectEnd();
  return SchemaChange.run(session, true, async (change) => {
    for (const [from, to] of pairs) {
      const item = session.temporaryTables.find((table) => isSameTable(table, from)) ?? change.find(from);
      if (!item) throw sqlError('unknownTable', `Table '${from.database}.${from.name}' doesn't exist`);
      await rename(session, change, item, to);
    }
    return okResult();
  });
}

export async function rename(
  session: SessionState,
  change: SchemaChange,
  item: Table | View,
  to: QualifiedName,
): Promise<void> {
  checkName(to.name, 'Table');
  change.requireDatabase(to.database);
  const isTemporary = item.kind === 'table' && item.isTemporary;
  if (isTemporary ? session.temporaryTables.some((table) => isSameTable(table, to)) : change.find(to)) {
    throw sqlError('tableExists', `Table '${to.name}' already exists`);
  }
  change.replace(item, await withCounter(session, { ...item, ...to }));
  for (const child of isTemporary ? [] : change.relations) {
    if (child.kind !== 'table' || !child.foreignKeys.some(({ parent }) => isSameTable(parent, item))) continue;
    const foreignKeys = child.foreignKeys.map((key) => (isSameTable(key.parent, item) ? { ...key, parent: to } : key));
    change.replace(child, { ...child, foreignKeys });
  }
}
