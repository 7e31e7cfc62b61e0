import { createRequire } from 'node:module';
import type * as CommonJsLexer from 'cjs-module-lexer';
import { messageOf, SqlError } from '../../core/errors.js';
import type { RoutineDefinition } from '../../procedures/language.js';
import { unpackBundle } from '../../procedures/sandbox/bundle.js';
import { libraryChunk } from '../../procedures/sandbox/libraries.js';
import { MAIN_CHUNK, ScriptFault } from '../../procedures/sandbox/sandbox.js';
import type { SourceFolder } from '../../procedures/sandbox/source-folder.js';
import { BundleFiles } from './bundle-files.js';
import { FolderFiles } from './folder-files.js';
import { isIdentifier, mainCode, withoutTypes } from './main-code.js';
import {
  type Import,
  type ImportStyle,
  isInPackage,
  isTypeScriptFile,
  type ModuleFiles,
  outlineOf,
  transformed,
} from './module-files.js';

/** Modules of the guest that the code made here imports. No file's name lacks an ending, so none can hide them. */
const GUEST_REQUIRE = 'require';
const GUEST_CRYPTO = 'web/crypto';
const CRYPTO = /^(?:node:)?crypto$/;
const require = createRequire(import.meta.url);

/** A script, a library or a file. Its key in the linker is the name that stack frames show. */
interface Unit {
  readonly files: ModuleFiles;
  /** What `files` calls it. */
  readonly name: string;
  /** Tells the files of a library's own bundle from the routine's. */
  readonly prefix: string;
  readonly source: string;
  readonly format: string;
  /** The source without its types. */
  readonly compile: () => string;
  code?: string;
  imports?: readonly Import[];
}

/** Gives an engine the code of a routine and of all that it imports, whether ES modules, CommonJS, JSON or TypeScript. */
export class Linker {
  /** The file that the routine came from, for messages. */
  readonly mainFile: string | undefined;
  readonly #units = new Map<string, Unit>();
  /** The modules through which an ES module sees CommonJS or JSON. */
  readonly #facades = new Map<string, string>();

