import type { Library, RoutineDefinition } from './language.js';

/** A routine that only uses a library. Compiling it compiles the library and runs its top level. */
export function libraryProbe(library: Omit<Library, 'alias'>): RoutineDefinition {
  return {
    name: library.name,
    kind: 'procedure',
    language: library.language,
    body: '',
    libraries: [{ ...library, alias: 'library' }],
    deterministic: false,
    comment: '',
  };
}
