import type { Backend } from '../../../core/backend.js';
import { messageOf, notSupported, sqlError } from '../../../core/errors.js';
import {
  type CatalogObject,
  isRoutine,
  type LibraryObject,
  type LibraryUse,
  labelOf,
  namespaceOf,
  type RoutineObject,
} from '../../../planner/definitions/catalog-object.js';
import { isServerFunction } from '../../../planner/syntax/server-functions.js';
import type { Language, Routine } from '../../../procedures/language.js';
import { libraryProbe } from '../../../procedures/library-probe.js';
import { readPluginScript } from '../../../procedures/plugin-file.js';
import { BUILT_INS } from '../../runner/built-ins.js';
import { definitionHandle, objectHandle, type RoutineHandle } from '../../runner/routine-handle.js';
import { LANGUAGES } from '../../runner/routine-loader.js';
import { RoutineUses, type Runners } from '../../runner/routine-uses.js';
import { Catalog } from './catalog.js';
import { keyOf, type Stored } from './catalog-row.js';
import { HandleIndex } from './handle-index.js';

/** The languages of `PROCEDURE LUA(…)` and `PROCEDURE JS(…)`. */
export const FILE_LANGUAGES: ReadonlyMap<string, string> = new Map([
  ['lua', 'LUA'],
  ['js', 'JAVASCRIPT'],
]);
const MAX_NAME_LENGTH = 64;

export interface StoreOptions {
  readonly pluginDir: string | undefined;
  readonly skipRoutines: boolean;
  onNotice(message: string): void;
}

/** Gives the object of a key: the catalog's, or the one that a deploy is about to store. */
export type ObjectLookup = (key: string) => CatalogObject | undefined;

/** The routines that are stored or registered through the library, ready to be run. */
export class RoutineStore {
  readonly catalog: Catalog;
  readonly handles = new HandleIndex();
  readonly registered = new Map<string, RoutineHandle>();
  readonly lookUp: ObjectLookup = (key) => this.catalog.rows.get(key)?.object;
  readonly #runners: Runners;
  readonly #options: StoreOptions;
  readonly #languages = new Map<string, Language>();
  /** The revisions that were there at the start, with `--skip-routines`. */
  #skipped = new Set<string>();
  #isOpen = false;

