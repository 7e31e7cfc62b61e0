import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import koffi, { type LibraryHandle } from 'koffi';
import { dataLibrary } from './data-library.js';
import { type ElfLibrary, readElfLibrary } from './elf-library.js';
import { latin1For } from './latin1-charset.js';

/** MariaDB's default. A runner's stack is larger, so a library that budgets by this is safe. */
const THREAD_STACK_BYTES = 299_008n;

/** The server's variables that a library may import. Each gives its bytes, or undefined if it cannot for this library. */
const VARIABLES = new Map<string, (library: ElfLibrary, slots: readonly number[]) => Uint8Array | undefined>([
  ['my_thread_stack_size', () => new Uint8Array(BigUint64Array.of(THREAD_STACK_BYTES).buffer)],
  ['my_charset_latin1', latin1For],
]);

const supplied = new Map<string, { readonly value: Uint8Array; readonly handle: LibraryHandle }>();

/** Defines those that the library at `path` imports, for the life of the process. The loader names any others. */
export function supplyServerSymbols(path: string): void {
  const library = readElfLibrary(path);
  for (const [name, valueFor] of VARIABLES) {
    const slots = library?.imports.get(name);
    if (!library || !slots) continue;
    const value = valueFor(library, slots);
    if (!value) throw new Error(`undefined symbol: ${name}, which it uses in a way that rowhook cannot supply`);
    const known = supplied.get(name);
    if (!known) supplied.set(name, { value, handle: loadBytes(dataLibrary(library.machine, name, value)) });
    else if (Buffer.compare(known.value, value) !== 0) {
      throw new Error(`another library has ${name} as in another server: build both with the same headers`);
    }
  }
}

function loadBytes(file: Buffer): LibraryHandle {
  const folder = mkdtempSync(join(tmpdir(), 'rowhook-'));
  try {
    writeFileSync(join(folder, 'server.so'), file);
    return koffi.load(join(folder, 'server.so'), { global: true });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
