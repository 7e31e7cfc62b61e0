import { sqlError } from '../../../core/errors.js';
import type { SessionState } from '../session-state.js';
import { createTableSql, storageOf, typesOf } from '../writes/scratch.js';
import type { Definition, QualifiedName, Table } from './definitions.js';
import { isInformationSchema } from './definitions.js';

function isTemporary(item: Definition): item is Table {
  return item.kind === 'table' && item.isTemporary;
}

/** What one DDL statement does to the catalog. Others see it when the statement has committed. */
export class SchemaChange {
  readonly #session: SessionState;
  readonly #removed: Definition[] = [];
  #added: Definition[] = [];

  private constructor(session: SessionState) {
    this.#session = session;
  }

  /** As in MySQL, it commits the open transaction first, unless it is about temporary tables. */
  static async run<T>(session: SessionState, commits: boolean, work: (change: SchemaChange) => Promise<T>): Promise<T> {
    const { transaction, catalog } = session;
    if (commits) await transaction.commit();
    const change = new SchemaChange(session);
    const lasting = (items: Definition[]): Definition[] => items.filter((item) => !isTemporary(item));
    const write = async (): Promise<T> => {
      const result = await work(change);
      const sql = catalog.storingSql(lasting(change.#removed), lasting(change.#added));
      if (sql) await transaction.write(sql);
      return result;
    };
    return transaction.writing(write, () => {
      catalog.apply(lasting(change.#removed), lasting(change.#added));
      session.temporaryTables = [
        ...session.temporaryTables.filter((table) => !change.#removed.includes(table)),
        ...change.#added.filter(isTemporary),
      ];
    });
  }

  /** The tables and views that are not temporary, with this change so far. */
  get relations(): Exclude<Definition, { kind: 'database' }>[] {
    return [...this.#session.catalog.relations.filter((item) => !this.#removed.includes(item)), ...this.#added].filter(
      (item) => item.kind !== 'database',
    );
  }

  find({ database, name }: QualifiedName): Exclude<Definition, { kind: 'database' }> | undefined {
    return this.relations.find((item) => item.database === database && item.name === name);
  }

  requireDatabase(name: string): Extract<Definition, { kind: 'database' }> {
    if (isInformationSchema(name))
      throw sqlError('databaseAccessDenied', `Access denied for user 'root'@'%' to database '${name}'`);
    const database = this.#session.catalog.database(name);
    if (!database) throw sqlError('unknownDatabase', `Unknown database '${name}'`);
    return database;
  }

  /** Changes a definition, or adds one, and leaves the storage as it is. */
  replace(old: Definition | undefined, fresh: Definition | undefined): void {
    if (old) this.#removed.push(old);
    this.#added = [...this.#added.filter((item) => item !== old), ...(fresh ? [fresh] : [])];
  }

  async create(table: Table): Promise<void> {
    await this.#runDdl(table, createTableSql(storageOf(table), typesOf(table.columns)));
    this.replace(undefined, table);
  }

  async drop(item: Definition): Promise<void> {
    if (item.kind === 'table') await this.#runDdl(item, `DROP TABLE IF EXISTS ${item.storage}`);
    this.replace(item, undefined);
  }

  async #runDdl(table: Table, sql: string): Promise<void> {
    const { transaction } = this.#session;
    await (table.isTemporary && transaction.isOpen ? transaction.runForGood(sql) : transaction.write(sql));
  }
}
