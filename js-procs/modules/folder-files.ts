import { isBuiltin } from 'node:module';
import { posix } from 'node:path';
import { exports as exportsOf, imports as importsOf } from 'resolve.exports';
import { messageOf, sqlError } from '../../core/errors.js';
import type { BundledFile } from '../../procedures/sandbox/bundle.js';
import { MAIN_CHUNK } from '../../procedures/sandbox/sandbox.js';
import type { SourceFolder } from '../../procedures/sandbox/source-folder.js';
import { type ImportStyle, isInPackage, isTypeScriptFile, type ModuleFiles, outlineOf } from './module-files.js';

const LOADABLE = /\.(?:[cm]?[jt]s|json)$/;
const ENDINGS = ['.js', '.ts', '.json', '/index.js', '/index.ts', '/index.json'];
const PACKAGE_IMPORT = /^((?:@[^/]+\/)?[^/]+)(.*)$/s;

interface Manifest {
  readonly type?: unknown;
  readonly main?: unknown;
  readonly exports?: unknown;
  readonly imports?: unknown;
}

/** Finds imports in a folder as Node does, and with the endings left out, as bundlers allow. */
export class FolderFiles implements ModuleFiles {
  readonly #folder: SourceFolder;
  readonly #mainFile: string | undefined;
  readonly #manifests = new Map<string, Manifest | undefined>();

  /** `mainFile` is where the script itself lies, if it came from a file. */
  constructor(folder: SourceFolder, mainFile: string | undefined) {
    this.#folder = folder;
    this.#mainFile = mainFile && posix.normalize(mainFile);
  }

  resolve(importer: string, specifier: string, style: ImportStyle): string {
    const file = importer === MAIN_CHUNK ? (this.#mainFile ?? '') : importer;
    const from = posix.dirname(file);
    const { title } = this.#folder;
    if (/^\.\.?(?:\/|$)/.test(specifier)) {
      const path = posix.join(from, specifier);
      const found = (importer === MAIN_CHUNK && this.#fromRoot(specifier, file)) || this.#findFile(path);
      if (found) return found;
      throw sqlError('fileNotFound', `There is no file '${LOADABLE.test(path) ? path : `${path}.js`}' in ${title}`);
    }
    const found =
      (!isInPackage(file) && this.#fromRoot(specifier, file)) ||
      (specifier.startsWith('#')
        ? this.#findAlias(from, specifier, style)
        : this.#findInPackage(from, specifier, style));
    if (found) return found;
    const advice = isBuiltin(specifier) ? ": of Node's own modules, a routine has only node:crypto" : '';
    throw sqlError('fileNotFound', `There is no file or package '${specifier}' in ${title}${advice}`);
  }

  read(name: string): BundledFile {
    const source = this.#folder.read(name);
    return { source, format: this.#formatOf(name, source) };
  }

  #formatOf(name: string, source: string): string {
    if (name.endsWith('.json')) return 'json';
    if (/\.c[jt]s$/.test(name)) return 'commonjs';
    if (name.endsWith('.mjs') || isTypeScriptFile(name) || outlineOf(source).hasModuleSyntax) return 'module';
    if (!isInPackage(name)) return /\bexports\b|\brequire\s*\(/.test(source) ? 'commonjs' : 'module';
    return this.#nearestManifest(posix.dirname(name))?.manifest.type === 'module' ? 'module' : 'commonjs';
  }

  /**
   * `lib/text.js`, and `./text.js` in the script itself, name a file from the top of the plugin directory if there is
   * one. Stored routines rely on that. But `semver.js` may import the package `semver`.
   */
  #fromRoot(specifier: string, importer: string): string | undefined {
    if (!this.#folder.isConfined || specifier.startsWith('../')) return undefined;
    const path = specifier.startsWith('./') ? posix.normalize(specifier) : specifier;
    const name = /\.m?js$/.test(path) ? path : `${path}.js`;
    return name !== importer && this.#folder.isFile(name) ? name : undefined;
  }

  #findFile(path: string): string | undefined {
    // TypeScript's authors write `./a.js` for `a.ts`.
    const exact = LOADABLE.test(path) ? [path, path.replace(/js$/, 'ts')] : [];
    const names = [...exact, ...ENDINGS.map((ending) => posix.normalize(path + ending))];
    return names.find((name) => this.#folder.isFile(name));
  }

  #findInPackage(from: string, specifier: string, style: ImportStyle): string | undefined {
    const [, name, subpath] = PACKAGE_IMPORT.exec(specifier) ?? [];
    if (name === undefined) return undefined;
    for (const folder of this.#foldersUpFrom(from)) {
      const linked = posix.join(folder, 'node_modules', name);
      if (!this.#folder.isFolder(linked)) continue;
      const home = this.#folder.realName(linked);
      const manifest = this.#manifestIn(home) ?? {};
      if (manifest.exports)
        return this.#firstFile(
          home,
          mapped(() => exportsOf(manifest, `.${subpath}`, conditions(style))),
        );
      if (subpath) return this.#findEntry(posix.join(home, subpath), true);
      return this.#findEntry(home, false);
    }
    return undefined;
  }

  #findEntry(path: string, mayBeFile: boolean): string | undefined {
    const file = mayBeFile ? this.#findFile(path) : undefined;
    if (file) return file;
    const main = this.#manifestIn(path)?.main;
    return (typeof main === 'string' && this.#findFile(posix.join(path, main))) || this.#findFile(`${path}/index`);
  }

  /** `#name`, from the `imports` of the importer's own package.json. */
  #findAlias(from: string, specifier: string, style: ImportStyle): string | undefined {
    const scope = this.#nearestManifest(from);
    if (!scope?.manifest.imports) return undefined;
    const [target] = mapped(() => importsOf(scope.manifest, specifier, conditions(style)));
    if (target === undefined) return undefined;
    return target.startsWith('./') ? this.#firstFile(scope.folder, [target]) : this.#findInPackage(from, target, style);
  }

  #firstFile(home: string, targets: readonly string[]): string | undefined {
    return targets.map((target) => this.#findFile(posix.join(home, target))).find((file) => file !== undefined);
  }

  #nearestManifest(from: string): { folder: string; manifest: Manifest } | undefined {
    for (const folder of this.#foldersUpFrom(from)) {
      const manifest = this.#manifestIn(folder);
      if (manifest) return { folder, manifest };
    }
    return undefined;
  }

  #manifestIn(folder: string): Manifest | undefined {
    if (this.#manifests.has(folder)) return this.#manifests.get(folder);
    const name = posix.join(folder, 'package.json');
    const text = this.#folder.isFile(name) ? this.#folder.read(name) : undefined;
    try {
      this.#manifests.set(folder, text === undefined ? undefined : { ...JSON.parse(text) });
    } catch (error) {
      throw sqlError('syntax', `'${name}' is not valid JSON`, error);
    }
    return this.#manifests.get(folder);
  }

  *#foldersUpFrom(start: string): Generator<string> {
    for (let folder = start; ; folder = posix.join(folder, '..')) {
      yield folder;
      if (this.#folder.isConfined ? folder === '.' : this.#folder.isAtTop(folder)) return;
    }
  }
}

/** A routine is neither Node nor a browser, so it gets a package's plain build. */
function conditions(style: ImportStyle): { unsafe: true; conditions: readonly string[] } {
  return { unsafe: true, conditions: [style] };
}

function mapped(lookUp: () => unknown): readonly string[] {
  try {
    const targets = lookUp();
    return Array.isArray(targets) ? targets : [];
  } catch (error) {
    throw sqlError('fileNotFound', messageOf(error), error);
  }
}
