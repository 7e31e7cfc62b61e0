import { isUtf8 } from 'node:buffer';
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { type SqlError, sqlError } from '../core/errors.js';

export const MAX_SOURCE_BYTES = 4 << 20;

/** Reads a script from the plugin directory or a folder in it. Neither `..` nor a link leads out of it. */
export function readPluginScript(pluginDir: string | undefined, name: string): string {
  const path = existingFile(checkPluginPath(pluginDir, name));
  if (!path) throw sqlError('fileNotFound', `There is no file '${name}' in the plugin directory`);
  const inside = relative(realpathSync(pluginDir!), path);
  if (isAbsolute(inside) || inside.startsWith(`..${sep}`)) throw outside(name);
  return readScriptFile(path, name);
}

/** The path of a name in the plugin directory. It refuses a name that leads outside, but does not follow links. */
export function checkPluginPath(pluginDir: string | undefined, name: string): string {
  if (pluginDir === undefined) {
    throw sqlError('preventedByOption', `Cannot read '${name}': start rowhook with --plugin-dir`);
  }
  if (isAbsolute(name) || name.includes('\0') || name.split(/[\\/]/).includes('..')) throw outside(name);
  return join(pluginDir, name);
}

/** Reads a file that exists. Errors call it `name`. */
export function readScriptFile(path: string, name: string): string {
  if (statSync(path).size > MAX_SOURCE_BYTES) {
    throw sqlError('cannotReadFile', `'${name}' is larger than a script may be (${MAX_SOURCE_BYTES >> 20} MiB)`);
  }
  return decodeScript(readFileSync(path), name);
}

function outside(name: string): SqlError {
  return sqlError('udfPath', `No paths allowed: '${name}' is not in the plugin directory`);
}

function existingFile(path: string): string | undefined {
  try {
    return statSync(path).isFile() ? realpathSync(path) : undefined;
  } catch {
    // The system's message would show the client the host's paths.
    return undefined;
  }
}

function decodeScript(bytes: Buffer, name: string): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  if (!isUtf8(bytes)) throw sqlError('invalidText', `'${name}' is not UTF-8 text: save it as UTF-8`);
  return new TextDecoder().decode(bytes);
}
