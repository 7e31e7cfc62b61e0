import { sqlError } from '../../core/errors.js';
import type { Bundle, BundledFile } from '../../procedures/sandbox/bundle.js';
import type { ImportStyle, ModuleFiles } from './module-files.js';

export function linkKey(importer: string, specifier: string, style: ImportStyle): string {
  return `${importer}: ${style} ${specifier}`;
}

export class BundleFiles implements ModuleFiles {
  readonly #bundle: Bundle;

  constructor(bundle: Bundle) {
    this.#bundle = bundle;
  }

  resolve(importer: string, specifier: string, style: ImportStyle): string {
    const name = this.#bundle.links.get(linkKey(importer, specifier, style));
    if (name !== undefined) return name;
    throw sqlError(
      'fileNotFound',
      `'${specifier}' is not in the bundle, which has only what is imported by a literal name`,
    );
  }

  read(name: string): BundledFile {
    return this.#bundle.files.get(name)!;
  }
}
