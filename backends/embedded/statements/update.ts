import { sqlError } from '../../../core/errors.js';
import { okResult, type Result } from '../../../core/result.js';
import { emptyScope } from '../compile/empty-scope.js';
import { compileExpression } from '../compile/expression.js';
import { compileFilter } from '../compile/filter.js';
import { sortKeySql } from '../compile/keys.js';
import { limitSql } from '../compile/rows.js';
import { type Relation, relationsNamed, type Scope } from '../compile/scope.js';
import { compileSource } from '../compile/source.js';
import { primaryKey, sameName } from '../schema/definitions.js';
import type { Statement } from '../statement.js';
import type { Parser } from '../syntax/parser.js';
import { readLimit, readOrderBy } from '../syntax/read-clauses.js';
import { readSources } from '../syntax/read-source.js';
import type { Expression, Limit, Ordering, Source } from '../syntax/tree.js';
import { contains } from '../syntax/tree-walk.js';
import { unsupported } from '../unsupported.js';
import { compileAssignments, readAssignments, rememberingId } from '../writes/assignments.js';
import { deleteRows } from '../writes/delete-rows.js';
import type { RowOrder } from '../writes/update-ignore.js';
import { updateRows } from '../writes/update-rows.js';
import { expectEndOfWrite } from './insert.js';

interface Selection {
  readonly source: Source;
  readonly where: Expression | undefined;
  readonly orderBy: readonly Ordering[];
  readonly limit: Limit | undefined;
}

function readSelection(parser: Parser, source: Source): Selection {
  const where = parser.accept('WHERE') ? parser.expression() : undefined;
  const selection = { source, where, orderBy: readOrderBy(parser), limit: readLimit(parser) };
  if (selection.limit?.offset)
    throw sqlError('syntax', 'You have an error in your SQL syntax: this LIMIT takes no offset');
  expectEndOfWrite(parser);
  return selection;
}

interface SelectedRows {
  /** FROM and the clauses after it, which give each row once. */
  readonly from: string;
  readonly order: RowOrder;
}

/** The server asks whether its plan uses a key. There are no indexes here, so naming a key's first column is enough. */
function namesKey(where: Expression | undefined, relations: readonly Relation[]): boolean {
  const keyColumns = relations.flatMap(({ stored }) => stored?.table.keys.map(({ parts }) => parts[0]!.column) ?? []);
  const isKeyColumn = (part: Expression): boolean =>
    part.kind === 'column' && keyColumns.some((name) => sameName(name, part.path.at(-1)!));
  return where !== undefined && contains([where], isKeyColumn);
}

/** The scope of the statement's tables, and the rows that it selects of one of them. */
function compileSelection(
  { source, where, orderBy, limit }: Selection,
  statement: Statement,
): [Scope, (target: Relation) => SelectedRows] {
  const { sql, relations, columns } = compileSource(source, emptyScope(statement));
  const scope = { ...emptyScope(statement), relations, columns };
  const condition = where ? compileFilter(where, { ...scope, clause: 'WHERE' }) : 'true';
  const rowsOf = ({ stored, alias }: Relation): SelectedRows => {
    if (!stored) throw sqlError('notUpdatable', `The target table ${alias} is not updatable`);
    const { rowId, table } = stored;
    if (statement.session.variables.get('sql_safe_updates') && !limit && !namesKey(where, relations)) {
      throw sqlError(
        'unsafeUpdate',
        'You are using safe update mode and you tried to update a table without a WHERE that uses a KEY column',
      );
    }
    const byKey = primaryKey(table).map(
      (name): Ordering => ({ expression: { kind: 'column', path: [alias, name] }, isDescending: false }),
    );
    const orderings = [...orderBy, ...byKey].flatMap(({ expression, isDescending }) => {
      const value = compileExpression(expression, { ...scope, clause: 'ORDER BY' });
      return value.constant ? [] : [sortKeySql(value) + (isDescending ? ' DESC' : '')];
    });
    const from = `FROM ${sql} WHERE ${condition}`;
    const order = { sql: [...orderings, rowId].join(', '), isCertain: relations.length === 1 };
    if (relations.length > 1) {
      if (limit) throw unsupported('LIMIT on a change through a join', 'select the keys in a derived table');
      return { from: `${from} AND ${rowId} IS NOT NULL QUALIFY row_number() OVER (PARTITION BY ${rowId}) = 1`, order };
    }
    // The new values must not be computed for rows past the limit, where they might fail.
    const limited = `FROM ${sql} WHERE ${rowId} IN (SELECT ${rowId} ${from} ORDER BY ${order.sql}${limitSql(limit)})`;
    return { from: limit ? limited : from, order };
  };
  return [scope, rowsOf];
}

export async function runUpdate(parser: Parser, statement: Statement): Promise<Result> {
  parser.expect('UPDATE');
  parser.accept('LOW_PRIORITY');
  const ignoresDuplicates = parser.accept('IGNORE');
  const source = readSources(parser);
  parser.expect('SET');
  const assignments = readAssignments(parser);
  const selection = readSelection(parser, source);
  const { session } = statement;
  statement.isStrict = true;
  const { matched, changed } = await session.transaction.writing(async () => {
    const [scope, rowsOf] = compileSelection(selection, statement);
    const compiled = compileAssignments(assignments, scope);
    const { table } = compiled.target.stored!;
    const { from, order } = rowsOf(compiled.target);
    return updateRows(statement, {
      ...compiled,
      table,
      from,
      skipsDuplicatesInOrder: ignoresDuplicates ? order : undefined,
      inspect: rememberingId(statement, compiled),
    });
  });
  const info = `Rows matched: ${matched}  Changed: ${changed}  Warnings: 0`;
  return okResult({
    affectedRows: session.options.foundRows ? matched : changed,
    lastInsertId: statement.reportedId,
    info,
  });
}

export async function runDelete(parser: Parser, statement: Statement): Promise<Result> {
  parser.expect('DELETE');
  while (parser.acceptAny('LOW_PRIORITY', 'QUICK', 'IGNORE'));
  const readTarget = (): string[] => {
    const path = [parser.identifier()];
    while (parser.accept('.') && !parser.accept('*')) path.push(parser.name());
    if (parser.is(',')) throw unsupported('a DELETE from several tables', 'use one DELETE for each');
    return path;
  };
  const startsWithFrom = parser.accept('FROM');
  const start = parser.position;
  let named: string[] | undefined = readTarget();
  if (!startsWithFrom) parser.expect('FROM');
  else if (!parser.accept('USING')) {
    named = undefined;
    parser.position = start;
  }
  const selection = readSelection(parser, readSources(parser));
  if (!named && selection.source.kind !== 'table')
    throw sqlError('syntax', 'You have an error in your SQL syntax: name the table to delete from');
  statement.isStrict = true;
  const affectedRows = await statement.session.transaction.writing(async () => {
    const [scope, rowsOf] = compileSelection(selection, statement);
    const [target] = named ? relationsNamed(scope, named) : scope.relations;
    if (!target) throw sqlError('unknownTableIn', `Unknown table '${named?.join('.')}' in MULTI DELETE`);
    const { from } = rowsOf(target);
    return deleteRows(statement, target.stored!.table, `SELECT ${target.stored!.rowId} ${from}`);
  });
  return okResult({ affectedRows });
}
