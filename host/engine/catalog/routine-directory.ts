import type { Backend, Session } from '../../../core/backend.js';
import { messageOf, sqlError } from '../../../core/errors.js';
import { isServerFunction } from '../../../planner/syntax/server-functions.js';
import type { Language, Routine, RoutineDefinition } from '../../../procedures/language.js';
import { readPluginScript } from '../../../procedures/plugin-file.js';
import { BUILT_INS } from '../../runner/built-ins.js';
import { definitionHandle, objectHandle, type RoutineHandle } from '../../runner/routine-handle.js';
import { LANGUAGES } from '../../runner/routine-loader.js';
import type { Runners } from '../../runner/routine-uses.js';
import { RoutineUses } from '../../runner/routine-uses.js';
import { checkDatabase } from './ask-server.js';
import { Catalog } from './catalog.js';
import type { StoredRoutine } from './catalog-table.js';
import { ClaimFilter } from './claim-filter.js';
import { HandleIndex } from './handle-index.js';

const FILE_LANGUAGES = new Map([
  ['lua', 'LUA'],
  ['js', 'JAVASCRIPT'],
]);
const BUILT_IN_HANDLES = new Map([...BUILT_INS].map(([name, routine]) => [name, objectHandle(name, routine, true)]));
const MAX_NAME_LENGTH = 64;

export interface DirectoryOptions {
  readonly pluginDir: string | undefined;
  readonly skipRoutines: boolean;
  onNotice(message: string): void;
}

/** Every routine that a statement can name: stored, registered through the library, or built in. */
export class RoutineDirectory {
  readonly catalog: Catalog;
  readonly registered = new Map<string, RoutineHandle>();
  readonly filter = new ClaimFilter((name) => this.hasFunctionNamed(name));
  readonly #runners: Runners;
  readonly #options: DirectoryOptions;
  readonly #handles = new HandleIndex();
  readonly #languages = new Map<string, Language>();
  /** The revisions that were there at the start, with `--skip-routines`. */
  #skipped = new Set<string>();
  #isOpen = false;

  constructor(backend: Backend, runners: Runners, options: DirectoryOptions) {
    this.#runners = runners;
    this.#options = options;
    this.catalog = new Catalog(backend, {
      onChange: (key, stored) => this.#update(key, stored),
      onNotice: options.onNotice,
    });
  }

