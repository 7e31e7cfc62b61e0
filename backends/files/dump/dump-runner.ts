import type { Session } from '../../../core/backend.js';
import { isError, messageOf } from '../../../core/errors.js';
import { readAll } from '../../../core/result.js';
import { type TableName, tableSql } from '../table-ledger.js';
import { shown } from '../wording.js';
import { RowAdapter } from './adapt-rows.js';
import { adaptTable, isLack } from './adapt-table.js';
import { readTableDefinition } from './table-definition.js';

/** Runs a dump's statements. Where the embedded database lacks something that they use, it loads the rest and says so. */
export class DumpRunner {
  readonly #session: Session;
  readonly #notice: (message: string) => void;
  readonly #adapters = new Map<string, { readonly table: TableName; readonly adapter: RowAdapter }>();
  readonly #views = new Map<string, TableName>();
  #lacksView = false;

  constructor(session: Session, notice: (message: string) => void) {
    this.#session = session;
    this.#notice = notice;
  }

  async createTable(sql: string, table: TableName): Promise<void> {
    const definition = readTableDefinition(sql, this.#session.sqlMode);
    // The embedded database would not see the NOT ENFORCED, which stands in a comment for MySQL 8.
    const hasIdleCheck = definition?.constraints.some(({ tokens }) => tokens.at(-1)!.keyword === 'ENFORCED');
    if (!hasIdleCheck) {
      try {
        return await this.#create(sql, table);
      } catch (error) {
        if (!definition || !isLack(error)) throw error;
      }
    }
    const adapted = await adaptTable(definition!, this.#session);
    await this.#create(adapted.sql, table);
    this.#report(table, adapted.changes);
  }

  async createView(sql: string, view: TableName): Promise<void> {
    this.#views.set(tableSql(view), view);
    await this.#tryView(sql, view);
  }

  async insert(sql: string, table: TableName): Promise<void> {
    for (let attempt: string | undefined = sql; ; ) {
      try {
        return await this.run(attempt);
      } catch (error) {
        attempt = await this.#adapterOf(table).adapt(attempt, error);
        if (attempt === undefined) throw error;
      }
    }
  }

  async set(sql: string): Promise<void> {
    // A dump sets the SQL mode of each trigger, routine and event before it, and those are left out.
    const isForProgram = /^\/\*!(?:50003|50106) /.test(sql);
    await this.run(sql).catch((error: unknown) => (isForProgram && isLack(error) ? undefined : Promise.reject(error)));
  }

  async run(sql: string): Promise<void> {
    await readAll(await this.#session.query(sql));
  }

  async finish(): Promise<void> {
    for (const { table, adapter } of this.#adapters.values()) this.#report(table, adapter.changes);
    // A dump defines a view on stand-ins for other views, so it does not fail when one of those is left out.
    for (const [name, view] of this.#lacksView ? this.#views : []) {
      if (!(await this.#tryView(`SELECT * FROM ${name} LIMIT 0`, view))) await this.run(`DROP VIEW IF EXISTS ${name}`);
    }
  }

  async #create(sql: string, table: TableName): Promise<void> {
    const result = await this.#session.query(sql);
    if (result.kind === 'ok' && result.warningCount > 0) this.#adapterOf(table).hasOtherCollation = true;
  }

  async #tryView(sql: string, view: TableName): Promise<boolean> {
    try {
      await this.run(sql);
      return true;
    } catch (error) {
      if (!isLack(error) && !isError(error, 'unknownTable', 'unknownTableIn', 'invalidView')) throw error;
      this.#lacksView = true;
      this.#views.delete(tableSql(view));
      this.#notice(`left out the view ${shown(view.name)}: ${messageOf(error)}`);
      return false;
    }
  }

  #adapterOf(table: TableName): RowAdapter {
    const name = tableSql(table);
    if (!this.#adapters.has(name)) this.#adapters.set(name, { table, adapter: new RowAdapter(this.#session, name) });
    return this.#adapters.get(name)!.adapter;
  }

  #report({ name }: TableName, changes: readonly string[]): void {
    for (const change of changes) this.#notice(`table ${shown(name)}: ${change}`);
  }
}
