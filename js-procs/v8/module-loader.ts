import vm, { type Context, type Module, Script } from 'node:vm';
import { messageOf } from '../../core/errors.js';
import { ScriptFault } from '../../procedures/sandbox/sandbox.js';
import { isGuestFile, readGuestFile, resolveGuestFile } from '../guest-files.js';
import type { Linker } from '../modules/linker.js';
import { transformed } from '../modules/module-files.js';

/** Compiled code is the same for every context. */
const commonJsScripts = new WeakMap<Linker, Map<string, Script>>();

/** Makes the modules of the driver and of one script in a context. */
export class ModuleLoader {
  /** The `import()` calls that are under way. */
  readonly dynamicImports: Promise<unknown>[] = [];
  readonly #context: Context;
  readonly #linker: Linker;
  readonly #modules = new Map<string, Module>();
  /** Node cannot link two graphs that share a module at the same time. */
  #lastImport: Promise<unknown> = Promise.resolve();

  constructor(context: Context, linker: Linker) {
    this.#context = context;
    this.#linker = linker;
  }

  /**
   * Links and runs a module, as far as its promises allow, and gives it with the status `evaluated` or `errored`.
   * `code` is for one that the linker does not know.
   */
  async run(id: string, code?: string): Promise<Module> {
    const module = this.#moduleOf(id, code);
    if (module.status === 'unlinked') {
      await module.link((specifier, { identifier }) => this.#moduleOf(this.#resolve(identifier, specifier)));
    }
    module.evaluate().catch(() => {});
    return module;
  }

  /** The value of `Linker.commonJsCode`. */
  commonJs(id: string): unknown {
    const scripts = commonJsScripts.get(this.#linker) ?? new Map<string, Script>();
    commonJsScripts.set(this.#linker, scripts);
    if (!scripts.has(id)) scripts.set(id, compiled(this.#linker.commonJsCode(id), id));
    return scripts.get(id)!.runInContext(this.#context);
  }

  #resolve(importer: string, specifier: string): string {
    if (importer.startsWith('<')) return specifier;
    return isGuestFile(importer)
      ? resolveGuestFile(importer, specifier)
      : this.#linker.resolveImport(importer, specifier);
  }

  #moduleOf(id: string, given?: string): Module {
    const known = this.#modules.get(id);
    if (known) return known;
    const code = given ?? (isGuestFile(id) ? readGuestFile(id) : this.#linker.moduleCode(id));
    const importModuleDynamically = (specifier: string): Promise<Module> => {
      const imported = this.#lastImport.then(() => this.run(this.#resolve(id, specifier)));
      this.#lastImport = imported.catch(() => {});
      this.dynamicImports.push(this.#lastImport);
      return imported;
    };
    try {
      const module = new vm.SourceTextModule(code, {
        identifier: id,
        context: this.#context,
        ...(/\bimport\s*\(/.test(code) && { importModuleDynamically }),
      });
      this.#modules.set(id, module);
      return module;
    } catch (error) {
      // Only a script's syntax error tells its line.
      compiled(`async () => {${transformed(code, id, ['imports'])}\n}`, id);
      throw new ScriptFault('syntax', messageOf(error), [], error);
    }
  }
}

function compiled(code: string, file: string): Script {
  try {
    return new Script(code, { filename: file });
  } catch (error) {
    const line = Number(/^.*:(\d+)\n/.exec((error as Error).stack ?? '')?.[1]);
    throw new ScriptFault('syntax', messageOf(error), [{ file, line, name: '' }], error);
  }
}
