import { readFileSync } from 'node:fs';

const MAGIC = '\x7fELF\x02\x01';
const SECTION_BYTES = 64;
/** Of a symbol and of a relocation. */
const ENTRY_BYTES = 24;
const SECTION_TYPES = { relocations: 4, dynamicSymbols: 11 };
const EXECUTABLE = 4;
/** How `.eh_frame_hdr` begins: a version, and the usual encodings of its fields. */
const UNWIND_INDEX = '011b033b';

interface Section {
  readonly type: number;
  readonly flags: number;
  readonly address: number;
  readonly bytes: Buffer;
  readonly link: number;
}

/** What a 64-bit, little-endian ELF file imports. */
export interface ElfLibrary {
  readonly machine: number;
  /** For each symbol that the file needs from elsewhere, the places where the loader writes its address. */
  readonly imports: ReadonlyMap<string, readonly number[]>;
  readonly code: readonly Pick<Section, 'address' | 'bytes'>[];
  /** In rising order. */
  readonly functionStarts: readonly number[];
}

/** Undefined for a file that is something else, or is damaged: the loader says what is wrong with it. */
export function readElfLibrary(path: string): ElfLibrary | undefined {
  try {
    const file = readFileSync(path);
    if (file.toString('latin1', 0, MAGIC.length) !== MAGIC) return undefined;
    const sections = Array.from({ length: file.readUInt16LE(0x3c) }, (_, index) =>
      sectionAt(file, longAt(file, 0x28) + index * SECTION_BYTES),
    );
    const code = sections.filter(({ flags }) => flags & EXECUTABLE);
    return {
      machine: file.readUInt16LE(0x12),
      imports: importsOf(sections),
      code,
      functionStarts: functionStartsOf(sections),
    };
  } catch {
    return undefined;
  }
}

function longAt(bytes: Buffer, at: number): number {
  return Number(bytes.readBigUInt64LE(at));
}

function sectionAt(file: Buffer, at: number): Section {
  const offset = longAt(file, at + 24);
  return {
    type: file.readUInt32LE(at + 4),
    flags: file.readUInt32LE(at + 8),
    address: longAt(file, at + 16),
    bytes: file.subarray(offset, offset + longAt(file, at + 32)),
    link: file.readUInt32LE(at + 40),
  };
}

function importsOf(sections: readonly Section[]): Map<string, number[]> {
  const imports = new Map<string, number[]>();
  for (const { type, bytes, link } of sections) {
    const symbols = sections[link];
    if (type !== SECTION_TYPES.relocations || symbols?.type !== SECTION_TYPES.dynamicSymbols) continue;
    const names = sections[symbols.link]!.bytes;
    for (let at = 0; at < bytes.length; at += ENTRY_BYTES) {
      const symbol = bytes.readUInt32LE(at + 12) * ENTRY_BYTES;
      if (symbol === 0 || symbols.bytes.readUInt16LE(symbol + 6) !== 0) continue;
      const start = symbols.bytes.readUInt32LE(symbol);
      const name = names.toString('latin1', start, names.indexOf(0, start));
      if (!imports.has(name)) imports.set(name, []);
      imports.get(name)!.push(longAt(bytes, at));
    }
  }
  return imports;
}

/** From the index for unwinding the stack, which a stripped file has too: a count, then two offsets per function. */
function functionStartsOf(sections: readonly Section[]): number[] {
  const index = sections.find(({ bytes }) => bytes.toString('hex', 0, 4) === UNWIND_INDEX);
  if (!index) return [];
  const { address, bytes } = index;
  return Array.from({ length: (bytes.length - 12) >> 3 }, (_, at) => address + bytes.readInt32LE(12 + 8 * at));
}
