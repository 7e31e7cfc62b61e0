import { posix } from 'node:path';
import { SqlError, sqlError } from '../core/errors.js';
import type { RoutineDefinition } from '../procedures/language.js';
import { type Bundle, type BundledFile, unpackBundle } from '../procedures/sandbox/bundle.js';
import { libraryChunk } from '../procedures/sandbox/libraries.js';
import { MAIN_CHUNK, ScriptFault } from '../procedures/sandbox/sandbox.js';
import type { SourceFolder } from '../procedures/sandbox/source-folder.js';

export const NON_CODE = /(?:--)?\[(=*)\[[\s\S]*?(?:\]\1\]|$)|--.*|'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"/g;
const REQUIRE_OR_NON_CODE = new RegExp(
  String.raw`${NON_CODE.source}|(?<![.:\w])require\s*(?<how>[(,]?)\s*(?<quote>['"])(?<name>[^'"\n]+)\k<quote>(?!\s*\.\.)`,
  'g',
);
/** guest/modules.lua has these. */
const STANDARD = new Set(['_G', 'coroutine', 'json', 'math', 'os', 'string', 'table', 'utf8']);
/** It has these too, but a file of the same name comes first. */
const FALLBACKS = new Set(['crypto', 'debug', 'decimal', 'package']);

/** Where the modules of one script or library come from. */
interface Origin {
  readonly bundle: Bundle | undefined;
  /** Tells the files of a library's own bundle from the routine's. */
  readonly prefix: string;
}

/** The sources of a routine, its libraries and the modules that they require, by the names that stack frames show. */
export class LuaModules {
  readonly mainFile: string | undefined;
  /** What has been read from the folder. */
  readonly recorded = { files: new Map<string, BundledFile>(), links: new Map<string, string>() };
  readonly #units = new Map<string, { readonly source: string; readonly origin: Origin }>();
  readonly #folder: SourceFolder;
  readonly #searched: readonly string[];

  /** Modules are looked for from the top of the folder. In a project, those beside `projectFile` come first. */
  constructor(definition: RoutineDefinition, folder: SourceFolder, projectFile?: string) {
    this.#folder = folder;
    this.#searched = projectFile === undefined ? ['.'] : [posix.dirname(projectFile), '.'];
    const add = (id: string, script: Pick<RoutineDefinition, 'name' | 'body' | 'bundle'>): Bundle | undefined => {
      const bundle = script.bundle === undefined ? undefined : unpackBundle(script.bundle, script.name);
      const prefix = id !== MAIN_CHUNK && bundle ? `${script.name}:` : '';
      this.#units.set(id, { source: script.body, origin: { bundle, prefix } });
      return bundle;
    };
    const bundle = add(MAIN_CHUNK, definition);
    this.mainFile = definition.file ?? bundle?.entry;
    for (const library of definition.libraries ?? []) add(libraryChunk(library), library);
  }

  sourceOf(id: string): string | undefined {
    return this.#units.get(id)?.source;
  }

  /** The module that `require` loads, or undefined for one of the driver's own. Throws a `SqlError` if there is none. */
  resolve(importer: string, name: string): string | undefined {
    const { origin } = this.#units.get(importer) ?? this.#units.get(MAIN_CHUNK)!;
    const { bundle, prefix } = origin;
    let file: string;
    try {
      file = bundle ? linkIn(bundle, name) : this.#record(name);
    } catch (error) {
      if (FALLBACKS.has(name)) return undefined;
      throw error;
    }
    this.#units.set(prefix + file, { source: (bundle ?? this.recorded).files.get(file)!.source, origin });
    return prefix + file;
  }

  /** Follows each `require` of a literal name, and runs nothing. One that the script itself lacks is a `ScriptFault`. */
  followRequires(): void {
    const own = new Set(this.#units.keys());
    for (const [id, { source }] of this.#units) {
      for (const { groups, index } of source.matchAll(REQUIRE_OR_NON_CODE)) {
        if (!groups?.name || STANDARD.has(groups.name)) continue;
        try {
          this.resolve(id, groups.name);
        } catch (error) {
          if (!(error instanceof SqlError)) throw error;
          // Modules often require what they can do without, and so does `pcall(require, 'name')`.
          if (!own.has(id) || groups.how === ',') continue;
          const line = source.slice(0, index).split('\n').length;
          throw new ScriptFault('runtime', error.message, [{ file: id, line, name: '' }], error);
        }
      }
    }
  }

  #record(name: string): string {
    // `a.b` is a/b.lua, but a path stays as it is, so that one that leads outside is refused.
    const given = name.replace(/\.lua$/, '');
    const stem = given.includes('/') ? given.replace(/^\.\//, '') : given.replaceAll('.', '/');
    const folder = this.#folder;
    const file = this.#searched
      .flatMap((from) =>
        [`${stem}.lua`, `${stem}/init.lua`].map((path) => (from === '.' ? path : posix.join(from, path))),
      )
      .find((path) => folder.isFile(path));
    if (file === undefined) throw sqlError('fileNotFound', `There is no file '${stem}.lua' in ${folder.title}`);
    this.recorded.files.set(file, { format: 'lua', source: folder.read(file) });
    this.recorded.links.set(name, file);
    return file;
  }
}

function linkIn({ links }: Bundle, name: string): string {
  const file = links.get(name);
  if (file !== undefined) return file;
  throw sqlError('fileNotFound', `'${name}' is not in the bundle, which has only what is required by a literal name`);
}
