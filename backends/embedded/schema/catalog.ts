import { sqlError } from '../../../core/errors.js';
import type { EngineConnection } from '../duckdb/engine-connection.js';
import { textSql } from '../duckdb/literals.js';
import { DEFAULT_COLLATION } from '../values/collation.js';
import type { Database, Definition, QualifiedName, Table, View } from './definitions.js';

/** Of the JSON in the table `definitions`, and of the way that tables are stored. */
export const FORMAT_VERSION = 1;
export const DEFAULT_DATABASE = 'test';

function keyOf(item: QualifiedName | Database): string {
  return JSON.stringify('database' in item ? [item.database, item.name] : [item.name]);
}

/** The databases, tables and views of one data file, as MySQL would describe them. */
export class Catalog {
  /** The next AUTO_INCREMENT value by storage name, for the tables whose largest value has been looked up. */
  readonly nextIds = new Map<string, bigint>();
  /** By storage name. A rollback does not correct it. */
  readonly #roughSizes = new Map<string, number>();
  readonly #definitions = new Map<string, Definition>();
  readonly #isStored: boolean;
  #storageNumber = 0;

  private constructor(isStored: boolean, definitions: readonly Definition[]) {
    this.#isStored = isStored;
    this.apply([], definitions);
    for (const table of this.tables)
      this.#storageNumber = Math.max(this.#storageNumber, Number(table.storage.slice('stored'.length)));
  }

  static inMemory(): Catalog {
    return new Catalog(false, [{ kind: 'database', name: DEFAULT_DATABASE, collation: DEFAULT_COLLATION }]);
  }

  /** Reads the catalog of a data file, and makes it if the file is new. */
  static async load(connection: EngineConnection, path: string): Promise<Catalog> {
    const sizes = await connection.rows('SELECT table_name, estimated_size FROM duckdb_tables()');
    if (sizes.length === 0) {
      const catalog = new Catalog(true, Catalog.inMemory().databases);
      await connection.run(`BEGIN; CREATE TABLE rowhook_format AS SELECT ${FORMAT_VERSION} AS version;
        CREATE TABLE definitions (key VARCHAR, json VARCHAR); ${catalog.storingSql([], catalog.databases)}; COMMIT`);
      return catalog;
    }
    if (!sizes.some(([name]) => name === 'rowhook_format'))
      throw sqlError('cannotReadFile', `${path} is a DuckDB file that rowhook did not make`);
    const [version] = (await connection.rows('SELECT version FROM rowhook_format')).flat();
    if (version !== FORMAT_VERSION) {
      throw sqlError(
        'cannotReadFile',
        `${path} has format ${version}, and this version of rowhook reads format ${FORMAT_VERSION}`,
      );
    }
    const definitions = await connection.rows('SELECT json FROM definitions');
    const catalog = new Catalog(
      true,
      definitions.map(([json]) => JSON.parse(String(json))),
    );
    for (const [name, size] of sizes) catalog.#roughSizes.set(String(name), Number(size));
    return catalog;
  }

  get databases(): Database[] {
    return [...this.#definitions.values()].filter((item) => item.kind === 'database');
  }

  get relations(): (Table | View)[] {
    return [...this.#definitions.values()].filter((item) => item.kind !== 'database');
  }

  get tables(): Table[] {
    return this.relations.filter((item) => item.kind === 'table');
  }

  database(name: string): Database | undefined {
    const found = this.#definitions.get(JSON.stringify([name]));
    return found?.kind === 'database' ? found : undefined;
  }

  find({ database, name }: QualifiedName): Table | View | undefined {
    const found = this.#definitions.get(keyOf({ database, name }));
    return found?.kind === 'database' ? undefined : found;
  }

  roughSize({ storage }: Table): number {
    return this.#roughSizes.get(storage) ?? 0;
  }

  noteGrowth(table: Table, rows: number): void {
    this.#roughSizes.set(table.storage, this.roughSize(table) + rows);
  }

  newStorageName(): string {
    return `stored${++this.#storageNumber}`;
  }

  /** SQL that stores a change. Empty for a database in memory. */
  storingSql(removed: readonly Definition[], added: readonly Definition[]): string {
    if (!this.#isStored || removed.length + added.length === 0) return '';
    const keys = [...removed, ...added].map((item) => textSql(keyOf(item)));
    const rows = added.map((item) => `(${textSql(keyOf(item))}, ${textSql(JSON.stringify(item))})`);
    return `DELETE FROM definitions WHERE key IN (${keys.join(', ')})${rows.length > 0 ? `; INSERT INTO definitions VALUES ${rows.join(', ')}` : ''}`;
  }

  /** Call once the change is committed. */
  apply(removed: readonly Definition[], added: readonly Definition[]): void {
    for (const item of removed) this.#definitions.delete(keyOf(item));
    for (const item of added) this.#definitions.set(keyOf(item), item);
  }
}