  /** `files` takes the place of the routine's folder or bundle. */
  constructor(definition: RoutineDefinition, folder: SourceFolder, files?: ModuleFiles) {
    const add = (
      id: string,
      script: Pick<RoutineDefinition, 'name' | 'body' | 'file' | 'bundle'>,
      compile: () => string,
    ): string | undefined => {
      const bundle = script.bundle === undefined ? undefined : unpackBundle(script.bundle, script.name);
      this.#units.set(id, {
        files: files ?? (bundle ? new BundleFiles(bundle) : new FolderFiles(folder, script.file)),
        name: MAIN_CHUNK,
        prefix: id !== MAIN_CHUNK && bundle ? `${script.name}:` : '',
        source: script.body,
        format: 'module',
        compile,
      });
      return script.file ?? bundle?.entry;
    };
    this.mainFile = add(MAIN_CHUNK, definition, () => mainCode(definition));
    for (const library of definition.libraries ?? []) {
      add(libraryChunk(library), library, () => withoutTypes(library, libraryChunk(library)));
    }
  }

  sourceOf(id: string): string | undefined {
    return this.#units.get(id)?.source;
  }

  formatOf(id: string): string | undefined {
    return this.#units.get(id)?.format;
  }

  importsOf(id: string): readonly Import[] {
    const unit = this.#units.get(id)!;
    unit.imports ??= outlineOf(this.#plainCode(unit)).imports;
    return unit.imports;
  }

  /** The ES module that an import leads to. It throws a `ScriptFault` that points at the import. */
  resolveImport(importer: string, specifier: string): string {
    if (this.#facades.has(importer)) return specifier;
    const id = this.resolveFile(importer, specifier);
    const format = this.formatOf(id);
    if (format === undefined || format === 'module') return id;
    const clauses = this.importsOf(importer)
      .filter((found) => found.specifier === specifier)
      .map(({ clause }) => clause);
    // A helper that sets globals is imported for its effects, and may test for `exports` without needing it.
    const isForEffects = clauses.length > 0 && clauses.every((clause) => /^import\s*['"]$/.test(clause));
    if (isForEffects && id.endsWith('.js') && !isInPackage(id)) return id;
    return this.#facade(id, clauses.flatMap(importedNames));
  }

  /** The same without a facade. */
  resolveFile(importer: string, specifier: string): string {
    try {
      return this.#resolve(importer, specifier, 'import');
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      const lines = this.sourceOf(importer)?.split('\n') ?? [];
      const line = 1 + lines.findIndex((text) => text.includes(`'${specifier}'`) || text.includes(`"${specifier}"`));
      throw new ScriptFault('runtime', error.message, [{ file: importer, line, name: '' }], error);
    }
  }

  /** It throws a `SqlError`, which the script may catch: packages try to require what they can do without. */
  resolveRequire(importer: string, specifier: string): string {
    return this.#resolve(importer, specifier, 'require');
  }

  moduleCode(id: string): string {
    return this.#facades.get(id) ?? this.#plainCode(this.#unit(id));
  }

  /** An expression for a function that takes `global`, and returns the file's CommonJS function. */
  commonJsCode(id: string): string {
    const unit = this.#unit(id);
    const code = unit.format === 'json' ? jsonCode(unit.source, id) : this.#plainCode(unit).replace(/^#!/, '//');
    const isModule = unit.format === 'module' || isTypeScriptFile(id);
    const body = transformed(code, id, isModule ? ['imports'] : []);
    return `(global) => function (exports, require, module, __filename, __dirname) {${body}\n}`;
  }

  #unit(id: string): Unit {
    const unit = this.#units.get(id);
    if (!unit) throw new ScriptFault('runtime', `there is no module '${id}'`);
    return unit;
  }

  #plainCode(unit: Unit): string {
    unit.code ??= unit.compile();
    return unit.code;
  }

  #resolve(importer: string, specifier: string, style: ImportStyle): string {
    if (importer === MAIN_CHUNK && specifier.startsWith('library ') && this.#units.has(specifier)) return specifier;
    // Code that `eval` has made imports as the routine does.
    const { files, name: from, prefix } = this.#units.get(importer) ?? this.#units.get(MAIN_CHUNK)!;
    let name: string;
    try {
      name = files.resolve(from, specifier, style);
    } catch (error) {
      if (CRYPTO.test(specifier)) return GUEST_CRYPTO;
      throw error;
    }
    const id = prefix + name;
    if (!this.#units.has(id)) {
      const { source, format } = files.read(name);
      this.#units.set(id, { files, name, prefix, source, format, compile: () => fileCode(source, id) });
    }
    return id;
  }

  #facade(id: string, wanted: readonly string[]): string {
    const facade = `${id}?${wanted.join()}`;
    if (this.#facades.has(facade)) return facade;
    const names = [...new Set([...wanted, ...this.#exportedNames(id, new Set())])].filter(
      (name) => name !== 'default' && isIdentifier(name),
    );
    const code = [
      `import { imported } from '${GUEST_REQUIRE}';`,
      `const all = imported(${JSON.stringify(id)}, ${JSON.stringify(wanted)});`,
      'export default all;',
      ...names.map((name, index) => `const e${index} = all?.${name}; export { e${index} as ${name} };`),
    ];
    this.#facades.set(facade, code.join('\n'));
    return facade;
  }

  /** What Node would find by reading the file, for `import * as all` and `export *`. */
  #exportedNames(id: string, seen: Set<string>): string[] {
    const unit = this.#units.get(id);
    if (unit?.format !== 'commonjs' || seen.has(id)) return [];
    seen.add(id);
    const lexer: typeof CommonJsLexer = require('cjs-module-lexer');
    try {
      const { exports, reexports } = lexer.parse(this.#plainCode(unit));
      return [...exports, ...reexports.flatMap((other) => this.#exportedNames(this.resolveRequire(id, other), seen))];
    } catch {
      // Running the file reports what is wrong with it.
      return [];
    }
  }
}

function fileCode(source: string, id: string): string {
  const code = transformed(source, id, isTypeScriptFile(id) ? ['typescript'] : []);
  // Packages that are made for bundlers count on this being replaced.
  return isInPackage(id)
    ? code.replace(/(?<![.\w$'"`])process\.env\.NODE_ENV\b(?!\s*=[^=])/g, '(0, "production")')
    : code;
}

function jsonCode(source: string, file: string): string {
  try {
    JSON.parse(source);
  } catch (error) {
    const position = Number(/at position (\d+)/.exec(messageOf(error))?.[1] ?? 0);
    const line = source.slice(0, position).split('\n').length;
    throw new ScriptFault('syntax', 'this is not valid JSON', [{ file, line, name: '' }], error);
  }
  return `module.exports = JSON.parse(${JSON.stringify(source)})`;
}

/** `a` and `b` for `import x, { a, b as c } from`. */
function importedNames(clause: string): string[] {
  const list = /\{([^}]*)\}/.exec(clause.replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, ''))?.[1] ?? '';
  const names = list.split(',').map((item) => item.trim().split(/\s/)[0]!);
  return names.filter((name) => name !== 'default' && isIdentifier(name));
}
