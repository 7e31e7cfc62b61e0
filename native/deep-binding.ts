import koffi, { type LibraryHandle } from 'koffi';

const ALREADY_LOADED = 0x5;
const STREAM_BYTES = 272;

/** Variables that Node's executable has moved into itself, with their sizes. Only its copies are ever set up. */
const MOVED_VARIABLES = {
  'libc.so.6': { environ: 8, timezone: 8, daylight: 4, tzname: 16 },
  'libstdc++.so.6': { _ZSt4cout: STREAM_BYTES, _ZSt4cerr: STREAM_BYTES, _ZSt4clog: STREAM_BYTES },
};

let isPrepared = false;

/**
 * Loads a library so that its own dependencies come before Node, which exports a zlib and an OpenSSL of its own.
 * It then sees the originals of the moved variables too, so those are filled first.
 */
export function loadDeeply(path: string): LibraryHandle {
  if (!isPrepared) fillMovedVariables();
  isPrepared = true;
  return koffi.load(path, { deep: true });
}

function fillMovedVariables(): void {
  const self = koffi.load(null);
  const open = self.func('dlopen', 'uintptr_t', ['str', 'int']);
  const find = self.func('dlsym', 'uintptr_t', ['uintptr_t', 'str']);
  const copy = self.func('memcpy', 'void', ['uintptr_t', 'uintptr_t', 'size_t']);
  self.func('tzset', 'void', [])();
  const executable = open(null, ALREADY_LOADED);
  for (const [soname, sizes] of Object.entries(MOVED_VARIABLES)) {
    const home = open(soname, ALREADY_LOADED);
    for (const [name, size] of home ? Object.entries(sizes) : []) {
      const [original, moved] = [find(home, name), find(executable, name)];
      if (original && moved && original !== moved) copy(original, moved, size);
    }
  }
}
