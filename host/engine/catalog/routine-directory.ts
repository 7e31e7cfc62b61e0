import type { Session } from '../../../core/backend.js';
import { sqlError } from '../../../core/errors.js';
import { labelOf } from '../../../planner/definitions/catalog-object.js';
import { BUILT_INS } from '../../runner/built-ins.js';
import { definitionHandle, objectHandle, type RoutineHandle } from '../../runner/routine-handle.js';
import { checkDatabase } from './ask-server.js';
import { ClaimFilter } from './claim-filter.js';
import { FILE_LANGUAGES, type RoutineStore } from './routine-store.js';

const BUILT_IN_HANDLES = new Map([...BUILT_INS].map(([name, routine]) => [name, objectHandle(name, routine, true)]));

/** Says which routine a name in a statement means: a stored one, one that a program registered, or a built-in. */
export class RoutineDirectory {
  readonly store: RoutineStore;
  readonly filter = new ClaimFilter(
    (name) => this.hasFunctionNamed(name),
    (name) => this.hasProcedureNamed(name),
  );

  constructor(store: RoutineStore) {
    this.store = store;
  }

  /** Whether a call of this name can be ours, in any database. */
  hasFunctionNamed(name: string): boolean {
    const key = name.toLowerCase();
    const { registered, handles } = this.store;
    return (
      isFunction(registered.get(key)) || isFunction(BUILT_IN_HANDLES.get(key)) || handles.named(key).some(isFunction)
    );
  }

  /** Whether any database, or none, has a stored or registered procedure of this name. */
  hasProcedureNamed(name: string): boolean {
    return (
      isProcedure(this.store.registered.get(name.toLowerCase())) || this.store.handles.named(name).some(isProcedure)
    );
  }

  /** Whether some database has a routine of this name. If none has, the current database does not matter. */
  dependsOnDatabase(name: string): boolean {
    return this.store.handles.named(name).some(({ database }) => database !== undefined);
  }

  /** `f()` is the current database's function, or else the global one. `db.f()` is ours only if `db` has it. */
  resolveFunction(
    name: string,
    qualifier: string | undefined,
    currentDatabase: string | undefined,
  ): RoutineHandle | undefined {
    return this.#candidates(name, qualifier, currentDatabase).find(isFunction);
  }

  /** As `resolveFunction`, but throws if there is none. */
  async resolveProcedure(
    name: string,
    qualifier: string | undefined,
    currentDatabase: string | undefined,
  ): Promise<RoutineHandle> {
    const { catalog } = this.store;
    const find = (): RoutineHandle | undefined => this.findProcedure(name, qualifier, currentDatabase);
    // Another host may have created it a moment ago.
    if (!find()) await catalog.catchUp();
    const handle = find();
    if (handle) return handle;
    const stored = catalog.rows.get(name.toLowerCase());
    const fault = stored && !stored.object ? stored.fault : catalog.fault?.message;
    const label = labelOf({ database: qualifier, name });
    throw sqlError('unknownProcedure', `Unknown procedure '${label}'${fault ? `: ${fault}` : ''}`);
  }

  findProcedure(
    name: string,
    qualifier: string | undefined,
    currentDatabase: string | undefined,
  ): RoutineHandle | undefined {
    return this.#candidates(name, qualifier, currentDatabase).find(isProcedure);
  }

  /** Throws 1044 unless the session's account has some privilege on the database of each routine. */
  async checkAccess(session: Session, routines: Iterable<RoutineHandle>): Promise<void> {
    for (const database of new Set([...routines].map((routine) => routine.database))) {
      if (database !== undefined) await checkDatabase(session, database);
    }
  }

  /** The language of `PROCEDURE LUA(…)` or `PROCEDURE JS(…)`. */
  fileLanguage(name: string): string | undefined {
    return FILE_LANGUAGES.get(name.toLowerCase());
  }

  fileProcedure(language: string, file: string): RoutineHandle {
    const body = this.store.readScript(file);
    return definitionHandle({ name: file, kind: 'procedure', language, body, file, deterministic: false, comment: '' });
  }

  #candidates(
    name: string,
    qualifier: string | undefined,
    currentDatabase: string | undefined,
  ): (RoutineHandle | undefined)[] {
    const { catalog, handles, registered } = this.store;
    const database = qualifier ?? currentDatabase;
    const own = database === undefined ? undefined : handles.get(name, catalog.fold(database));
    if (qualifier !== undefined) return [own];
    const key = name.toLowerCase();
    return [own, registered.get(key), handles.get(name, undefined), BUILT_IN_HANDLES.get(key)];
  }
}

function isFunction(handle: RoutineHandle | undefined): boolean {
  return handle !== undefined && handle.kind !== 'procedure';
}

function isProcedure(handle: RoutineHandle | undefined): boolean {
  return handle?.kind === 'procedure';
}
