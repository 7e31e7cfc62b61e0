import { sqlError } from '../../../core/errors.js';
import { okResult, type Result } from '../../../core/result.js';
import { isNumeric } from '../../../core/sql-type.js';
import { emptyScope } from '../compile/empty-scope.js';
import { compileExpression } from '../compile/expression.js';
import { widened } from '../compile/number-type.js';
import { compileQuery } from '../compile/query.js';
import type { Rows } from '../compile/rows.js';
import { defaultOf } from '../compile/stored-sql.js';
import { kindOf, type Value } from '../compile/value.js';
import { columnIndex, type Table } from '../schema/definitions.js';
import type { Statement } from '../statement.js';
import type { Parser } from '../syntax/parser.js';
import { readLiteral } from '../syntax/read-literal.js';
import { readColumnPath } from '../syntax/read-primary.js';
import { seesQuery } from '../syntax/sees-query.js';
import { type Expression, literal, type Query } from '../syntax/tree.js';
import { unsupported } from '../unsupported.js';
import { type Constant, NULL } from '../values/constant.js';
import { generatedError, readAssignments } from '../writes/assignments.js';
import { compileUpsert, type OnDuplicate, type Upsert } from '../writes/insert-rows.js';
import { type Inserted, insertConstants, insertQuery } from '../writes/new-rows.js';

type Tuple = readonly Expression[];

/** INSERT and REPLACE. */
export async function runInsert(parser: Parser, statement: Statement): Promise<Result> {
  let mode: OnDuplicate = parser.next().keyword === 'REPLACE' ? 'replace' : 'fail';
  parser.acceptAny('LOW_PRIORITY', 'HIGH_PRIORITY', 'DELAYED');
  if (mode === 'fail' && parser.accept('IGNORE')) mode = 'ignore';
  parser.accept('INTO');
  const name = parser.tableName();
  const { names, source } = readRows(parser);
  const rowAlias = parser.accept('AS') ? parser.identifier() : undefined;
  const assignments =
    mode !== 'replace' && parser.accept('ON', 'DUPLICATE', 'KEY', 'UPDATE') && readAssignments(parser);
  expectEndOfWrite(parser);

  const { session } = statement;
  statement.isStrict = true;
  const { affected, duplicates, records } = await session.transaction.writing(async (): Promise<Inserted> => {
    const table = session.requireTable(name);
    const positions = names ? columnPositions(table, names) : table.columns.map((_, index) => index);
    const onDuplicate = (synonyms: Upsert['synonyms']): OnDuplicate => {
      if (!assignments) return mode;
      // A mistake in the assignments is an error even if no row needs them.
      compileUpsert(statement, table, { assignments, synonyms });
      return { assignments, synonyms };
    };
    if (!('kind' in source)) {
      const synonyms = rowAlias ? table.columns.map(({ name }, position) => ({ alias: rowAlias, name, position })) : [];
      return insertConstants(
        statement,
        table,
        await evaluateTuples(statement, table, positions, source),
        onDuplicate(synonyms),
      );
    }
    const query = compileQuery(source, emptyScope(statement));
    if (query.columns.length !== positions.length) throw countError(1);
    const generated = positions.map((index) => table.columns[index]!).find((column) => column.generated);
    if (generated) throw generatedError(generated.name);
    return insertQuery(statement, table, positions, query, onDuplicate(selectedColumns(query, table, positions)));
  });
  const info =
    'kind' in source || records > 1
      ? `Records: ${records}  Duplicates: ${duplicates}  Warnings: ${statement.warningCount}`
      : '';
  return okResult({ affectedRows: affected, lastInsertId: statement.reportedId, info });
}

/** The columns of the query's tables that go into the new row unchanged, which ON DUPLICATE KEY UPDATE may name. */
function selectedColumns({ columns }: Rows, table: Table, positions: readonly number[]): Upsert['synonyms'] {
  return columns.flatMap(({ value }, index) => {
    const position = positions[index]!;
    const column = table.columns[position]!;
    const isKept = kindOf(value) === kindOf(column) && value.type.scale === column.type.scale && !value.carriedScale;
    return value.origin && isKept ? [{ alias: value.origin.tableAlias, name: value.origin.name, position }] : [];
  });
}

