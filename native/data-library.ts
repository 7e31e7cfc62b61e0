/*
 * A shared object that exports one variable, and so needs no compiler. The loader maps the whole file, in which these
 * stand at fixed places: the ELF header, three program headers, the dynamic section, a hash table of one bucket, two
 * symbols (the first is always empty), their names, and the variable.
 */
const AT = { segments: 64, dynamic: 256, hash: 384, symbols: 416, names: 464, value: 1024 };
const SEGMENT_BYTES = 56;
const SYMBOL_BYTES = 24;
const SEGMENTS = { load: 1, dynamic: 2, stack: 0x6474e551 };
const TAGS = { hash: 4, names: 5, symbols: 6, namesSize: 10, symbolSize: 11 };
const SHARED_OBJECT = 3;
const READ_WRITE = 6;
const GLOBAL_VARIABLE = 0x11;
const LARGEST_PAGE_BYTES = 1 << 16;

/** `machine` is the ELF number of the processor. */
export function dataLibrary(machine: number, name: string, value: Uint8Array): Buffer {
  const file = Buffer.alloc(AT.value + value.length);
  /** Writes fields side by side. Each is a size in bytes and a value. */
  const write = (start: number, ...fields: (readonly [number, number])[]): void => {
    let at = start;
    for (const [size, number] of fields) {
      file.writeUIntLE(number, at, Math.min(size, 6));
      at += size;
    }
  };
  const longs = (...numbers: number[]): [number, number][] => numbers.map((number) => [8, number]);
  const segment = (index: number, type: number, start: number, size: number, alignment: number): void =>
    write(
      AT.segments + index * SEGMENT_BYTES,
      [4, type],
      [4, READ_WRITE],
      ...longs(start, start, start, size, size, alignment),
    );

  file.write('\x7fELF\x02\x01\x01', 'latin1');
  write(16, [2, SHARED_OBJECT], [2, machine], [4, 1], ...longs(0, AT.segments, 0), [4, 0]);
  write(52, [2, AT.segments], [2, SEGMENT_BYTES], [2, 3]);
  segment(0, SEGMENTS.load, 0, file.length, LARGEST_PAGE_BYTES);
  segment(1, SEGMENTS.dynamic, AT.dynamic, AT.hash - AT.dynamic, 8);
  // Without it, the loader would make the process's stack executable.
  segment(2, SEGMENTS.stack, 0, 0, 16);
  write(
    AT.dynamic,
    ...longs(TAGS.hash, AT.hash, TAGS.names, AT.names, TAGS.symbols, AT.symbols),
    ...longs(TAGS.namesSize, name.length + 2, TAGS.symbolSize, SYMBOL_BYTES),
  );
  write(AT.hash, [4, 1], [4, 2], [4, 1]);
  write(AT.symbols + SYMBOL_BYTES, [4, 1], [2, GLOBAL_VARIABLE], [2, 1], ...longs(AT.value, value.length));
  file.write(name, AT.names + 1, 'latin1');
  file.set(value, AT.value);
  return file;
}
