import { MAX_COLUMNS } from '../../core/column.js';
import type { InputFile } from './input/input-file.js';
import { shown } from './wording.js';

export const MAX_NAME_CHARACTERS = 64;

/** Names that a table can have: trimmed, not empty, at most 64 characters, and distinct in any letter case. */
export function columnNames(file: InputFile, written: readonly string[]): string[] {
  assertColumnCount(file, written.length);
  const tidied = written.map((name) => name.replace(/[\s\p{Cc}]+/gu, ' ').trim());
  const reserved = new Set(tidied.map((name) => name.toLowerCase()));
  const given = new Set<string>();
  return tidied.map((tidy, index) => {
    const base = tidy || `column_${index + 1}`;
    const isTaken = (name: string): boolean =>
      given.has(name.toLowerCase()) || (name !== tidy && reserved.has(name.toLowerCase()));
    let name = shortened(base, '');
    for (let n = 2; isTaken(name); n++) name = shortened(base, `_${n}`);
    given.add(name.toLowerCase());
    if (tidy && name !== tidy) file.notice(`column ${index + 1}, ${shown(tidy)}, is named '${name}'`);
    return name;
  });
}

export function assertColumnCount(file: InputFile, count: number): void {
  if (count > MAX_COLUMNS) throw file.error(`it has more than ${MAX_COLUMNS} columns`);
}

function shortened(name: string, suffix: string): string {
  const characters = [...name].slice(0, MAX_NAME_CHARACTERS - suffix.length);
  return characters.join('').trimEnd() + suffix;
}
