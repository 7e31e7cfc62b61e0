import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { decodeScript } from '../../core/sql/script-decoder.js';
import { describeSystemError } from '../failure.js';
import { toByteText } from './language/byte-text.js';

export interface TestCase {
  readonly name: string;
  /** The folder that holds t/ and r/. */
  readonly folder: string;
  readonly testPath: string;
  readonly optionPath: string;
  readonly resultPath: string;
  readonly rejectPath: string;
}

/** The tests with these names, or with none, all of them. A name may be written as the test's path. */
export function findTests(folder: string, names: readonly string[]): TestCase[] {
  const tests = join(folder, 't');
  const files = existsSync(tests) ? readdirSync(tests).filter((file) => /^[^.].*\.test$/.test(file)) : [];
  if (files.length === 0) {
    throw new Error(`There is no ${join(tests, 'NAME.test')}: give --dir the folder that holds t/ and r/`);
  }
  const known = files.map((file) => basename(file, '.test')).sort();
  const chosen = names.length > 0 ? [...new Set(names.map((name) => basename(name, '.test')))] : known;
  return chosen.map((name) => {
    const testPath = join(tests, `${name}.test`);
    if (!known.includes(name)) throw new Error(`There is no test '${name}': ${testPath} does not exist`);
    return {
      name,
      folder,
      testPath,
      optionPath: join(tests, `${name}-master.opt`),
      resultPath: join(folder, 'r', `${name}.result`),
      rejectPath: join(folder, 'r', `${name}.reject`),
    };
  });
}

/** Looks in the folders, then in the working directory. If the file is nowhere, it belongs in the first folder. */
export function findFile(name: string, folders: readonly string[]): string {
  if (isAbsolute(name)) return name;
  const candidates = [...folders, '.'].map((folder) => join(folder, name));
  return candidates.find((path) => existsSync(path)) ?? candidates[0]!;
}

/** A file's bytes, one character each. A byte-order mark is dropped, and UTF-16 becomes UTF-8. */
export function readByteText(path: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new Error(toByteText(`Cannot read ${path}: ${describeSystemError(error)}`));
  }
  const text = bytes.toString('latin1');
  return /^(?:\xff\xfe|\xfe\xff)/.test(text)
    ? toByteText(decodeScript(bytes, path))
    : text.replace(/^\xef\xbb\xbf/, '');
}

export function writeByteText(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, 'latin1');
}