  async open(): Promise<void> {
    await this.catalog.open();
    const stored = [...this.catalog.routines.values()];
    if (this.#options.skipRoutines) this.#skipped = new Set(stored.map(({ revision }) => revision));
    this.#isOpen = true;
    for (const routine of stored) this.#update(routine.key, routine);
    for (const routine of this.stored.filter(({ definition }) => definition?.language === 'C')) {
      const fault = await this.faultOf(routine, new AbortController().signal);
      if (fault) this.#options.onNotice(`The function '${routine.key}' cannot be loaded: ${fault}`);
    }
  }

  /** For a server, whose operator must know that its account cannot read the catalog. */
  reportCatalogFault(): void {
    if (this.catalog.fault) this.#options.onNotice(this.catalog.fault);
  }

  /** The stored routines that are not skipped. */
  get stored(): StoredRoutine[] {
    return [...this.catalog.routines.values()].filter(({ revision }) => !this.#skipped.has(revision));
  }

  /** Whether a call of this name can be ours, in any database. */
  hasFunctionNamed(name: string): boolean {
    return this.resolveFunction(name, undefined, undefined) !== undefined || this.#handles.named(name).some(isFunction);
  }

  /** Whether some database has a routine of this name. If none has, the current database does not matter. */
  dependsOnDatabase(name: string): boolean {
    return this.#handles.named(name).some(({ database }) => database !== undefined);
  }

  /** `f()` is the current database's function, or else the global one. `db.f()` is ours only if `db` has it. */
  resolveFunction(
    name: string,
    qualifier: string | undefined,
    currentDatabase: string | undefined,
  ): RoutineHandle | undefined {
    const key = name.toLowerCase();
    const global = [this.registered.get(key), this.#handles.get(name, undefined), BUILT_IN_HANDLES.get(key)];
    return [this.#ofDatabase(name, qualifier ?? currentDatabase), ...(qualifier === undefined ? global : [])].find(
      isFunction,
    );
  }

  /** As `resolveFunction`, but throws if there is none. */
  async resolveProcedure(
    name: string,
    qualifier: string | undefined,
    currentDatabase: string | undefined,
  ): Promise<RoutineHandle> {
    const key = name.toLowerCase();
    const find = (): RoutineHandle | undefined => {
      const global = [this.registered.get(key), BUILT_IN_HANDLES.get(key), this.#handles.get(name, undefined)];
      const candidates = [
        this.#ofDatabase(name, qualifier ?? currentDatabase),
        ...(qualifier === undefined ? global : []),
      ];
      return candidates.find((one) => one?.kind === 'procedure');
    };
    // Another host may have created it a moment ago.
    if (!find()) await this.catalog.refresh();
    const handle = find();
    if (handle) return handle;
    const stored = this.catalog.routines.get(key);
    const fault = stored && !stored.definition ? stored.fault : this.catalog.fault;
    const reason = fault ? `: ${fault}` : '';
    throw sqlError(
      'unknownProcedure',
      `Unknown procedure '${qualifier === undefined ? '' : `${qualifier}.`}${name}'${reason}`,
    );
  }

  /** Throws 1044 unless the session's account has some privilege on the database of each routine. */
  async checkAccess(session: Session, routines: Iterable<RoutineHandle>): Promise<void> {
    for (const database of new Set([...routines].map((routine) => routine.database))) {
      if (database !== undefined) await checkDatabase(session, database);
    }
  }

  /** The global function of this name. */
  function(name: string): RoutineHandle | undefined {
    return this.resolveFunction(name, undefined, undefined);
  }

  /** The global procedure of this name. */
  procedure(name: string): Promise<RoutineHandle> {
    return this.resolveProcedure(name, undefined, undefined);
  }

  /** The language of `PROCEDURE LUA(…)` or `PROCEDURE JS(…)`. */
  fileLanguage(name: string): string | undefined {
    return FILE_LANGUAGES.get(name.toLowerCase());
  }

  fileProcedure(language: string, file: string): RoutineHandle {
    const body = this.readScript(file);
    return definitionHandle({ name: file, kind: 'procedure', language, body, file, deterministic: false, comment: '' });
  }

  readScript(file: string): string {
    return readPluginScript(this.#options.pluginDir, file);
  }

  register(name: string, routine: Routine): void {
    this.checkName(name, routine.kind);
    this.registered.set(name.toLowerCase(), objectHandle(name, routine, false));
  }

  registerLanguage(name: string, language: Language): void {
    const word = name.toUpperCase();
    if (!/^[A-Z]\w{0,63}$/.test(word) || word === 'SQL' || LANGUAGES.has(word) || this.#languages.has(word)) {
      throw sqlError('wrongArguments', `'${name}' cannot be the name of a language: it is taken, or is no plain word`);
    }
    this.#languages.set(word, language);
    for (const stored of this.stored) if (stored.definition?.language === word) this.#update(stored.key, stored);
  }

  /** Throws unless a new routine may have this name. Whether the catalog has it is for the catalog's key to say. */
  checkName(name: string, kind: Routine['kind']): void {
    const key = name.toLowerCase();
    if (key.length > MAX_NAME_LENGTH) throw sqlError('nameTooLong', `Identifier name '${name}' is too long`);
    if (name === '' || name !== name.trim() || /\p{Cc}/u.test(name)) {
      throw sqlError(
        'syntax',
        "A routine's name must not be empty, hold control characters, or start or end in a space",
      );
    }
    if (this.registered.has(key) || FILE_LANGUAGES.has(key) || BUILT_INS.get(key)?.kind === 'procedure') {
      throw sqlError('routineExists', `Routine '${name}' already exists: it is built in, or registered by the program`);
    }
    if (kind !== 'procedure' && isServerFunction(name.toUpperCase())) {
      throw sqlError('builtInName', `This function '${name}' has the same name as a native function`);
    }
  }

  /** A runner that has a library loaded would not see that it has been rebuilt. */
  forgetLibraries(): void {
    this.#runners.pool.forgetLibraries();
  }

  /** Compiles a definition where it would run, and throws what that throws. */
  async check(definition: RoutineDefinition, signal: AbortSignal): Promise<void> {
    const handle = this.#handleOf(definition);
    const uses = new RoutineUses({ ...this.#runners, report: () => {} }, signal, () => {});
    const abort = (): void => uses.abort(signal.reason);
    signal.addEventListener('abort', abort);
    try {
      await (await uses.begin(handle)).request({ op: 'check', source: handle.source });
    } finally {
      signal.removeEventListener('abort', abort);
      await uses.release();
    }
  }

  /** Why a stored routine cannot run, as far as that can change after its CREATE. */
  async faultOf(stored: StoredRoutine, signal: AbortSignal): Promise<string | undefined> {
    if (!stored.definition) return stored.fault;
    const { language } = stored.definition;
    if (language !== 'C' && (LANGUAGES.has(language) || this.#languages.has(language))) return undefined;
    return this.check(stored.definition, signal).then(() => undefined, messageOf);
  }

  #ofDatabase(name: string, database: string | undefined): RoutineHandle | undefined {
    return database === undefined ? undefined : this.#handles.get(name, database);
  }

  #handleOf(definition: RoutineDefinition): RoutineHandle {
    return definitionHandle(definition, this.#languages.get(definition.language));
  }

  #update(key: string, stored: StoredRoutine | undefined): void {
    if (!this.#isOpen) return;
    const old = this.#handles.delete(key);
    if (old?.placement === 'native' || stored?.definition?.language === 'C') this.forgetLibraries();
    if (!stored || this.#skipped.has(stored.revision)) return;
    if (!stored.definition) this.#options.onNotice(`The routine '${key}' cannot be used: ${stored.fault}`);
    // A row that was written by hand must not take over a function of the server's.
    else if (stored.definition.kind === 'procedure' || !isServerFunction(key.toUpperCase())) {
      this.#handles.set(key, this.#handleOf(stored.definition));
    }
  }
}

function isFunction(handle: RoutineHandle | undefined): boolean {
  return handle !== undefined && handle.kind !== 'procedure';
}
