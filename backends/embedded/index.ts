import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Backend } from '../../core/backend.js';
import { sqlError } from '../../core/errors.js';
import { openDataFile } from './data-file.js';
import { Engine } from './duckdb/engine.js';
import { Catalog } from './schema/catalog.js';
import { EmbeddedSession } from './session.js';
import type { SessionOptions, SharedState } from './session-state.js';
import { SERVER_VERSION } from './values/sql-mode.js';
import { WriteLock } from './write-lock.js';

export type { EmbeddedSession, SessionOptions };

export interface EmbeddedOptions {
  /** The file that keeps the database. Without it the database is in memory. */
  readonly data?: string | undefined;
  /** That of the user root. */
  readonly password?: string | undefined;
}

/** DuckDB, made to take MySQL's SQL and to give MySQL's answers. */
export class EmbeddedBackend implements Backend {
  readonly kind = 'embedded';
  readonly serverVersion = SERVER_VERSION;
  readonly password: string;
  readonly #engine: Engine;
  readonly #shared: SharedState;
  readonly #sessions = new Set<Promise<EmbeddedSession>>();
  #closing: Promise<void> | undefined;

  constructor(engine: Engine, catalog: Catalog, password: string) {
    this.#engine = engine;
    this.#shared = { catalog, lock: new WriteLock(), startedAt: Date.now() };
    this.password = password;
  }

  connect(options: SessionOptions = {}): Promise<EmbeddedSession> {
    if (this.#closing) return Promise.reject(sqlError('serverShutdown', 'The embedded database is closed'));
    const session: Promise<EmbeddedSession> = this.#engine
      .connect()
      .then(
        (connection) => new EmbeddedSession(this.#shared, connection, options, () => this.#sessions.delete(session)),
      );
    this.#sessions.add(session);
    return session;
  }

  /** Ends the sessions that are still open, and rolls back their transactions. */
  close(): Promise<void> {
    const close = async (): Promise<void> => {
      await Promise.allSettled([...this.#sessions].map(async (session) => (await session).close()));
      this.#engine.close();
    };
    this.#closing ??= close();
    return this.#closing;
  }
}

export async function openEmbedded({ data, password = '' }: EmbeddedOptions = {}): Promise<EmbeddedBackend> {
  if (data !== undefined) return new EmbeddedBackend(...(await openDataFile(data)), password);
  // DuckDB makes the folder only if it has to spill, and would otherwise choose the current one.
  const engine = await Engine.open(':memory:', { temp_directory: join(tmpdir(), `rowhook-${randomUUID()}`) });
  return new EmbeddedBackend(engine, Catalog.inMemory(), password);
}