export function expectEndOfWrite(parser: Parser): void {
  if (parser.is('RETURNING')) throw unsupported('RETURNING', 'use a SELECT in the same transaction');
  parser.expectEnd();
}

function readRows(parser: Parser): { names: readonly string[] | undefined; source: readonly Tuple[] | Query } {
  if (parser.accept('SET')) {
    const assignments = readAssignments(parser);
    return { names: assignments.map(({ path }) => path.at(-1)!), source: [assignments.map(({ value }) => value)] };
  }
  parser.accept('(', ')');
  const hasNames = parser.is('(') && !seesQuery(parser);
  const names = hasNames ? parser.parenthesized(() => parser.list(() => readColumnPath(parser).at(-1)!)) : undefined;
  if (!parser.acceptAny('VALUES', 'VALUE')) return { names, source: parser.query() };
  const readTuple = (): Tuple => {
    parser.accept('ROW');
    return parser.parenthesized(() => (parser.is(')') ? [] : parser.list(() => readCell(parser))));
  };
  return { names, source: parser.list(readTuple) };
}

/** Most cells of a dump are one literal, which is quicker read without the expression grammar. */
function readCell(parser: Parser): Expression {
  const { keyword } = parser.peek(1);
  const constant = keyword === ',' || keyword === ')' ? readLiteral(parser) : undefined;
  return constant ? literal(constant) : parser.expression();
}

export function columnPositions(table: Table, names: readonly string[]): number[] {
  const positions = names.map((name) => columnIndex(table, name));
  positions.forEach((position, index) => {
    if (position < 0) throw sqlError('unknownColumn', `Unknown column '${names[index]}' in 'INSERT INTO'`);
    if (positions.indexOf(position) < index) throw sqlError('columnTwice', `Column '${names[index]}' specified twice`);
  });
  return positions;
}

function countError(row: number): Error {
  return sqlError('valueCount', `Column count doesn't match value count at row ${row}`);
}

/** A value for each of the table's columns, in each row. */
async function evaluateTuples(
  statement: Statement,
  table: Table,
  positions: readonly number[],
  tuples: readonly Tuple[],
): Promise<Constant[][]> {
  const scope = { ...emptyScope(statement), clause: 'VALUES' };
  const sources = table.columns.map((_, index) => positions.indexOf(index));
  const isStrictMode = statement.session.variables.sqlMode.includes('STRICT_');
  const defaults: Value[] = [];
  const pending: { row: number; index: number; value: Value }[] = [];
  const isAllDefault = positions.length === table.columns.length && tuples[0]!.length === 0;
  const rows = tuples.map((tuple, row) => {
    if (tuple.length !== (isAllDefault ? 0 : positions.length)) throw countError(row + 1);
    return table.columns.map((column, index) => {
      const given = tuple[sources[index]!] ?? { kind: 'default' };
      const isNull = given.kind === 'literal' && given.constant.data === null;
      if (column.generated) {
        // Dumps have values for generated columns, and switch strict mode off so that they are ignored.
        if (given.kind !== 'default' && !isNull && isStrictMode) throw generatedError(column.name);
        return NULL;
      }
      if (given.kind === 'literal') return given.constant;
      if (given.kind === 'default') defaults[index] ??= defaultOf(column, scope);
      const value = given.kind === 'default' ? defaults[index]! : compileExpression(given, scope);
      if (!value.constant)
        pending.push({
          row,
          index,
          value: isNumeric(column.type) ? widened(value) : value,
        });
      return value.constant ?? NULL;
    });
  });
  const results = await statement.evaluate(pending.map(({ value }) => value));
  pending.forEach(({ row, index }, position) => {
    rows[row]![index] = results[position]!;
  });
  return rows;
}
