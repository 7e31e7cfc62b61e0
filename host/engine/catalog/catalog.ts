import { setTimeout as sleep } from 'node:timers/promises';
import type { Backend, Session } from '../../../core/backend.js';
import { isError, messageOf, sqlError } from '../../../core/errors.js';
import { isRoutine } from '../../../planner/definitions/catalog-object.js';
import { isReservedName, rowsOf } from './ask-server.js';
import { isRuleRow, type Stored } from './catalog-row.js';
import { hasRulesMark, isCatalogMissing, readRevisions, readStored } from './catalog-table.js';

const POLL_EVERY_MS = 1000;
/** A read that takes longer is given up with its connection, which may be to a server that has hung. */
const READ_TIMEOUT_MS = 5000;
/** How long a statement waits for news of other hosts. */
const STATEMENT_WAIT_MS = 500;
/** A lock that is shorter, such as that of an ALTER, is nobody's problem. */
const BRIEF_LOCK_MS = 3000;
/** How often one read starts again because the table has changed under it. */
const READ_PASSES = 3;

export interface CatalogFault {
  readonly kind: 'denied' | 'missing' | 'locked' | 'other';
  readonly message: string;
}

export interface CatalogEvents {
  /** The rows of these keys are new, changed or gone. */
  onChange(keys: readonly string[]): void;
  onNotice(message: string): void;
}

/**
 * The host's copy of the catalog table. It is read with the backend's own account, and follows other hosts' changes.
 * While the table cannot be read, the copy stays as it was.
 */
export class Catalog {
  readonly rows = new Map<string, Stored>();
  /** Grows with each change of `rows`. */
  version = 0;
  /** Why the last read failed. A server that has never had a catalog is no fault. */
  fault: CatalogFault | undefined;
  /** When the last good read of the table began, in the clock of `performance.now()`. */
  readAt: number | undefined;
  /** Whether the table holds rules, for a host that has found it locked or refused and has never read it. */
  isMarkedWithRules = false;
  readonly #backend: Backend;
  readonly #events: CatalogEvents;
  #foldsNames = false;
  /** Then a lock under which not even the table's comment can be read is that of its CREATE TABLE. */
  #wasMissing = false;
  #session: Session | undefined;
  #timer: NodeJS.Timeout | undefined;
  #lastRead: Promise<void> = Promise.resolve();
  #nextRead: Promise<void> | undefined;
  /** Rows that this host changed while a read was under way, which may show them as they were. */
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

  /** The fault, unless it is a lock that has only just begun. */
  get problem(): CatalogFault | undefined {
    const isFresh = this.readAt !== undefined && performance.now() - this.readAt < BRIEF_LOCK_MS;
    return this.fault?.kind === 'locked' && isFresh ? undefined : this.fault;
  }

  /** The name of a database or table as the server compares it, which `lower_case_table_names` decides. */
  fold(name: string): string {
    return this.#foldsNames ? name.toLowerCase() : name;
  }

