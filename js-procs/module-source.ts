import { posix } from 'node:path';

const GAP = String.raw`(?:\s|//.*|/\*(?:[^*]|\*(?!/))*\*/)`;
const LEADING_IMPORT = new RegExp(String.raw`${GAP}*import\b\s*(?:[\w$\s{},*]+from\s*)?(?:'[^'\n]*'|"[^"\n]*");?`, 'y');

/** A scalar function's body as a module. Its lines stay where they are, and imports at its top stay outside. */
export function functionModule(body: string, parameters: readonly string[]): string {
  let start = 0;
  LEADING_IMPORT.lastIndex = 0;
  while (LEADING_IMPORT.test(body)) start = LEADING_IMPORT.lastIndex;
  return `${body.slice(0, start)};export default function (${parameters.join(',')}) {${body.slice(start)}\n}`;
}

/** The file of the plugin directory that an import names. The name always ends in `.js` or `.mjs`. */
export function moduleFile(importer: string, specifier: string): string {
  const path = /^\.\.?\//.test(specifier) ? posix.join(posix.dirname(importer), specifier) : specifier;
  return /\.m?js$/.test(path) ? path : `${path}.js`;
}
