import { accessSync, closeSync, constants, openSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf } from '../../core/errors.js';

/** Before the analysis, which may take long. */
export function checkWritable(flag: string, path: string, inputs: readonly string[]): void {
  const existing = statSync(path, { throwIfNoEntry: false });
  for (const input of inputs) {
    const other = statSync(input, { throwIfNoEntry: false });
    if (existing && other?.ino === existing.ino && other.dev === existing.dev) {
      throw new Error(`${flag} would overwrite the input ${input}: give another name`);
    }
  }
  if (existing?.isDirectory()) throw new Error(`${flag} needs a file, and ${path} is a folder`);
  try {
    accessSync(existing ? path : dirname(path), constants.W_OK);
  } catch (error) {
    throw new Error(`Cannot write ${path}: ${messageOf(error)}`);
  }
}

export function writePieces(path: string, pieces: Iterable<string>): void {
  const file = openSync(path, 'w');
  try {
    for (const piece of pieces) writeFileSync(file, piece);
  } finally {
    closeSync(file);
  }
}
