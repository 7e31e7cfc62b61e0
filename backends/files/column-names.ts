import { MAX_COLUMNS } from '../../core/column.js';
import { splitName } from './input/file-format.js';
import type { InputFile } from './input/input-file.js';
import { shown } from './wording.js';

const MAX_NAME_CHARACTERS = 64;

/** A table is named after its file. A long name is cut before the suffix. */
export function tableName(file: InputFile, suffix = ''): string {
  const ending = [...suffix.normalize()].slice(0, MAX_NAME_CHARACTERS - 1).join('');
  return shortened(splitName(file.path).stem.normalize(), ending).trim();
}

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
