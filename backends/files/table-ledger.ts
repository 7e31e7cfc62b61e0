import { randomBytes } from 'node:crypto';
import type { Session } from '../../core/backend.js';
import type { Value } from '../../core/cells.js';
import { sqlError } from '../../core/errors.js';
import { readAll } from '../../core/result.js';
import { quoteName, textLiteral } from '../../core/sql/quote.js';
import type { InputFile } from './input/input-file.js';
import { shown } from './wording.js';

export const DEFAULT_DATABASE = 'test';

/** It exists only while a load runs, so one that is found at the start belongs to a load that was killed. */
const JOURNAL_NAME = 'rowhook_unfinished_load';
const JOURNAL = `${DEFAULT_DATABASE}.${JOURNAL_NAME}`;

export interface TableName {
  readonly database: string;
  readonly name: string;
}

/** A table that the load makes, or a database if `name` is empty. `backup` is where the replaced table waits. */
interface Entry extends TableName {
  readonly backup: string;
}

/** Makes a load all or nothing, though CREATE and DROP commit at once. */
export class TableLedger {
  readonly #session: Session;
  readonly #entries: Entry[] = [];
  readonly #claims = new Map<string, { readonly path: string; readonly isKept: boolean; readonly table: TableName }>();

  constructor(session: Session) {
    this.#session = session;
  }

  /** Undoes a load that was killed. False if there was none. */
  async recover(): Promise<boolean> {
    if (!(await this.#kindOf({ database: DEFAULT_DATABASE, name: JOURNAL_NAME }))) return false;
    for (const row of await this.#run(`SELECT db, name, backup FROM ${JOURNAL} ORDER BY step`)) {
      const [database = '', name = '', backup = ''] = row.map(String);
      this.#entries.push({ database, name, backup });
    }
    await this.undo();
    return true;
  }

  /** Whether this load makes the table (`load`), leaves the one that was there (`keep`), or has not met it. */
  stateOf(table: TableName): 'load' | 'keep' | undefined {
    const claim = this.#claims.get(tableSql(table));
    return claim && (claim.isKept ? 'keep' : 'load');
  }

  /** Frees the name for the file's table, as `ifExists` says. A file may claim a name again. */
  async claim(file: InputFile, table: TableName): Promise<'load' | 'keep'> {
    const earlier = this.#claims.get(tableSql(table));
    if (earlier && earlier.path !== file.path) {
      throw file.error(`${earlier.path} is also loaded as the table ${shown(table.name)}; rename one of them`);
    }
    if (earlier) return earlier.isKept ? 'keep' : 'load';
    const exists = (await this.#kindOf(table)) !== undefined;
    const { ifExists = 'error' } = file.options;
    if (exists && ifExists !== 'keep' && ifExists !== 'replace') {
      const { message } = file.error(
        `the table ${shown(table.name)} exists; pass --if-exists keep to leave it, or --if-exists replace to overwrite it`,
      );
      throw sqlError('tableExists', message);
    }
    const isKept = exists && ifExists === 'keep';
    this.#claims.set(tableSql(table), { path: file.path, isKept, table });
    if (isKept) {
      file.notice(`the table ${shown(table.name)} exists and is kept as it is`);
      return 'keep';
    }
    const backup = exists ? `rowhook_replaced_${randomBytes(6).toString('hex')}` : '';
    await this.#record({ ...table, backup });
    if (backup) await this.#rename(table.database, table.name, backup);
    return 'load';
  }

  /** Call it before the database is created. */
  async claimDatabase(database: string): Promise<void> {
    if (!(await this.#hasDatabase(database))) await this.#record({ database, name: '', backup: '' });
  }

  /** Returns the tables and views of the files, with their database where it is not the default. */
  async commit(): Promise<string[]> {
    if (this.#entries.length > 0) await this.#run(`DROP TABLE ${JOURNAL}`);
    for (const entry of this.#entries.splice(0)) if (entry.backup) await this.#dropBackup(entry);
    const names: string[] = [];
    for (const { table } of this.#claims.values()) {
      if (!(await this.#kindOf(table))) continue;
      names.push(table.database === DEFAULT_DATABASE ? table.name : `${table.database}.${table.name}`);
    }
    return names;
  }

  /** Each step may be run again after a crash. */
  async undo(): Promise<void> {
    for (const { database, name, backup } of this.#entries.splice(0).reverse()) {
      if (!name) await this.#run(`DROP DATABASE IF EXISTS ${quoteName(database)}`);
      else if (!backup) await this.#drop({ database, name });
      else if (await this.#kindOf({ database, name: backup })) {
        await this.#drop({ database, name });
        await this.#rename(database, backup, name);
      }
    }
    await this.#run(`DROP TABLE IF EXISTS ${JOURNAL}`);
  }

  async #record(entry: Entry): Promise<void> {
    if (this.#entries.length === 0)
      await this.#run(`CREATE TABLE ${JOURNAL} (step INT, db TEXT, name TEXT, backup TEXT)`);
    const texts = [entry.database, entry.name, entry.backup].map((text) => textLiteral(text));
    await this.#run(`INSERT INTO ${JOURNAL} VALUES (${this.#entries.push(entry)}, ${texts})`);
  }

  /** Other tables' foreign keys have followed the old table, so it takes its name back before it goes. */
  async #dropBackup({ database, name, backup }: Entry): Promise<void> {
    const aside = `${backup}_by`;
    const hasSuccessor = (await this.#kindOf({ database, name })) !== undefined;
    if (hasSuccessor) await this.#rename(database, name, aside);
    await this.#rename(database, backup, name);
    await this.#drop({ database, name });
    if (hasSuccessor) await this.#rename(database, aside, name);
  }

  async #rename(database: string, from: string, to: string): Promise<void> {
    await this.#run(`RENAME TABLE ${tableSql({ database, name: from })} TO ${tableSql({ database, name: to })}`);
  }

  async #drop(table: TableName): Promise<void> {
    const kind = await this.#kindOf(table);
    if (kind) await this.#run(`DROP ${kind} ${tableSql(table)}`);
  }

  async #kindOf({ database, name }: TableName): Promise<'TABLE' | 'VIEW' | undefined> {
    if (!(await this.#hasDatabase(database))) return undefined;
    const found = (await this.#run(`SHOW FULL TABLES FROM ${quoteName(database)}`)).find(([each]) => each === name);
    return found && (found[1] === 'VIEW' ? 'VIEW' : 'TABLE');
  }

  async #hasDatabase(database: string): Promise<boolean> {
    return (await this.#run('SHOW DATABASES')).some(([each]) => each === database);
  }

  async #run(sql: string): Promise<Value[][]> {
    return readAll(await this.#session.query(sql));
  }
}

export function tableSql({ database, name }: TableName): string {
  return `${quoteName(database)}.${quoteName(name)}`;
}
