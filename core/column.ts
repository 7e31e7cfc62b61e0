import type { SqlType } from './sql-type.js';

export interface Column {
  readonly name: string;
  readonly type: SqlType;
  readonly nullable: boolean;
  /** Of a text column, such as `utf8mb4_general_ci`. Only `Session.describe` is sure to report it. */
  readonly collation?: string | undefined;
  /** MySQL prints a floating-point minus zero as `-0`, and MariaDB as `0`. */
  readonly printsMinusZero?: boolean | undefined;
  /** Absent for an expression. */
  readonly origin?: ColumnOrigin | undefined;
  /** For an expression that is read from a derived table: the alias of that table. */
  readonly derivedTable?: string | undefined;
}

/** The table column that a result column shows. */
export interface ColumnOrigin {
  readonly schema: string;
  readonly table: string;
  readonly tableAlias: string;
  readonly name: string;
  readonly key?: 'primary' | 'unique' | 'index' | undefined;
  readonly autoIncrement: boolean;
}

export const MAX_COLUMNS = 4096;

/** The names under which a routine sees the columns: a repeated name gets `_2`, `_3` and so on. */
export function uniqueNames(columns: readonly { readonly name: string }[]): string[] {
  const written = new Set(columns.map((column) => column.name));
  const given = new Set<string>();
  return columns.map(({ name }) => {
    let unique = name;
    for (let n = 2; given.has(unique) || (unique !== name && written.has(unique)); n++) unique = `${name}_${n}`;
    given.add(unique);
    return unique;
  });
}
