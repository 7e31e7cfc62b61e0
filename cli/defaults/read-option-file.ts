import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { decodeScript } from '../../core/sql/script-decoder.js';
import { describeSystemError } from '../failure.js';

/** One line of a MySQL option file. */
export interface FileOption {
  /** In lower case. */
  readonly group: string;
  /** With `-` for each `_`. */
  readonly name: string;
  /** Undefined for a line without `=`. */
  readonly value: string | undefined;
  /** The file and the line. Messages name it in place of the value, which may be a password. */
  readonly place: string;
}

const MAX_INCLUDE_DEPTH = 10;
const MAX_FILE_BYTES = 1 << 20;
const ESCAPES: Readonly<Record<string, string>> = { b: '\b', t: '\t', n: '\n', r: '\r', s: ' ' };

/** The options of a file and of those that it includes, in their order. */
export function readOptionFile(path: string, depth = 0): FileOption[] {
  const options: FileOption[] = [];
  let group: string | undefined;
  for (const [index, untrimmed] of readText(path).split('\n').entries()) {
    const line = untrimmed.trim();
    const place = `${path}, line ${index + 1}`;
    if (line === '' || line.startsWith('#') || line.startsWith(';')) continue;
    if (line.startsWith('!')) {
      if (depth >= MAX_INCLUDE_DEPTH) throw new Error(`${place}: includes go more than ${MAX_INCLUDE_DEPTH} deep`);
      for (const file of includedFiles(line, place)) options.push(...readOptionFile(file, depth + 1));
    } else if (line.startsWith('[')) {
      group = /^\[([^\]]*)\]/.exec(line)?.[1]?.trim().toLowerCase();
      if (group === undefined) throw new Error(`${place}: the name of a group must end with ]`);
    } else if (group === undefined) throw new Error(`${place}: an option needs a group before it, such as [client]`);
    else options.push({ group, place, ...readAssignment(withoutComment(line)) });
  }
  return options;
}

function readText(path: string): string {
  const stats = reading(path, () => statSync(path));
  if (stats.isFile() && stats.mode & 0o002 && process.platform !== 'win32') {
    throw new Error(`Anybody may write to ${path}, so it is not used: run chmod o-w on it`);
  }
  if (stats.size > MAX_FILE_BYTES) throw new Error(`${path} is too large for an option file: the limit is 1 MiB`);
  return decodeScript(
    reading(path, () => readFileSync(path)),
    path,
  );
}

function includedFiles(line: string, place: string): string[] {
  const [, directive, path] = /^!\s*(include|includedir)\s+(.+)/.exec(line) ?? [];
  if (path === undefined) throw new Error(`${place}: write !include FILE or !includedir FOLDER`);
  if (directive === 'include') return [path];
  const names = reading(path, () => readdirSync(path)).filter((name) => name.endsWith('.cnf'));
  return names.sort().map((name) => join(path, name));
}

function reading<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new Error(`Cannot read ${path}: ${describeSystemError(error)}`, { cause: error });
  }
}

/** Outside quotes, `#` starts a comment, also in the middle of a word. */
function withoutComment(line: string): string {
  let quote: string | undefined;
  for (let at = 0; at < line.length; at++) {
    const character = line[at];
    if (quote && character === '\\') at++;
    else if (character === quote) quote = undefined;
    else if (!quote && (character === '"' || character === "'")) quote = character;
    else if (!quote && character === '#') return line.slice(0, at);
  }
  return line;
}

function readAssignment(line: string): Pick<FileOption, 'name' | 'value'> {
  const [before = '', ...after] = line.split('=');
  const name = before.trim().replaceAll('_', '-');
  if (after.length === 0) return { name, value: undefined };
  const text = after.join('=').trim();
  const unquoted = /^(["']).*\1$/s.test(text) ? text.slice(1, -1) : text;
  // Any other backslash stays, so that most Windows paths can be written as they are.
  return { name, value: unquoted.replace(/\\([btnrs\\"'])/g, (_, letter: string) => ESCAPES[letter] ?? letter) };
}
