import duckdb, { type Database } from '@duckdb/node-bindings';
import { EngineConnection } from './engine-connection.js';
import { registerHostFunctions } from './host-functions.js';

const SETTINGS: Readonly<Record<string, string>> = {
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
  default_null_order: 'nulls_first_on_asc_last_on_desc',
  enable_external_access: 'false',
  lock_configuration: 'true',
};

/** One DuckDB database. Unless `settings` say otherwise, its SQL can reach no file and change no setting. */
export class Engine {
  readonly #database: Database;
  #hasHostFunctions = false;

  private constructor(database: Database) {
    this.#database = database;
  }

  static async open(path: string, settings: Readonly<Record<string, string>> = {}): Promise<Engine> {
    const config = duckdb.create_config();
    for (const [name, value] of Object.entries({ ...settings, ...SETTINGS, ...settings })) {
      duckdb.set_config(config, name, value);
    }
    return new Engine(await duckdb.open(path, config));
  }

  async connect(): Promise<EngineConnection> {
    const connection = await duckdb.connect(this.#database);
    if (!this.#hasHostFunctions) registerHostFunctions(connection);
    this.#hasHostFunctions = true;
    return new EngineConnection(connection);
  }

  /** Close the connections first. */
  close(): void {
    duckdb.close_sync(this.#database);
  }
}
