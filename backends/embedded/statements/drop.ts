import { type ErrorKind, sqlError } from '../../../core/errors.js';
import { okResult, type Result } from '../../../core/result.js';
import type { Table, View } from '../schema/definitions.js';
import { SchemaChange } from '../schema/schema-change.js';
import type { SessionState } from '../session-state.js';
import type { Statement } from '../statement.js';
import type { Parser } from '../syntax/parser.js';
import { unsupported } from '../unsupported.js';
import { referencesTo } from '../writes/foreign-keys.js';
import { runDropIndex } from './alter-table.js';
import { lastName } from './transactions.js';

export async function runDrop(parser: Parser, statement: Statement): Promise<Result> {
  parser.expect('DROP');
  const onlyTemporary = parser.accept('TEMPORARY');
  if (parser.is('INDEX')) return runDropIndex(parser, statement);
  if (parser.is('USER', 'ROLE', 'SEQUENCE', 'SERVER', 'PREPARE')) throw unsupported(`DROP ${parser.peek().keyword}`);
  const what = parser.expectAny(
    'TABLE',
    'TABLES',
    'VIEW',
    'DATABASE',
    'SCHEMA',
    'FUNCTION',
    'PROCEDURE',
    'TRIGGER',
    'EVENT',
  );
  const mayBeMissing = parser.accept('IF', 'EXISTS');
  const missing = (kind: ErrorKind, message: string): Result => {
    if (!mayBeMissing) throw sqlError(kind, message);
    statement.warn('Note', kind, message);
    return okResult();
  };
  const { session } = statement;
  if (what === 'DATABASE' || what === 'SCHEMA') {
    const name = lastName(parser);
    return (
      (await dropDatabase(session, name)) ??
      missing('dropUnknownDatabase', `Can't drop database '${name}'; database doesn't exist`)
    );
  }
  const written = parser.list(() => parser.tableName());
  parser.acceptAny('RESTRICT', 'CASCADE');
  parser.expectEnd();
  if (!what.startsWith('TABLE') && what !== 'VIEW') {
    const { database = session.database, name } = written[0]!;
    return missing('unknownRoutine', `${what} ${database ? `${database}.` : ''}${name} does not exist`);
  }
  const names = written.map((name) => session.qualify(name));
  const isWanted = (item: Table | View | undefined): item is Table | View =>
    item?.kind === (what === 'VIEW' ? 'view' : 'table') &&
    (!onlyTemporary || (item.kind === 'table' && item.isTemporary));
  // As in MariaDB, the tables that exist are dropped even if others do not.
  const unknown = await SchemaChange.run(session, !onlyTemporary, async (change) => {
    await dropAll(session, change, names.map((name) => session.find(name)).filter(isWanted));
    return names.filter((name) => !isWanted(session.find(name)));
  });
  const list = unknown.map(({ database, name }) => `${database}.${name}`).join(',');
  if (unknown.length === 0) return okResult();
  return what === 'VIEW'
    ? missing('unknownView', `Unknown VIEW: '${list}'`)
    : missing('dropUnknownTable', `Unknown table '${list}'`);
}

async function dropAll(session: SessionState, change: SchemaChange, items: readonly (Table | View)[]): Promise<void> {
  for (const item of items) {
    if (item.kind === 'table' && referencesTo(session, item).some(({ child }) => !items.includes(child))) {
      throw sqlError('rowIsReferenced', 'Cannot delete or update a parent row: a foreign key constraint fails');
    }
    await change.drop(item);
  }
}

async function dropDatabase(session: SessionState, name: string): Promise<Result | undefined> {
  const result = await SchemaChange.run(session, true, async (change) => {
    const database = session.catalog.database(name);
    if (!database) return undefined;
    const items = change.relations.filter((item) => item.database === name);
    await dropAll(session, change, items);
    await change.drop(database);
    return okResult({ affectedRows: items.length });
  });
  if (session.database === name) session.database = undefined;
  return result;
}

export function runTruncate(parser: Parser, { session }: Statement): Promise<Result> {
  parser.expect('TRUNCATE');
  parser.accept('TABLE');
  const name = parser.tableName();
  parser.expectEnd();
  return SchemaChange.run(session, true, async (change) => {
    const table = session.requireTable(name);
    if (referencesTo(session, table).some(({ child }) => child !== table)) {
      throw sqlError('truncateReferenced', 'Cannot truncate a table referenced in a foreign key constraint');
    }
    await change.drop(table);
    await change.create({ ...table, storage: session.catalog.newStorageName(), firstId: '1' });
    return okResult();
  });
}
