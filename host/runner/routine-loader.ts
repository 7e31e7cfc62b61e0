import { sqlError } from '../../core/errors.js';
import type { Language, Parameter, Routine, RoutineSettings } from '../../procedures/language.js';
import type { RoutineSource } from './messages.js';

const KEPT_ROUTINES = 256;

/** The languages that run in runner processes. Each is imported when it is first used. */
export const LANGUAGES: ReadonlyMap<string, () => Promise<Language>> = new Map([
  ['LUA', async () => (await import('../../lua/index.js')).luaLanguage],
  ['JAVASCRIPT', async () => (await import('../../js-procs/index.js')).javascriptLanguage],
  ['TYPESCRIPT', async () => (await import('../../js-procs/index.js')).javascriptLanguage],
  ['C', async () => (await import('../../native/index.js')).nativeLanguage],
]);

/** A language need not repeat the parameters that the definition has. */
function withParameters(routine: Routine, parameters: readonly Parameter[]): Routine {
  if (routine.kind === 'procedure') return { kind: routine.kind, parameters, start: routine.start.bind(routine) };
  if (routine.kind === 'function') return { kind: routine.kind, parameters, start: routine.start.bind(routine) };
  return { kind: routine.kind, parameters, start: routine.start.bind(routine) };
}

/** Compiles routines, and keeps the ones that were used last. */
export class RoutineLoader {
  readonly #settings: RoutineSettings;
  readonly #compiled = new Map<string, Routine>();

  constructor(settings: RoutineSettings) {
    this.#settings = settings;
  }

  async load(source: RoutineSource): Promise<Routine> {
    if ('routine' in source) return source.routine;
    if ('builtIn' in source) return (await import('./built-ins.js')).BUILT_INS.get(source.builtIn)!;
    const routine = this.#compiled.get(source.key) ?? (await this.#compile(source));
    this.#compiled.delete(source.key);
    this.#compiled.set(source.key, routine);
    if (this.#compiled.size > KEPT_ROUTINES) this.#compiled.delete(this.#compiled.keys().next().value!);
    return routine;
  }

  async #compile(source: Extract<RoutineSource, { key: string }>): Promise<Routine> {
    const { definition } = source;
    const language = source.language ?? (await LANGUAGES.get(definition.language)?.());
    if (!language) {
      throw sqlError('notSupported', `'${definition.name}' is written in ${definition.language}, an unknown language`);
    }
    const routine = await language.load(definition, this.#settings);
    return routine.parameters || !definition.parameters ? routine : withParameters(routine, definition.parameters);
  }
}
