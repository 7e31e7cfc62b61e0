// What `my_isalpha`, `my_toupper` and their like read of `my_charset_latin1`. The tests ask a server for each byte.
import type { ElfLibrary } from './elf-library.js';
import { NativeBlock } from './native-block.js';

const X86_64 = 62;
const POINTER_BYTES = 8;
const STRUCTURE_BYTES = 256;

const [UPPER, LOWER, DIGIT, SPACE, PUNCTUATION, CONTROL, BLANK, HEX] = [1, 2, 4, 8, 16, 32, 64, 128];
/** The first that matches counts. Bytes are read as Windows-1252, with five holes. */
const KINDS: readonly (readonly [RegExp, number])[] = [
  [/[\t-\r]/, CONTROL | SPACE],
  [/[ \xa0]/, BLANK | SPACE],
  [/\d/, DIGIT | HEX],
  [/[A-F]/, UPPER | HEX],
  [/[a-f]/, LOWER | HEX],
  [/[G-Z\x8a\x8c\x8e\x9f\xc0-\xd6\xd8-\xde]/, UPPER],
  [/[g-z\x83\x9a\x9c\x9e\xdf-\xf6\xf8-\xff]/, LOWER],
  [/[\x81\x8d\x8f\x90\x9d]/, 0],
  [/[!-~\x80-\xff]/, PUNCTUATION],
];

function tableOf(entryOf: (character: string, byte: number) => number): number[] {
  return Array.from({ length: 256 }, (_, byte) => entryOf(String.fromCharCode(byte), byte));
}

/** The kinds (after one entry for EOF), then lower case, then upper case. */
const TABLES = [
  [0, ...tableOf((character) => KINDS.find(([members]) => members.test(character))?.[1] ?? CONTROL)],
  tableOf((character, byte) => (/[A-Z\xc0-\xd6\xd8-\xde]/.test(character) ? byte + 32 : byte)),
  tableOf((character, byte) => (/[a-z\xe0-\xf6\xf8-\xfe]/.test(character) ? byte - 32 : byte)),
].map((table) => NativeBlock.of(Uint8Array.from(table)));

/**
 * The structure as a library expects it, or undefined if that is not certain. The three tables begin at byte 48 in
 * MySQL 5 and MariaDB up to 10.5, at 56 in MySQL 8, and at 64 in later MariaDB. Only a library's code tells which it
 * was built for, and only if the fields that it reads span all three.
 */
export function latin1For(library: ElfLibrary, slots: readonly number[]): Uint8Array | undefined {
  const offsets = library.machine === X86_64 ? fieldsRead(library, slots) : [];
  const first = Math.min(...offsets);
  if (![48, 56, 64].includes(first) || Math.max(...offsets) !== first + 2 * POINTER_BYTES) return undefined;
  const structure = new NativeBlock(STRUCTURE_BYTES);
  for (const [index, { address }] of TABLES.entries()) structure.setLong(first + index * POINTER_BYTES, address);
  return structure.bytes;
}

/** Finds each `mov slot(%rip), %r`, and gives the offset of each `mov offset(%r), …` in the rest of its function, or 0. */
function fieldsRead({ code, functionStarts }: ElfLibrary, slots: readonly number[]): number[] {
  const offsets: number[] = [];
  for (const { address, bytes } of code) {
    for (let at = 0; at + 7 <= bytes.length; at++) {
      const isLoad = isWideMove(bytes, at) && (bytes[at + 2]! & 0xc7) === 0x05;
      if (isLoad && slots.includes(address + at + 7 + bytes.readInt32LE(at + 3))) {
        const end = functionStarts.find((start) => start > address + at) ?? Number.POSITIVE_INFINITY;
        offsets.push(...offsetsRead(bytes.subarray(at + 7, end - address), targetOf(bytes, at)));
      }
    }
  }
  return offsets;
}

function offsetsRead(bytes: Buffer, register: number): number[] {
  const offsets: number[] = [];
  for (let at = 0; at + 4 <= bytes.length; at++) {
    if (!isWideMove(bytes, at)) continue;
    const base = (bytes[at + 2]! & 7) | ((bytes[at]! & 1) << 3);
    // %r12 as a base takes one byte more.
    if (bytes[at + 2]! >> 6 === 1 && base === register) offsets.push(bytes[at + (base === 12 ? 4 : 3)]!);
    if (targetOf(bytes, at) === register) break;
  }
  return offsets.length > 0 ? offsets : [0];
}

function isWideMove(bytes: Buffer, at: number): boolean {
  return (bytes[at]! & 0xf8) === 0x48 && bytes[at + 1] === 0x8b;
}

function targetOf(bytes: Buffer, at: number): number {
  return ((bytes[at + 2]! >> 3) & 7) | ((bytes[at]! & 4) << 1);
}