  constructor(backend: Backend, runners: Runners, options: StoreOptions) {
    this.#runners = runners;
    this.#options = options;
    this.catalog = new Catalog(backend, { onChange: (keys) => this.#update(keys), onNotice: options.onNotice });
  }

  async open(): Promise<void> {
    await this.catalog.open();
    if (this.#options.skipRoutines) this.#skipped = new Set(this.stored.map(({ revision }) => revision));
    this.#isOpen = true;
    this.#update([...this.catalog.rows.keys()]);
    for (const stored of this.stored.filter(({ object }) => isRoutine(object) && object.language === 'C')) {
      const fault = await this.faultOf(stored, new AbortController().signal);
      if (fault) this.#options.onNotice(`The function '${stored.key}' cannot be loaded: ${fault}`);
    }
  }

  /** For a server, whose operator must know that its account cannot read the catalog. */
  reportCatalogFault(): void {
    if (this.catalog.fault?.kind === 'denied') this.#options.onNotice(this.catalog.fault.message);
  }

  /** The rows that are not skipped. */
  get stored(): Stored[] {
    return [...this.catalog.rows.values()].filter(({ revision }) => !this.#skipped.has(revision));
  }

  readScript(file: string): string {
    return readPluginScript(this.#options.pluginDir, file);
  }

  register(name: string, routine: Routine): void {
    this.checkName({ name, kind: routine.kind });
    if (routine.kind !== 'procedure' && isServerFunction(name.toUpperCase())) throw nativeNameError(name);
    this.registered.set(name.toLowerCase(), objectHandle(name, routine, false));
  }

  registerLanguage(name: string, language: Language): void {
    const word = name.toUpperCase();
    // A program may have had a TYPESCRIPT of its own before rowhook had one.
    const isTaken = word === 'SQL' || (LANGUAGES.has(word) && word !== 'TYPESCRIPT') || this.#languages.has(word);
    if (!/^[A-Z]\w{0,63}$/.test(word) || isTaken) {
      throw sqlError('wrongArguments', `'${name}' cannot be the name of a language: it is taken, or is no plain word`);
    }
    this.#languages.set(word, language);
    this.#update(
      this.stored.filter(({ object }) => isRoutine(object) && object.language === word).map(({ key }) => key),
    );
  }

  /** The language that CREATE means by a word. */
  languageNamed(word: string): string {
    if (this.#languages.has(word)) return word;
    if (word === 'WASM') throw notSupported('LANGUAGE WASM', 'write it in JavaScript or Lua, or as a C function');
    return word === 'JS' ? 'JAVASCRIPT' : word;
  }

  /** Throws unless a new object may have this name. Whether the catalog has it is for the catalog's key to say. */
  checkName({ name, kind, database }: Pick<CatalogObject, 'name' | 'kind' | 'database'>): void {
    const key = name.toLowerCase();
    if (key.length > MAX_NAME_LENGTH) throw sqlError('nameTooLong', `Identifier name '${name}' is too long`);
    if (name === '' || name !== name.trim() || /\p{Cc}/u.test(name)) {
      throw sqlError(
        'syntax',
        "A routine's name must not be empty, hold control characters, or start or end in a space",
      );
    }
    if (namespaceOf({ kind }) !== 'routine') return;
    const isRegistered = database === undefined && this.registered.has(key);
    if (isRegistered || FILE_LANGUAGES.has(key) || BUILT_INS.get(key)?.kind === 'procedure') {
      throw sqlError('routineExists', `Routine '${name}' already exists: it is built in, or registered by the program`);
    }
  }

  /** Compiles a routine or library where it would run, and throws what that throws. */
  async check(code: RoutineObject | LibraryObject, signal: AbortSignal, lookUp = this.lookUp): Promise<void> {
    const handle = this.#codeHandle(code, lookUp);
    const uses = new RoutineUses({ ...this.#runners, report: () => {} }, signal, () => {});
    const abort = (): void => uses.abort(signal.reason);
    signal.addEventListener('abort', abort);
    try {
      await (await uses.begin(handle)).request({ op: 'check', source: handle.source });
    } catch (error) {
      throw explained(error, code);
    } finally {
      signal.removeEventListener('abort', abort);
      await uses.release();
    }
  }

  /** A runner that has a C library loaded would not see that it has been rebuilt. */
  forgetSharedObjects(): void {
    this.#runners.pool.forgetLibraries();
  }

  /** Why a stored routine or library cannot run, as far as that can change after its CREATE. */
  async faultOf(stored: Stored, signal: AbortSignal): Promise<string | undefined> {
    const { object } = stored;
    if (!object) return stored.fault;
    if (object.kind === 'rule') return undefined;
    const isScript =
      object.language !== 'C' && (LANGUAGES.has(object.language) || this.#languages.has(object.language));
    const lacksLibrary = isRoutine(object) && object.using?.some((use) => !findLibrary(object, use, this.lookUp));
    if (!isScript || lacksLibrary) return this.check(object, signal).then(() => undefined, messageOf);
    const { source } = this.#codeHandle(object, this.lookUp);
    if (!('definition' in source) || source.language) return undefined;
    const { missingImport } = await import('../../runner/bundle-script.js');
    return missingImport(source.definition, this.#options.pluginDir);
  }

  handleOf(routine: RoutineObject, lookUp = this.lookUp): RoutineHandle {
    const { using, ...definition } = routine;
    const language = this.#languages.get(routine.language);
    if (!using) return definitionHandle(definition, language);
    const missing = using.find((use) => !findLibrary(routine, use, lookUp));
    if (missing) {
      const message = `LIBRARY ${labelOf(missing)} does not exist, and '${labelOf(routine)}' uses it`;
      return definitionHandle(definition, { load: () => Promise.reject(sqlError('unknownRoutine', message)) });
    }
    const libraries = using.map((use) => {
      const library = findLibrary(routine, use, lookUp)!;
      const { body, file, bundle } = library;
      return { alias: use.alias ?? use.name, name: labelOf(library), language: library.language, body, file, bundle };
    });
    return definitionHandle({ ...definition, libraries }, language);
  }

  #codeHandle(code: RoutineObject | LibraryObject, lookUp: ObjectLookup): RoutineHandle {
    if (code.kind !== 'library') return this.handleOf(code, lookUp);
    return definitionHandle(libraryProbe({ ...code, name: labelOf(code) }));
  }

  #update(keys: readonly string[]): void {
    if (!this.#isOpen) return;
    // A routine's handle holds the source of its libraries, and a row that is gone may have been one.
    const mayAffectUsers = keys.some((key) => !isRoutine(this.lookUp(key)));
    const users = mayAffectUsers ? this.stored.filter(({ object }) => isRoutine(object) && object.using) : [];
    for (const key of new Set([...keys, ...users.map((user) => user.key)])) {
      const stored = this.catalog.rows.get(key);
      const routine = isRoutine(stored?.object) ? stored.object : undefined;
      if (this.handles.delete(key)?.placement === 'native' || routine?.language === 'C') this.forgetSharedObjects();
      if (!stored || this.#skipped.has(stored.revision)) continue;
      if (!stored.object) this.#options.onNotice(`The routine '${key}' cannot be used: ${stored.fault}`);
      if (routine) this.handles.set(key, this.handleOf(routine));
    }
  }
}

/** A procedure of MySQL 9 is a script for CALL, whose parameters are variables. Ours has hooks, which get them in `ctx.args`. */
function explained(error: unknown, code: RoutineObject | LibraryObject): unknown {
  const unknownName = /ReferenceError: '?([^'\s]+)'? is not defined/.exec(messageOf(error))?.[1];
  if (code.kind !== 'procedure' || !code.parameters?.some(({ name }) => name === unknownName)) return error;
  const wayRound = `export hooks such as row(ctx, r), read '${unknownName}' from ctx.args, and run it with SELECT … PROCEDURE`;
  return notSupported('a script that is written for CALL', wayRound);
}

export function nativeNameError(name: string): Error {
  return sqlError('builtInName', `This function '${name}' has the same name as a native function`);
}

/** A bare name in USING is the library of the routine's database, or else the global one. */
export function findLibrary(
  routine: RoutineObject,
  { database, name }: LibraryUse,
  lookUp: ObjectLookup,
): LibraryObject | undefined {
  const places = database === undefined ? [routine.database, undefined] : [database];
  return places
    .map((place) => lookUp(keyOf('library', { database: place, name })))
    .find((found) => found?.kind === 'library');
}
