import { sqlError } from '../../../core/errors.js';
import type { Result } from '../../../core/result.js';
import { quoteName } from '../../../core/sql/quote.js';
import { emptyScope } from '../compile/empty-scope.js';
import { compileExpression } from '../compile/expression.js';
import { generatedRows } from '../compile/generated-rows.js';
import { limitSql } from '../compile/rows.js';
import { asCondition } from '../compile/to-number.js';
import { columnTypeText, createTableText, defaultText, extraText } from '../schema/create-text.js';
import type { QualifiedName, Table, View } from '../schema/definitions.js';
import { byName, isInformationSchema } from '../schema/definitions.js';
import {
  columnsOfRelation,
  columnsOfRows,
  indexRows,
  informationTable,
  informationTableNames,
  keyLabel,
  tableStatus,
} from '../schema/information-schema.js';
import { statusRows, variableRows } from '../schema/server-tables.js';
import type { SessionState } from '../session-state.js';
import type { Statement } from '../statement.js';
import type { Parser } from '../syntax/parser.js';
import { readLimit } from '../syntax/read-clauses.js';
import { seesQuery } from '../syntax/sees-query.js';
import { call, type Expression, literal } from '../syntax/tree.js';
import { unsupported } from '../unsupported.js';
import { DEFAULT_COLLATION } from '../values/collation.js';
import { textConstant } from '../values/constant.js';
import { withCounter } from '../writes/auto-increment.js';
import { resultOf } from './select.js';
import { DATABASE_LISTINGS, type Listing, listing, showServer } from './show-server.js';

/** Applies the LIKE, WHERE or LIMIT that ends the statement. */
function filtered([names, cells]: Listing, parser: Parser, statement: Statement, pattern?: string): Promise<Result> {
  const { sql, columns } = generatedRows(names, cells);
  const like = pattern ?? (parser.accept('LIKE') ? parser.string() : undefined);
  let filter: Expression | undefined = parser.accept('WHERE') ? parser.expression() : undefined;
  if (like !== undefined)
    filter = call(
      'LIKE',
      { kind: 'column', path: [columns[0]!.name] },
      literal(textConstant(like)),
      literal(textConstant('\\')),
    );
  const limit = limitSql(readLimit(parser));
  parser.expectEnd();
  const where = filter
    ? asCondition(compileExpression(filter, { ...emptyScope(statement), columns, clause: 'WHERE' }))
    : 'true';
  return resultOf(
    { sql: `SELECT * FROM (${sql}) WHERE ${where}${limit}`, columns, isShort: true, isMergeable: false },
    statement,
  );
}

export async function runShow(parser: Parser, statement: Statement): Promise<Result> {
  parser.expect('SHOW');
  return filtered(await readListing(parser, statement), parser, statement);
}

export function runDescribe(parser: Parser, statement: Statement): Promise<Result> {
  parser.next();
  if (
    seesQuery(parser) ||
    parser.is('INSERT', 'UPDATE', 'DELETE', 'REPLACE', 'ANALYZE', 'EXTENDED') ||
    parser.sees('FORMAT', '=')
  ) {
    throw unsupported('EXPLAIN of a statement that calls no routine');
  }
  const columns = showColumns(readName(parser, statement.session), false, statement);
  return filtered(
    columns,
    parser,
    statement,
    parser.seesIdentifier || parser.peek().kind === 'string' ? parser.next().value : undefined,
  );
}

/** ANALYZE, CHECK and OPTIMIZE TABLE. DuckDB keeps its statistics and its storage in order by itself. */
export function runMaintenance(parser: Parser, statement: Statement): Promise<Result> {
  const operation = parser.next().keyword.toLowerCase();
  parser.acceptAny('NO_WRITE_TO_BINLOG', 'LOCAL');
  parser.expectAny('TABLE', 'TABLES');
  const message = `The storage engine for the table doesn't support ${operation}`;
  const rows = parser
    .list(() => readRelation(parser, statement))
    .map(({ database, name }) => [`${database}.${name}`, operation, 'note', message]);
  return filtered(listing('Table, Op, Msg_type, Msg_text', rows), parser, statement);
}

function patternNote(parser: Parser): string {
  return parser.is('LIKE') ? ` (${parser.peek(1).value})` : '';
}

function readRelation(parser: Parser, { session }: Statement): Table | View {
  return session.require(readName(parser, session));
}

function readName(parser: Parser, session: SessionState): QualifiedName {
  const name = parser.tableName();
  return session.qualify(parser.acceptAny('FROM', 'IN') ? { ...name, database: parser.identifier() } : name);
}

function readDatabase(parser: Parser, { session }: Statement): string {
  const { database } = session.qualify({ database: parser.acceptAny('FROM', 'IN') && parser.identifier(), name: '' });
  session.requireDatabase(database);
  return database;
}

