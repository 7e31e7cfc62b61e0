import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { posix } from 'node:path';
import { MAIN_CHUNK } from '../procedures/sandbox/sandbox.js';

const sources = new Map<string, string>();

/** The driver's modules go by their paths in guest/, without the ending. So no import of a script can name one. */
export function resolveGuestFile(importer: string, specifier: string): string {
  return posix.join(specifier.startsWith('.') ? posix.dirname(importer) : '', specifier).replace(/\.js$/, '');
}

/** A script's files have endings, and its libraries a space. */
export function isGuestFile(name: string): boolean {
  return name !== MAIN_CHUNK && /^[\w/-]+$/.test(name);
}

export function readGuestFile(name: string): string {
  const path =
    name === 'big'
      ? createRequire(import.meta.url).resolve('big.js/big.mjs')
      : new URL(`guest/${name}.js`, import.meta.url);
  if (!sources.has(name)) sources.set(name, readFileSync(path, 'utf8'));
  return sources.get(name)!;
}
