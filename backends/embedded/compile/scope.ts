import { sqlError } from '../../../core/errors.js';
import type { Table } from '../schema/definitions.js';
import type { Statement } from '../statement.js';
import type { Expression, Query, Window } from '../syntax/tree.js';
import { unsupported } from '../unsupported.js';
import { ambiguousColumn, type CompiledQuery, type Rows } from './rows.js';
import { isVolatile } from './sql-text.js';
import { type NamedValue, relocated, type Value } from './value.js';

/** A table, or anything else that stands in FROM. */
export interface Relation {
  readonly alias: string;
  readonly database?: string | undefined;
  readonly columns: readonly NamedValue[];
  /** For a stored table: its definition, and SQL that identifies a row. */
  readonly stored?: { readonly table: Table; readonly rowId: string } | undefined;
}

export interface Grouping {
  /** The SQL of what the query groups by. */
  readonly keys: ReadonlySet<string>;
  /** Under WITH ROLLUP: the value of an expression that is grouped by, which is NULL in the rows of totals. */
  rolledUp?(expression: Expression): Value | undefined;
}

/** The compiler's recursion: each part calls these for the expressions and queries that it contains. */
export interface Compiler {
  expression(expression: Expression, scope: Scope): Value;
  query(query: Query, scope: Scope): CompiledQuery;
}

/** What the names in an expression can mean. */
export interface Scope {
  readonly compile: Compiler;
  readonly statement: Statement;
  /** The database of unqualified tables. */
  readonly database: string | undefined;
  readonly outer?: Scope | undefined;
  /** Each is called when its table is used, which is how a recursive one is noticed. */
  readonly commonTables: ReadonlyMap<string, () => Rows>;
  readonly relations: readonly Relation[];
  /** What `*` and unqualified names see. */
  readonly columns: readonly NamedValue[];
  /** For error messages. */
  readonly clause: string;
  /** Set where expressions are evaluated once per group, and aggregates are allowed. */
  readonly grouping?: Grouping | undefined;
  /** Set where window functions are allowed. */
  readonly windows?: ReadonlyMap<string, Window> | undefined;
  /** Finds an item of the select list, in the clauses that may name one. */
  readonly selected?: ((name: string) => Value | undefined) | undefined;
  /** `selected` for the PARTITION BY and ORDER BY of windows. */
  readonly selectedInWindows?: ((name: string) => Value | undefined) | undefined;
  /** HAVING looks at the select list before the columns that are not grouped by. */
  readonly prefersSelected?: boolean;
  /** What VALUES(column) sees in ON DUPLICATE KEY UPDATE. */
  readonly inserted?: readonly NamedValue[] | undefined;
}

/** A scope that sees no table and no column, as that of a view's query or of a column's default. */
export function detachedScope({ compile, statement }: Pick<Scope, 'compile' | 'statement'>): Scope {
  const { database } = statement.session;
  return { compile, statement, database, commonTables: new Map(), relations: [], columns: [], clause: 'SELECT' };
}

/** The scope of a query block inside `scope`, before its FROM is read. */
export function innerScope(scope: Scope, outer: Scope | undefined): Scope {
  return { ...detachedScope(scope), database: scope.database, commonTables: scope.commonTables, outer };
}

export function withRelations(scope: Scope, ...relations: Relation[]): Scope {
  return { ...scope, relations, columns: relations.flatMap(({ columns }) => columns) };
}

const indexes = new WeakMap<readonly NamedValue[], Map<string, NamedValue[]>>();

export function columnsNamed(columns: readonly NamedValue[], name: string): readonly NamedValue[] {
  let index = indexes.get(columns);
  if (!index) {
    index = new Map();
    for (const column of columns)
      index.set(column.name.toLowerCase(), [...(index.get(column.name.toLowerCase()) ?? []), column]);
    indexes.set(columns, index);
  }
  return index.get(name.toLowerCase()) ?? [];
}

export function relationsNamed(scope: Scope, qualifier: readonly string[]): Relation[] {
  return scope.relations.filter(
    ({ alias, database }) => alias === qualifier.at(-1) && (qualifier.length < 2 || database === qualifier[0]),
  );
}

/** The columns of this scope's own tables that the path may mean. */
export function candidates(scope: Scope, path: readonly string[]): readonly NamedValue[] {
  if (path.length === 1) return columnsNamed(scope.columns, path[0]!);
  return relationsNamed(scope, path.slice(0, -1)).flatMap(({ columns }) => columnsNamed(columns, path.at(-1)!));
}

export function resolveColumn(start: Scope, path: readonly string[]): Value {
  for (let scope: Scope | undefined = start; scope; scope = scope.outer) {
    const found = candidates(scope, path);
    const wantsSelected = path.length === 1 && (found.length !== 1 || scope.prefersSelected);
    const selected = wantsSelected ? scope.selected?.(path[0]!) : undefined;
    if (selected && isVolatile(selected.sql)) {
      throw unsupported(`a use of the alias '${path[0]}' of a random value`, 'select it in a derived table');
    }
    if (selected) return selected;
    if (found.length > 1) throw ambiguousColumn(path.join('.'), start.clause);
    if (found[0]) return perGroup(scope, found[0].value);
  }
  throw sqlError('unknownColumn', `Unknown column '${path.join('.')}' in '${start.clause}'`);
}

/** A column that is not grouped by shows the value of one row of the group, as in MariaDB. */
export function perGroup({ grouping }: Scope, column: Value): Value {
  if (!grouping || grouping.keys.has(column.sql)) return column;
  return { ...relocated(column, `first(${column.sql})`), nullable: column.nullable || grouping.keys.size === 0 };
}

export function refuseDuplicateNames(columns: readonly { readonly name: string }[]): void {
  const seen = new Set<string>();
  for (const { name } of columns) {
    if (seen.has(name.toLowerCase())) throw sqlError('duplicateColumn', `Duplicate column name '${name}'`);
    seen.add(name.toLowerCase());
  }
}
