import type { RoutineDefinition } from '../../procedures/language.js';
import { checkLibraries, libraryChunk } from '../../procedures/sandbox/libraries.js';
import { MAIN_CHUNK, ScriptFault } from '../../procedures/sandbox/sandbox.js';
import { isTypeScriptFile, outlineOf, transformed } from './module-files.js';

const GAP = String.raw`(?:\s|//.*|/\*(?:[^*]|\*(?!/))*\*/)`;
const QUOTED = String.raw`(?:'[^'\n]*'|"[^"\n]*")`;
const ATTRIBUTES = String.raw`(?:\s*with\s*\{[^}]*\})?`;
const LEADING_IMPORT = new RegExp(String.raw`${GAP}*import\b\s*(?:[\w$\s{},*]+from\s*)?${QUOTED}${ATTRIBUTES};?`, 'y');
const IDENTIFIER = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;
const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public return
  static super switch this throw true try typeof var void while with yield`.split(/\s+/),
);

export type ScriptText = Pick<RoutineDefinition, 'language' | 'body' | 'file'>;

/** A routine's source as a module of plain JavaScript. Its lines stay where they are. */
export function mainCode(definition: RoutineDefinition): string {
  const { kind, body, libraries = [], parameters = [] } = definition;
  checkLibraries(definition, isName);
  const isBody = kind === 'function' && !outlineOf(body).hasDefaultExport;
  const source = isBody
    ? functionModule(
        body,
        parameters.map(({ name }) => name),
      )
    : body;
  const uses = libraries.map(
    (library) => `import * as ${library.alias} from ${JSON.stringify(libraryChunk(library))};`,
  );
  const code = withoutTypes({ ...definition, body: source }, MAIN_CHUNK);
  return uses.length === 0 ? code : uses.join('') + code.replace(/^#!/, '//');
}

export function withoutTypes({ language, body, file }: ScriptText, chunk: string): string {
  return transformed(body, chunk, language === 'TYPESCRIPT' || isTypeScriptFile(file) ? ['typescript'] : []);
}

export function isIdentifier(name: string): boolean {
  return IDENTIFIER.test(name);
}

function isName(name: string): boolean {
  return isIdentifier(name) && !RESERVED.has(name);
}

/** Imports at the top of a function's body stay outside the function. */
function functionModule(body: string, parameters: readonly string[]): string {
  const refused = parameters.find((name) => !isName(name));
  if (refused !== undefined) {
    throw new ScriptFault(
      'syntax',
      `the parameter '${refused}' needs another name: this one is not a name in JavaScript`,
    );
  }
  let start = 0;
  LEADING_IMPORT.lastIndex = 0;
  while (LEADING_IMPORT.test(body)) start = LEADING_IMPORT.lastIndex;
  return `${body.slice(0, start)};export default function (${parameters.join(',')}) {${body.slice(start)}\n}`;
}
