import type { Library, RoutineDefinition } from '../language.js';
import { ScriptFault } from './sandbox.js';

/** The name under which a library's source is compiled. */
export function libraryChunk({ name }: Library): string {
  return `library ${name}`;
}

/** Throws unless the routine can have each library of its USING list as a variable. */
export function checkLibraries(
  { libraries = [], parameters = [], kind, language }: RoutineDefinition,
  isName: (name: string) => boolean,
): void {
  const taken = new Set(kind === 'function' ? parameters.map(({ name }) => name) : []);
  for (const { name, alias, language: own } of libraries) {
    const refuse = (problem: string): never => {
      throw new ScriptFault('syntax', `the library '${name}' ${problem}`);
    };
    if ((own === 'LUA') !== (language === 'LUA')) refuse(`is written in ${own}, and cannot be used from ${language}`);
    if (!isName(alias)) refuse(`needs an alias: '${alias}' cannot be the name of a variable`);
    if (taken.has(alias)) refuse(`needs another alias: '${alias}' is taken`);
    taken.add(alias);
  }
}
