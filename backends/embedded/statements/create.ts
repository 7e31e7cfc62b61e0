import { sqlError } from '../../../core/errors.js';
import { okResult, type Result } from '../../../core/result.js';
import { familyOf, sqlType } from '../../../core/sql-type.js';
import { emptyScope } from '../compile/empty-scope.js';
import { compileQuery } from '../compile/query.js';
import { type Rows, settledRows } from '../compile/rows.js';
import { refuseDuplicateNames } from '../compile/scope.js';
import { collationOf, type NamedValue } from '../compile/value.js';
import { type ColumnDefinition, columnIndex, isInformationSchema, type Table } from '../schema/definitions.js';
import { SchemaChange } from '../schema/schema-change.js';
import { checkName, chooseCollation, TableDraft } from '../schema/table-draft.js';
import type { Statement } from '../statement.js';
import type { Parser } from '../syntax/parser.js';
import { readElements, readTableOption, type TableOptions } from '../syntax/read-table.js';
import { seesQuery } from '../syntax/sees-query.js';
import { unsupported } from '../unsupported.js';
import { DEFAULT_COLLATION } from '../values/collation.js';
import { insertQuery } from '../writes/new-rows.js';
import { runCreateIndex } from './alter-table.js';
import { createView, skipViewOptions } from './create-view.js';
import { mayTake, type OnExisting } from './if-exists.js';

export function runCreate(parser: Parser, statement: Statement): Promise<Result> {
  parser.expect('CREATE');
  const replaces = parser.accept('OR', 'REPLACE');
  const isTemporary = parser.accept('TEMPORARY');
  skipViewOptions(parser);
  if (parser.is('INDEX', 'UNIQUE', 'FULLTEXT', 'SPATIAL')) return runCreateIndex(parser, statement);
  if (parser.is('PROCEDURE', 'FUNCTION', 'AGGREGATE'))
    throw unsupported('stored programs in SQL', 'use LANGUAGE LUA or LANGUAGE JAVASCRIPT');
  if (parser.is('TRIGGER', 'EVENT', 'USER', 'ROLE', 'SEQUENCE', 'SERVER'))
    throw unsupported(`CREATE ${parser.peek().keyword}`);
  const what = parser.expectAny('TABLE', 'VIEW', 'DATABASE', 'SCHEMA');
  let onExisting: OnExisting = replaces ? 'replace' : 'fail';
  if (parser.accept('IF', 'NOT', 'EXISTS')) onExisting = 'keep';
  if (what === 'TABLE') return createTable(parser, statement, onExisting, isTemporary);
  return (what === 'VIEW' ? createView : createDatabase)(parser, statement, onExisting);
}

function createDatabase(parser: Parser, statement: Statement, onExisting: OnExisting): Promise<Result> {
  const name = parser.identifier();
  const options: TableOptions = {};
  while (readTableOption(parser, options));
  parser.expectEnd();
  checkName(name, 'Database');
  if (onExisting === 'replace') throw unsupported('CREATE OR REPLACE DATABASE', 'use DROP DATABASE first');
  const { session } = statement;
  return SchemaChange.run(session, true, async (change) => {
    if (!session.catalog.database(name) && !isInformationSchema(name)) {
      change.replace(undefined, {
        kind: 'database',
        name,
        collation: chooseCollation(options, DEFAULT_COLLATION, statement),
      });
      return okResult({ affectedRows: 1 });
    }
    const message = `Can't create database '${name}'; database exists`;
    if (onExisting === 'fail') throw sqlError('databaseExists', message);
    statement.warn('Note', 'databaseExists', message);
    return okResult();
  });
}

function createTable(
  parser: Parser,
  statement: Statement,
  onExisting: OnExisting,
  isTemporary: boolean,
): Promise<Result> {
  const { session } = statement;
  const name = session.qualify(parser.tableName());
  const isEnclosed = parser.accept('(', 'LIKE');
  const model = isEnclosed || parser.accept('LIKE') ? parser.tableName() : undefined;
  if (isEnclosed) parser.expect(')');
  const hasElements = parser.is('(') && !seesQuery(parser);
  const elements = hasElements ? parser.parenthesized(() => parser.list(() => readElements(parser))).flat() : [];
  const options: TableOptions = {};
  while (readTableOption(parser, options)) parser.accept(',');
  const onDuplicate =
    ({ IGNORE: 'ignore', REPLACE: 'replace' } as const)[parser.acceptAny('IGNORE', 'REPLACE') ?? ''] ?? 'fail';
  const tree = parser.accept('AS') || seesQuery(parser) ? parser.query() : undefined;
  parser.expectEnd();
  statement.isStrict = true;

  return SchemaChange.run(session, !isTemporary, async (change) => {
    const { collation } = change.requireDatabase(name.database);
    const old = isTemporary ? session.temporaryTables.find((table) => table === session.find(name)) : change.find(name);
    if (!mayTake(name, old !== undefined, onExisting, statement)) return okResult();
    const empty = { kind: 'table', columns: [], keys: [], checks: [], collation, comment: '' } as const;
    const storage = session.catalog.newStorageName();
    const base: Table = {
      ...(model ? session.requireTable(model) : empty),
      ...name,
      storage,
      isTemporary,
      foreignKeys: [],
      firstId: '1',
    };
    const draft = new TableDraft(base, statement);
    draft.setOptions(options);
    draft.addAll(elements);
    const query = tree && settledRows(compileQuery(tree, emptyScope(statement)));
    if (query) addSelected(draft, query, statement);
    const table = draft.finish();
    await change.create(table);
    const positions = query?.columns.map((column) => columnIndex(table, column.name)) ?? [];
    const { lastInsertId } = session;
    const inserted = query && (await insertQuery(statement, table, positions, query, onDuplicate));
    session.lastInsertId = lastInsertId;
    if (old) await change.drop(old);
    return okResult(
      inserted && {
        affectedRows: inserted.affected,
        info: `Records: ${inserted.records}  Duplicates: ${inserted.duplicates}  Warnings: 0`,
      },
    );
  });
}

/** The query's columns come last. One that was also declared keeps its declaration. */
function addSelected(draft: TableDraft, { columns }: Rows, statement: Statement): void {
  refuseDuplicateNames(columns);
  const selected = columns.map(
    (column) => draft.columns[columnIndex(draft, column.name)] ?? columnFor(column, statement),
  );
  draft.columns = [...draft.columns.filter((column) => !selected.includes(column)), ...selected];
}

function columnFor({ name, value }: NamedValue, { session }: Statement): ColumnDefinition {
  const { origin, nullable } = value;
  const table = origin && session.find({ database: origin.schema, name: origin.table });
  const source = table?.kind === 'table' ? table.columns[columnIndex(table, origin!.name)] : undefined;
  const type = value.type.name === 'NULL' ? sqlType('BINARY', { length: 0 }) : value.type;
  const column = { name, type, nullable, collation: familyOf(type) === 'text' ? collationOf(value) : undefined };
  return source?.type === type ? { ...column, default: source.default, comment: source.comment } : column;
}
