import { SqlError } from '../../core/errors.js';
import type { RoutineDefinition } from '../../procedures/language.js';
import type { BundledFile, ImportedFiles } from '../../procedures/sandbox/bundle.js';
import { libraryChunk } from '../../procedures/sandbox/libraries.js';
import { MAIN_CHUNK, ScriptFault } from '../../procedures/sandbox/sandbox.js';
import { Script } from '../../procedures/sandbox/script.js';
import type { SourceFolder } from '../../procedures/sandbox/source-folder.js';
import { linkKey } from './bundle-files.js';
import { FolderFiles } from './folder-files.js';
import { Linker } from './linker.js';
import type { ModuleFiles } from './module-files.js';

/** It also matches in comments and strings, which at worst adds a file. */
const REQUIRE = /\brequire\s*\(\s*(['"`])([^'"`\n]+)\1\s*\)/g;

/** `Language.readImports` */
export function readImports(
  definition: RoutineDefinition,
  folder: SourceFolder,
  projectFile?: string,
): ImportedFiles | undefined {
  const recording = projectFile === undefined ? undefined : recordingLinker(definition, folder, projectFile);
  const linker = recording?.linker ?? new Linker(definition, folder);
  new Script(definition, linker).explaining(() => followImports(linker, definition));
  return recording?.recorded;
}

/** Follows the imports that have literal names, and runs nothing. A static import that is missing is a `ScriptFault`. */
function followImports(linker: Linker, definition: RoutineDefinition): void {
  const ids = new Set([MAIN_CHUNK, ...(definition.libraries ?? []).map(libraryChunk)]);
  const addIfThere = (resolve: () => string): void => {
    try {
      ids.add(resolve());
    } catch (error) {
      if (!(error instanceof SqlError || error instanceof ScriptFault)) throw error;
    }
  };
  for (const id of ids) {
    const format = linker.formatOf(id);
    if (format === undefined || format === 'json') continue;
    for (const { specifier, isStatic } of linker.importsOf(id)) {
      if (isStatic) ids.add(linker.resolveFile(id, specifier));
      else addIfThere(() => linker.resolveFile(id, specifier));
    }
    if (format !== 'commonjs') continue;
    for (const match of linker.sourceOf(id)!.matchAll(REQUIRE)) addIfThere(() => linker.resolveRequire(id, match[2]!));
  }
}

/** A linker over a project's files, and the bundle that fills as it reads them. */
function recordingLinker(
  definition: RoutineDefinition,
  folder: SourceFolder,
  mainFile: string,
): { linker: Linker; recorded: ImportedFiles } {
  const real = new FolderFiles(folder, mainFile);
  const recorded = { files: new Map<string, BundledFile>(), links: new Map<string, string>() };
  const recorder: ModuleFiles = {
    resolve(importer, specifier, style) {
      const name = real.resolve(importer, specifier, style);
      if (!recorded.files.has(name)) recorded.files.set(name, real.read(name));
      recorded.links.set(linkKey(importer, specifier, style), name);
      return name;
    },
    read: (name) => recorded.files.get(name)!,
  };
  return { linker: new Linker(definition, folder, recorder), recorded };
}