async function readListing(parser: Parser, statement: Statement): Promise<Listing> {
  const { session } = statement;
  const { catalog } = session;
  const isFull = parser.accept('FULL');
  const isGlobal = parser.acceptAny('GLOBAL', 'SESSION', 'LOCAL', 'STORAGE') === 'GLOBAL';
  const relationsIn = (database: string): (Table | View)[] =>
    catalog.relations.filter((item) => item.database === database).sort(byName);
  if (parser.accept('CREATE')) return showCreate(parser, statement);
  if (parser.acceptAny('DATABASES', 'SCHEMAS'))
    return [[`Database${patternNote(parser)}`], session.databases.map(({ name }) => [name])];
  if (parser.accept('TABLES')) {
    const database = readDatabase(parser, statement);
    const rows = isInformationSchema(database)
      ? informationTableNames().map((name) => [name, 'SYSTEM VIEW'])
      : relationsIn(database).map(({ name, kind }) => [name, kind === 'view' ? 'VIEW' : 'BASE TABLE']);
    return [[`Tables_in_${database}${patternNote(parser)}`, ...(isFull ? ['Table_type'] : [])], rows];
  }
  if (parser.accept('TABLE', 'STATUS')) {
    const names = `Name, Engine, #Version, Row_format, #Rows, #Avg_row_length, #Data_length, #Max_data_length, #Index_length,
      #Data_free, #Auto_increment, Create_time, Update_time, Check_time, Collation, #Checksum, Create_options, Comment`;
    return listing(
      names,
      relationsIn(readDatabase(parser, statement)).map((item) => [item.name, ...tableStatus(item)]),
    );
  }
  const part = parser.acceptAny('COLUMNS', 'FIELDS', 'INDEX', 'INDEXES', 'KEYS');
  if (part) {
    parser.expectAny('FROM', 'IN');
    if (part === 'COLUMNS' || part === 'FIELDS') return showColumns(readName(parser, session), isFull, statement);
    const item = readRelation(parser, statement);
    const names = `Table, #Non_unique, Key_name, #Seq_in_index, Column_name, Collation, #Cardinality, #Sub_part, Packed, Null,
      Index_type, Comment, Index_comment, Ignored`;
    return listing(names, item.kind === 'table' ? indexRows(item, false).map((row) => [item.name, ...row]) : []);
  }
  if (parser.accept('VARIABLES')) return listing('Variable_name, Value', variableRows(session, isGlobal));
  if (parser.accept('STATUS')) return listing('Variable_name, Value', statusRows(session));
  if (parser.is('WARNINGS', 'ERRORS', 'COUNT')) return showWarnings(parser, statement);
  const [, found] = Object.entries(DATABASE_LISTINGS).find(([words]) => parser.accept(...words.split(' '))) ?? [];
  if (found && parser.is('FROM', 'IN')) readDatabase(parser, statement);
  return found ?? showServer(parser);
}

function showWarnings(parser: Parser, statement: Statement): Listing {
  const { session } = statement;
  statement.keepsWarnings = true;
  const counts = parser.accept('COUNT', '(', '*', ')');
  const onlyErrors = parser.expectAny('WARNINGS', 'ERRORS') === 'ERRORS';
  const variable = onlyErrors ? 'error_count' : 'warning_count';
  if (counts) return listing(`#@@session.${variable}`, [[String(session.systemVariable(variable).data)]]);
  const shown = session.warnings.filter(({ level }) => !onlyErrors || level === 'Error');
  return listing(
    'Level, #Code, Message',
    shown.map(({ level, code, message }) => [level, code, message]),
  );
}

function showColumns(table: QualifiedName, isFull: boolean, statement: Statement): Listing {
  const scope = emptyScope(statement);
  const builtIn = informationTable(table, scope);
  const item = builtIn ? undefined : statement.session.require(table);
  const rows = (item ? columnsOfRelation(item, scope) : columnsOfRows(builtIn!)).map((column) => {
    const { name, type, nullable, collation, comment = '' } = column;
    const middle = [
      nullable ? 'YES' : 'NO',
      item ? keyLabel(item, name) : '',
      defaultText(column)?.plain,
      extraText(column),
    ];
    return isFull
      ? [name, columnTypeText(type), collation, ...middle, 'select,insert,update,references', comment]
      : [name, columnTypeText(type), ...middle];
  });
  return listing(
    isFull
      ? 'Field, Type, Collation, Null, Key, Default, Extra, Privileges, Comment'
      : 'Field, Type, Null, Key, Default, Extra',
    rows,
  );
}

async function showCreate(parser: Parser, statement: Statement): Promise<Listing> {
  const { session } = statement;
  const what = parser.expectAny('TABLE', 'VIEW', 'DATABASE', 'SCHEMA', 'FUNCTION', 'PROCEDURE');
  if (what === 'FUNCTION' || what === 'PROCEDURE')
    throw sqlError('unknownRoutine', `${what} ${parser.tableName().name} does not exist`);
  if (what === 'DATABASE' || what === 'SCHEMA') {
    const guard = parser.accept('IF', 'NOT', 'EXISTS') ? '/*!32312 IF NOT EXISTS*/ ' : '';
    const name = parser.identifier();
    const database = session.databases.find((each) => each.name === name);
    if (!database) throw sqlError('unknownDatabase', `Unknown database '${name}'`);
    return listing('Database, Create Database', [
      [
        name,
        `CREATE DATABASE ${guard}${quoteName(name)} /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE ${database.collation} */`,
      ],
    ]);
  }
  const item = readRelation(parser, statement);
  if (item.kind === 'view') {
    const text = `CREATE VIEW ${quoteName(item.name)} (${item.columns.map(quoteName).join(', ')}) AS ${item.query.text}`;
    return listing('View, Create View, character_set_client, collation_connection', [
      [item.name, text, 'utf8mb4', DEFAULT_COLLATION],
    ]);
  }
  if (what === 'VIEW') throw sqlError('wrongObject', `'${item.database}.${item.name}' is not of type 'VIEW'`);
  return listing('Table, Create Table', [[item.name, createTableText(await withCounter(session, item))]]);
}
