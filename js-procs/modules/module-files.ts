import { createRequire } from 'node:module';
import { parse } from 'es-module-lexer';
import type * as Sucrase from 'sucrase';
import { messageOf } from '../../core/errors.js';
import type { BundledFile } from '../../procedures/sandbox/bundle.js';
import { ScriptFault } from '../../procedures/sandbox/sandbox.js';

export type ImportStyle = 'import' | 'require';

/** Where the files that one script imports come from: a folder or a bundle. */
export interface ModuleFiles {
  /** The name of the file that an import leads to. It throws a `SqlError` if there is none. */
  resolve(importer: string, specifier: string, style: ImportStyle): string;
  /** The format is `module`, `commonjs` or `json`. */
  read(name: string): BundledFile;
}

export interface Import {
  readonly specifier: string;
  readonly isStatic: boolean;
  /** The statement up to the specifier, such as `import a, { b } from '`. */
  readonly clause: string;
}

export interface ModuleOutline {
  readonly imports: readonly Import[];
  readonly hasDefaultExport: boolean;
  readonly hasModuleSyntax: boolean;
}

const require = createRequire(import.meta.url);

/** Text that is no JavaScript has nothing: the engine says what is wrong with it. */
export function outlineOf(code: string): ModuleOutline {
  const nothing = { imports: [], hasDefaultExport: false, hasModuleSyntax: false };
  if (!/\b(?:im|ex)port\b/.test(code)) return nothing;
  try {
    const [imports, exports, , hasModuleSyntax] = parse(code);
    return {
      imports: imports.flatMap((found) => {
        if (typeof found.specifier !== 'string' || (found.type === 'dynamic' && found.glob)) return [];
        const clause = code.slice(found.importStart, found.start);
        return [{ specifier: found.specifier, isStatic: found.type !== 'dynamic', clause }];
      }),
      hasDefaultExport: exports.some((found) => 'name' in found && found.name === 'default'),
      hasModuleSyntax,
    };
  } catch {
    return { ...nothing, hasModuleSyntax: /^\s*(?:im|ex)port\s/m.test(code) };
  }
}

export function isTypeScriptFile(name: string | undefined): boolean {
  return /\.[cm]?ts$/.test(name ?? '');
}

export function isInPackage(name: string): boolean {
  return /(?:^|\/)node_modules\//.test(name);
}

/** Strips types, or turns a module into CommonJS. Every line stays where it is. */
export function transformed(source: string, file: string, transforms: readonly Sucrase.Transform[]): string {
  if (transforms.length === 0) return source;
  // It takes a tenth of a second to load, which plain JavaScript need not pay.
  const { transform }: typeof Sucrase = require('sucrase');
  try {
    return transform(source, { transforms: [...transforms], disableESTransforms: true }).code;
  } catch (error) {
    const [, message = messageOf(error), line = '0'] = /^(.*) \((\d+):\d+\)$/s.exec(messageOf(error)) ?? [];
    throw new ScriptFault('syntax', message, [{ file, line: Number(line), name: '' }], error);
  }
}
