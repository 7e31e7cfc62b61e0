import type { Backend, Session } from '../../../core/backend.js';
import { isError, messageOf } from '../../../core/errors.js';
import { readRevisions, readRoutines, type StoredRoutine } from './catalog-table.js';

const POLL_EVERY_MS = 1000;
/** A read that takes longer is given up with its connection, which may be to a server that has hung. */
const READ_TIMEOUT_MS = 5000;

export interface CatalogEvents {
  /** `stored` is undefined when the routine is gone. */
  onChange(key: string, stored: StoredRoutine | undefined): void;
  onNotice(message: string): void;
}

/** The host's copy of the catalog table. It is read with the backend's own account, and follows other hosts' changes. */
export class Catalog {
  readonly routines = new Map<string, StoredRoutine>();
  /** Why the last read failed. A refusal is no notice, since a server gives it also where there is no catalog. */
  fault: string | undefined;
  readonly #backend: Backend;
  readonly #events: CatalogEvents;
  #session: Session | undefined;
  #timer: NodeJS.Timeout | undefined;
  #lastRead: Promise<void> = Promise.resolve();
  #nextRead: Promise<void> | undefined;
  /** Routines that this host changed while a read was under way, which may show them as they were. */
  #changedMeanwhile = new Set<string>();
  #isClosed = false;

  constructor(backend: Backend, events: CatalogEvents) {
    this.#backend = backend;
    this.#events = events;
  }

  async open(): Promise<void> {
    await this.refresh();
    this.#timer = setInterval(() => this.refresh(), POLL_EVERY_MS).unref();
  }

  /** Resolves after a read that began after this call. If that fails, the copy stays as it was. */
  refresh(): Promise<void> {
    this.#nextRead ??= this.#lastRead.then(() => {
      this.#nextRead = undefined;
      return this.#read();
    });
    this.#lastRead = this.#nextRead;
    return this.#nextRead;
  }

  /** For a change that this host has just committed. */
  record(key: string, stored: StoredRoutine | undefined): void {
    this.#changedMeanwhile.add(key);
    this.#set(key, stored);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearInterval(this.#timer);
    await this.#lastRead;
    await this.#disconnect();
  }

  async #read(): Promise<void> {
    if (this.#isClosed) return;
    this.#changedMeanwhile = new Set();
    const timeout = setTimeout(() => this.#disconnect(), READ_TIMEOUT_MS);
    try {
      this.#session ??= await this.#connect();
      const session = this.#session;
      const revisions = await readRevisions(session);
      const changed = [...revisions.keys()].filter((key) => this.routines.get(key)?.revision !== revisions.get(key));
      const fresh = changed.length > 0 ? await readRoutines(session, changed) : [];
      const isCurrent = (key: string): boolean => !this.#changedMeanwhile.has(key);
      for (const key of this.routines.keys()) if (!revisions.has(key) && isCurrent(key)) this.#set(key, undefined);
      for (const stored of fresh) if (isCurrent(stored.key)) this.#set(stored.key, stored);
      this.fault = undefined;
    } catch (error) {
      const notice = `Cannot read the stored routines in rowhook.routines: ${messageOf(error)}`;
      const isDenied = isError(error, 'tableAccessDenied', 'columnAccessDenied', 'databaseAccessDenied');
      const isNews = notice !== this.fault;
      this.fault = notice;
      if (isDenied) return;
      if (isNews) this.#events.onNotice(notice);
      await this.#disconnect();
    } finally {
      clearTimeout(timeout);
    }
  }

  async #connect(): Promise<Session> {
    const session = await this.#backend.connect();
    // In an open transaction, every read would see the same moment.
    if (!session.autocommit) await session.query('SET autocommit = 1');
    return session;
  }

  async #disconnect(): Promise<void> {
    const session = this.#session;
    this.#session = undefined;
    await session?.close().catch(() => {});
  }

  #set(key: string, stored: StoredRoutine | undefined): void {
    if (stored) this.routines.set(key, stored);
    else this.routines.delete(key);
    this.#events.onChange(key, stored);
  }
}
