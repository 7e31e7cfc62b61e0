import { sqlError } from '../../../core/errors.js';
import type { View } from '../schema/definitions.js';
import { Parser } from '../syntax/parser.js';
import { type Rows, renamed } from './rows.js';
import { columnsNamed, detachedScope, type Scope } from './scope.js';

export function compileView(view: View, outer: Scope): Rows {
  const { statement } = outer;
  const scope = { ...detachedScope(outer), database: view.context };
  if (!statement.viewsUsed.has(view)) statement.allowFor(view.query.text);
  const rows = renamed(scope.compile.query(new Parser(view.query).query(), scope), undefined);
  statement.viewsUsed.add(view);
  const columns = view.selected.map((name, index) => {
    const column = rows.columns[index]?.name === name ? rows.columns[index] : columnsNamed(rows.columns, name)[0];
    if (!column)
      throw sqlError('invalidView', `View '${view.database}.${view.name}' references the missing column '${name}'`);
    return { name: view.columns[index]!, value: { ...column.value, origin: undefined } };
  });
  return { sql: rows.sql, columns };
}
