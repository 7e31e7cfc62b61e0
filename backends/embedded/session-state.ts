import type { Callback } from '../../core/backend.js';
import { type SqlError, sqlError, type Warning } from '../../core/errors.js';
import { BIGINT, type SqlType } from '../../core/sql-type.js';
import type { Rows } from './compile/rows.js';
import type { EngineConnection } from './duckdb/engine-connection.js';
import { type Catalog, DEFAULT_DATABASE } from './schema/catalog.js';
import type { QualifiedName, Table, View } from './schema/definitions.js';
import { byName, INFORMATION_SCHEMA, isInformationSchema } from './schema/definitions.js';
import type { TableName } from './syntax/tree.js';
import { Transaction } from './transaction.js';
import { DEFAULT_COLLATION } from './values/collation.js';
import { type Constant, NULL, textConstant, UNSIGNED_BIGINT } from './values/constant.js';
import { Variables } from './variables.js';
import type { WriteLock } from './write-lock.js';

/** No real database can have this name, since it ends in a space. */
export const STAGED_DATABASE = 'staged rows ';

export interface SessionOptions {
  /** What CONNECTION_ID() returns. */
  readonly connectionId?: number;
  /** CLIENT_FOUND_ROWS: an UPDATE reports the rows that it matched, not those that it changed. */
  readonly foundRows?: boolean;
  /** The connection attributes of the client's login, as it sent them. */
  readonly clientAttributes?: Buffer;
}

/** What the sessions of one database share. */
export interface SharedState {
  readonly catalog: Catalog;
  readonly lock: WriteLock;
  readonly startedAt: number;
}

/** All that a session remembers from one statement to the next. */
export class SessionState {
  readonly variables = new Variables();
  readonly userVariables = new Map<string, Constant>();
  readonly staged = new Map<string, Rows>();
  readonly callbackTypes = new Map<number, SqlType>();
  /** Those that the last statement has made for itself. */
  readonly statementCallbacks: Callback[] = [];
  readonly transaction: Transaction;
  temporaryTables: Table[] = [];
  database: string | undefined;
  /** What `SET timestamp` has chosen, in microseconds since 1970. */
  pinnedTime: number | undefined;
  lastInsertId = 0n;
  rowCount = -1;
  foundRows = 0;
  warnings: readonly Warning[] = [];
  /** All that the last statement raised, of which `warnings` holds the first. */
  warningCount = 0;

  constructor(
    readonly shared: SharedState,
    readonly connection: EngineConnection,
    readonly options: SessionOptions,
  ) {
    this.transaction = new Transaction(connection, shared.lock, this.variables);
    this.database = shared.catalog.database(DEFAULT_DATABASE)?.name;
  }

  get catalog(): Catalog {
    return this.shared.catalog;
  }

  /** The databases that SHOW DATABASES lists, sorted. */
  get databases(): { readonly name: string; readonly collation: string }[] {
    // Where no database `mysql` is listed, MySQL's `mysqldump --all-databases` dumps nothing and reports success.
    // MariaDB's program fails on one that lacks the log tables, so only MySQL's is shown an empty one.
    const isMysqldump = ['libmysql', 'mysqldump'].every((word) => this.options.clientAttributes?.includes(word));
    const builtIn = [INFORMATION_SCHEMA, ...(isMysqldump && !this.catalog.database('mysql') ? ['mysql'] : [])];
    return [...builtIn.map((name) => ({ name, collation: DEFAULT_COLLATION })), ...this.catalog.databases].sort(byName);
  }

  requireDatabase(name: string): void {
    if (isInformationSchema(name) || this.databases.some((database) => database.name === name)) return;
    throw sqlError('unknownDatabase', `Unknown database '${name}'`);
  }

  use(name: string): void {
    this.requireDatabase(name);
    this.database = name;
  }

  qualify(table: TableName, context = this.database): QualifiedName {
    const database = table.database ?? context;
    if (database === undefined) throw sqlError('noDatabase', 'No database selected');
    return { database, name: table.name };
  }

  find(name: QualifiedName): Table | View | undefined {
    return (
      this.temporaryTables.find((table) => table.name === name.name && table.database === name.database) ??
      this.catalog.find(name)
    );
  }

  require(name: QualifiedName): Table | View {
    const found = this.find(name);
    if (!found) throw sqlError('unknownTable', `Table '${name.database}.${name.name}' doesn't exist`);
    return found;
  }

  /** A table that can be written to. */
  requireTable(name: TableName): Table {
    const found = this.require(this.qualify(name));
    if (found.kind === 'view')
      throw sqlError(
        'notUpdatable',
        `'${found.name}' is a view, which the embedded database cannot change: name its table`,
      );
    return found;
  }

  dropStatementCallbacks(): void {
    for (const callback of this.statementCallbacks.splice(0)) callback.remove();
  }

  noteError({ code, message }: SqlError): void {
    this.warnings = [{ level: 'Error', code, message }];
    this.warningCount = 1;
    this.rowCount = -1;
  }

  stagedRows({ database, name }: TableName): Rows | undefined {
    return database === STAGED_DATABASE ? this.staged.get(name) : undefined;
  }

  systemVariable(name: string, isGlobal = false): Constant {
    const value = this.#state(name) ?? this.variables.get(name, isGlobal);
    if (value === null) return NULL;
    if (typeof value === 'string') return textConstant(value);
    return typeof value === 'boolean'
      ? { type: BIGINT, data: value ? '1' : '0' }
      : { type: UNSIGNED_BIGINT, data: String(value) };
  }

  #state(name: string): bigint | boolean | undefined {
    if (name === 'in_transaction') return this.transaction.isOpen;
    if (name === 'last_insert_id' || name === 'identity') return this.lastInsertId;
    if (name === 'warning_count') return BigInt(this.warningCount);
    return name === 'error_count' ? BigInt(this.warnings.filter(({ level }) => level === 'Error').length) : undefined;
  }
}
