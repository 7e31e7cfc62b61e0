import { realpathSync } from 'node:fs';
import { endianness } from 'node:os';
import { join, sep } from 'node:path';
import koffi, { type LibraryHandle } from 'koffi';
import { messageOf, notSupported, type SqlError, sqlError } from '../core/errors.js';
import { loadDeeply } from './deep-binding.js';
import { supplyServerSymbols } from './server-symbols.js';

// koffi unloads a library that nothing refers to, though the library's own threads and handlers may still run.
const loaded = new Map<string, LibraryHandle>();

/** Opens a library of the plugin directory, for the life of the process. No error shows the host's paths. */
export function openSharedLibrary(soname: string, pluginDir: string | undefined): LibraryHandle {
  if (/[/\\\0]/.test(soname)) throw sqlError('udfPath', 'No paths allowed for shared library');
  if (koffi.sizeof('long') !== 8 || endianness() !== 'LE') {
    throw notSupported('C UDFs on this platform', 'run it on a 64-bit, little-endian Unix');
  }
  if (pluginDir === undefined) throw cannotOpen(soname, 'start rowhook with --plugin-dir');
  const folder = realPath(pluginDir);
  const path = folder && !/^\.{0,2}$/.test(soname) ? realPath(join(folder, soname)) : undefined;
  if (!path) throw cannotOpen(soname, 'there is no such file in the plugin directory');
  if (!path.startsWith(join(folder!, sep))) {
    throw sqlError('udfPath', `No paths allowed for shared library: '${soname}' is a link out of the plugin directory`);
  }
  try {
    if (!loaded.has(path)) supplyServerSymbols(path);
    const library = loaded.get(path) ?? loadDeeply(path);
    loaded.set(path, library);
    return library;
  } catch (error) {
    const reason = messageOf(error).replace('Failed to load shared library: ', '').replace(`${path}: `, '');
    throw cannotOpen(soname, reason.replaceAll(join(folder!, sep), ''));
  }
}

function realPath(path: string): string | undefined {
  try {
    return realpathSync(path);
  } catch {
    return undefined;
  }
}

function cannotOpen(soname: string, reason: string): SqlError {
  return sqlError('udfLibrary', `Can't open shared library '${soname}' (${reason})`);
}
