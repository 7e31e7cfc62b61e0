import type { SqlType } from '../../../core/sql-type.js';
import type { Collation } from '../values/collation.js';

// These are stored as JSON in a data file. A change to them needs a new FORMAT_VERSION in catalog.ts.

/** SQL in MySQL's dialect, with the sql_mode under which it was written. */
export interface StoredSql {
  readonly text: string;
  readonly sqlMode: string;
}

export interface ColumnDefinition {
  readonly name: string;
  readonly type: SqlType;
  readonly nullable: boolean;
  readonly collation?: Collation | undefined;
  readonly default?: StoredSql | undefined;
  readonly updatesToNow?: boolean;
  readonly autoIncrement?: boolean;
  readonly generated?: StoredSql | undefined;
  readonly comment?: string;
}

export interface KeyDefinition {
  readonly name: string;
  readonly kind: 'primary' | 'unique' | 'index' | 'fulltext';
  /** `length` is that of a prefix. */
  readonly parts: readonly { readonly column: string; readonly length?: number | undefined }[];
}

export interface QualifiedName {
  readonly database: string;
  readonly name: string;
}

export type ReferenceAction = 'RESTRICT' | 'NO ACTION' | 'CASCADE' | 'SET NULL';

export interface ForeignKey {
  readonly name: string;
  readonly columns: readonly string[];
  readonly parent: QualifiedName;
  readonly parentColumns: readonly string[];
  readonly onDelete: ReferenceAction;
  readonly onUpdate: ReferenceAction;
}

export interface CheckDefinition {
  readonly name: string;
  readonly condition: StoredSql;
}

export interface Table extends QualifiedName {
  readonly kind: 'table';
  /** The DuckDB table, whose columns are c0, c1 and so on. No name that a user chose ever reaches DuckDB. */
  readonly storage: string;
  readonly isTemporary: boolean;
  readonly columns: readonly ColumnDefinition[];
  readonly keys: readonly KeyDefinition[];
  readonly foreignKeys: readonly ForeignKey[];
  readonly checks: readonly CheckDefinition[];
  readonly collation: Collation;
  readonly comment: string;
  /** AUTO_INCREMENT goes on from here, or from above the column's largest value if that is more. */
  readonly firstId: string;
}

export interface View extends QualifiedName {
  readonly kind: 'view';
  readonly query: StoredSql;
  readonly columns: readonly string[];
  /** The query's own names for them, since a `*` in it may come to mean more columns. */
  readonly selected: readonly string[];
  /** The database of the query's unqualified tables. */
  readonly context?: string | undefined;
}

export interface Database {
  readonly kind: 'database';
  readonly name: string;
  readonly collation: Collation;
}

export type Definition = Table | View | Database;

export function sameName(a: string, b: string): boolean {
  return a === b || a.toLowerCase() === b.toLowerCase();
}

export function columnIndex(table: Pick<Table, 'columns'>, name: string): number {
  return table.columns.findIndex((column) => sameName(column.name, name));
}

export function uniqueKeys(table: Table): KeyDefinition[] {
  return table.keys.filter(({ kind }) => kind === 'primary' || kind === 'unique');
}

export function primaryKey(table: Table): string[] {
  return table.keys.find(({ kind }) => kind === 'primary')?.parts.map(({ column }) => column) ?? [];
}

/** What DESCRIBE shows under Key. */
export function keyRole(table: Table, column: string): 'primary' | 'unique' | 'index' | undefined {
  if (primaryKey(table).includes(column)) return 'primary';
  const led = table.keys.filter(({ parts }) => parts[0]!.column === column);
  if (led.some(({ kind, parts }) => kind === 'unique' && parts.length === 1)) return 'unique';
  return led.length > 0 ? 'index' : undefined;
}

export const INFORMATION_SCHEMA = 'information_schema';

export function isInformationSchema(database: string): boolean {
  return database.toLowerCase() === INFORMATION_SCHEMA;
}

export function byName(a: { readonly name: string }, b: { readonly name: string }): number {
  return a.name < b.name ? -1 : Number(a.name > b.name);
}
