import { relative, sep } from 'node:path';
import { SqlError } from '../../core/errors.js';
import type { RoutineDefinition } from '../../procedures/language.js';
import { packBundle, type ScriptPlace } from '../../procedures/sandbox/bundle.js';
import { SourceFolder } from '../../procedures/sandbox/source-folder.js';
import { LANGUAGES } from './routine-loader.js';

/** A routine or a library. */
export type ScriptCode = Pick<RoutineDefinition, 'name' | 'language' | 'body' | 'file' | 'parameters'> & {
  readonly kind?: RoutineDefinition['kind'] | 'library';
};

/** All that a script of a project imports, as the text to store in `bundle`. Undefined for a language with no imports. */
export async function bundleScript(code: ScriptCode, { path, root }: ScriptPlace): Promise<string | undefined> {
  const { name, language, body, file, parameters, kind = 'library' } = code;
  const definition: RoutineDefinition = {
    ...{ name, language, body, file, parameters, deterministic: false, comment: '' },
    kind: kind === 'library' ? 'procedure' : kind,
  };
  const projectFile = relative(root, path).replaceAll(sep, '/');
  const found = (await LANGUAGES.get(language)?.())?.readImports?.(
    definition,
    new SourceFolder(root, false),
    projectFile,
  );
  return found && packBundle({ ...found, entry: file });
}

/** The error of an import that a stored script lacks. It runs none of the script. */
export async function missingImport(
  definition: RoutineDefinition,
  pluginDir: string | undefined,
): Promise<string | undefined> {
  try {
    (await LANGUAGES.get(definition.language)?.())?.readImports?.(definition, new SourceFolder(pluginDir));
    return undefined;
  } catch (error) {
    if (error instanceof SqlError) return error.message.split('\n')[0];
    throw error;
  }
}