  /** Resolves after a read that began after this call. */
  refresh(): Promise<void> {
    this.#nextRead ??= this.#lastRead.then(() => {
      this.#nextRead = undefined;
      return this.#read();
    });
    this.#lastRead = this.#nextRead;
    return this.#nextRead;
  }

  /** As `refresh`, for a statement: it does not wait for a table that is locked, or for a server that is slow. */
  async catchUp(): Promise<void> {
    if (this.fault?.kind === 'locked') return;
    await Promise.race([this.refresh(), sleep(STATEMENT_WAIT_MS, undefined, { ref: false })]);
  }

  /** For changes that this host has just committed. A row that is gone is undefined. */
  record(changes: ReadonlyMap<string, Stored | undefined>): void {
    for (const key of changes.keys()) this.#changedMeanwhile.add(key);
    this.#apply(changes);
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
    const startedAt = performance.now();
    const timeout = setTimeout(() => this.#disconnect(), READ_TIMEOUT_MS);
    try {
      this.#session ??= await this.#connect();
      const changes = await this.#readChanges(this.#session);
      for (const key of this.#changedMeanwhile) changes.delete(key);
      this.#apply(changes);
      if (this.fault && this.fault.kind !== 'denied') this.#events.onNotice('rowhook.routines can be read again');
      this.fault = undefined;
      this.readAt = startedAt;
    } catch (error) {
      await this.#fail(error);
    } finally {
      clearTimeout(timeout);
    }
  }

  /** It reads until the revisions stand still, so that a deploy is seen whole or not at all. */
  async #readChanges(session: Session): Promise<Map<string, Stored | undefined>> {
    const changes = new Map<string, Stored | undefined>();
    const known = (key: string): Stored | undefined => (changes.has(key) ? changes : this.rows).get(key);
    for (let pass = 0; pass < READ_PASSES; pass++) {
      const revisions = await readRevisions(session);
      if (revisions.size === 0 && [...this.rows.values()].some(isRuleRow) && (await hasRulesMark(session))) {
        // A restore makes the table and then fills it. Dropping the last rule takes the mark away.
        throw sqlError('unknownTable', 'The table is empty, though it is marked as holding rules');
      }
      for (const key of [...this.rows.keys(), ...changes.keys()]) if (!revisions.has(key)) changes.set(key, undefined);
      const changed = [...revisions.keys()].filter((key) => known(key)?.revision !== revisions.get(key));
      if (changed.length === 0) break;
      for (const stored of await readStored(session, changed)) changes.set(stored.key, await usable(session, stored));
    }
    return changes;
  }

  async #fail(error: unknown): Promise<void> {
    const kind = faultKind(error);
    if (kind === 'missing' && [...this.rows.keys()].every((key) => this.#changedMeanwhile.has(key))) {
      this.fault = undefined;
      this.#wasMissing = true;
      return;
    }
    const kept = this.rows.size > 0 ? `. The ${this.rows.size} that were read last stay in use` : '';
    const message = `Cannot read the stored routines in rowhook.routines: ${messageOf(error)}${kept}`;
    if ((kind === 'locked' || kind === 'denied') && this.readAt === undefined && this.#session) {
      const mark = await hasRulesMark(this.#session).catch(() => undefined);
      this.isMarkedWithRules = mark ?? (kind === 'locked' && !this.#wasMissing);
    }
    // A server also denies access to a table that is not there, so that is no news before the first good read.
    if (message !== this.fault?.message && (kind !== 'denied' || this.readAt !== undefined))
      this.#events.onNotice(message);
    this.fault = { kind, message };
    if (kind === 'other') await this.#disconnect();
  }

  async #connect(): Promise<Session> {
    const session = await this.#backend.connect();
    try {
      // In an open transaction, every read would see the same moment.
      if (!session.autocommit) await session.query('SET autocommit = 1');
      // MySQL makes this one second, which is its least.
      if (session.flavor !== 'embedded') await session.query('SET SESSION lock_wait_timeout = 0');
      this.#foldsNames = Number((await rowsOf(session, 'SELECT @@lower_case_table_names LIMIT 1'))[0]?.[0]) !== 0;
      return session;
    } catch (error) {
      await session.close();
      throw error;
    }
  }

  async #disconnect(): Promise<void> {
    const session = this.#session;
    this.#session = undefined;
    await session?.close().catch(() => {});
  }

  #apply(changes: ReadonlyMap<string, Stored | undefined>): void {
    for (const [key, stored] of changes) {
      if (stored) this.rows.set(key, stored);
      else this.rows.delete(key);
    }
    if (changes.size === 0) return;
    this.version++;
    this.#events.onChange([...changes.keys()]);
  }
}

function faultKind(error: unknown): CatalogFault['kind'] {
  if (isError(error, 'tableAccessDenied', 'columnAccessDenied', 'databaseAccessDenied')) return 'denied';
  if (isError(error, 'lockWaitTimeout')) return 'locked';
  return isCatalogMissing(error) ? 'missing' : 'other';
}

/** A row that was written by hand, or in front of another server, must not take over a native function. */
async function usable(session: Session, stored: Stored): Promise<Stored> {
  const { key, revision, object } = stored;
  if (!isRoutine(object) || object.kind === 'procedure' || !(await isReservedName(session, object.name))) return stored;
  return { key, revision, fault: 'it has the same name as a native function', isRule: false };
}
