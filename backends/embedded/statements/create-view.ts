import { sqlError } from '../../../core/errors.js';
import { okResult, type Result } from '../../../core/result.js';
import { emptyScope } from '../compile/empty-scope.js';
import { compileQuery } from '../compile/query.js';
import { renamed } from '../compile/rows.js';
import { refuseDuplicateNames } from '../compile/scope.js';
import { SchemaChange } from '../schema/schema-change.js';
import type { Statement } from '../statement.js';
import type { Parser } from '../syntax/parser.js';
import { mayTake, type OnExisting } from './if-exists.js';

export function skipViewOptions(parser: Parser): void {
  if (parser.accept('ALGORITHM', '=')) parser.next();
  if (parser.accept('DEFINER', '=')) {
    parser.next();
    if (parser.peek().kind === 'variable') parser.next();
    parser.accept('(', ')');
  }
  if (parser.accept('SQL', 'SECURITY')) parser.next();
}

export function createView(parser: Parser, statement: Statement, onExisting: OnExisting): Promise<Result> {
  const { session } = statement;
  const name = session.qualify(parser.tableName());
  const names = parser.is('(') ? parser.identifierList() : undefined;
  parser.expect('AS');
  const start = parser.position;
  const tree = parser.query();
  const query = { text: parser.textFrom(start), sqlMode: parser.sqlMode };
  // A view cannot be written to here, so there is nothing for WITH CHECK OPTION to check.
  if (parser.accept('WITH')) while (parser.acceptAny('CASCADED', 'LOCAL', 'CHECK', 'OPTION'));
  parser.expectEnd();
  return SchemaChange.run(session, true, async (change) => {
    change.requireDatabase(name.database);
    const old = change.find(name);
    if (!mayTake(name, old !== undefined, onExisting, statement)) return okResult();
    if (old?.kind === 'table') throw sqlError('wrongObject', `'${name.database}.${name.name}' is not of type 'VIEW'`);
    const compiled = compileQuery(tree, emptyScope(statement));
    if (old && statement.viewsUsed.has(old))
      throw sqlError('viewRecursion', `\`${name.database}\`.\`${name.name}\` contains view recursion`);
    const { columns } = renamed(compiled, names);
    refuseDuplicateNames(columns);
    change.replace(old, {
      kind: 'view',
      ...name,
      query,
      columns: columns.map((column) => column.name),
      selected: compiled.columns.map((column) => column.name),
      context: session.database,
    });
    return okResult();
  });
}
