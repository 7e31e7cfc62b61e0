import { createReadStream } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { SqlMode } from '../../core/sql/lexer.js';
import { ScriptDecoder } from '../../core/sql/script-decoder.js';
import { ScriptSplitter, type ScriptStatement } from '../../core/sql/script-splitter.js';
import { describeSystemError } from '../failure.js';

const MAX_SOURCE_DEPTH = 16;
const SOURCE_COMMAND = /^(?:source|\\\.)\s+(?:(['"])(.+)\1|(.+?))\s*;?\s*$/i;
/** The `mysql` client takes this without a delimiter. */
const USE_COMMAND = /^use\s+(?:\w+|`[^`]+`)\s*$/i;
export const QUIT_COMMAND = /^(?:quit|exit|\\q)\s*;?\s*$/i;

export interface Script {
  /** Absent for the argument and for standard input. */
  readonly path?: string;
  readonly bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

export interface PlacedStatement extends ScriptStatement {
  /** Such as `line 3 of setup.sql`. */
  readonly place: string;
}

export function isSourceCommand({ sql }: ScriptStatement): boolean {
  return SOURCE_COMMAND.test(sql);
}

/** Whether a script's line ends with the line, and needs no delimiter. */
export function isLineCommand(line: string): boolean {
  return [SOURCE_COMMAND, USE_COMMAND, QUIT_COMMAND].some((command) => command.test(line));
}

/** The file that a `source` command names. */
export function sourcedScript(command: string): Script {
  const [, , quoted, plain] = SOURCE_COMMAND.exec(command)!;
  const path = quoted ?? plain!;
  return { path, bytes: fileBytes(path) };
}

/** A script's statements as they arrive, with those of the files that it sources. `session` tells how to split them. */
export async function* readStatements(
  script: Script,
  session: { readonly sqlMode: SqlMode },
  depth = 0,
): AsyncGenerator<PlacedStatement> {
  if (depth > MAX_SOURCE_DEPTH) {
    throw new Error(`source is nested more than ${MAX_SOURCE_DEPTH} deep: does ${script.path} source itself?`);
  }
  const splitter = new ScriptSplitter(isLineCommand);
  for await (const text of textOf(script)) {
    if (text === undefined) splitter.end();
    else splitter.push(text);
    for (let next = splitter.next(session.sqlMode); next; next = splitter.next(session.sqlMode)) {
      if (QUIT_COMMAND.test(next.sql)) return;
      if (isSourceCommand(next)) yield* readStatements(sourcedScript(next.sql), session, depth + 1);
      else yield { ...next, place: `line ${next.line}${script.path ? ` of ${script.path}` : ''}` };
    }
  }
}

/** The text piece by piece, and then undefined. */
async function* textOf({ path, bytes }: Script): AsyncGenerator<string | undefined> {
  const decoder = new ScriptDecoder(path ?? 'The script');
  for await (const piece of bytes) yield decoder.write(piece);
  yield* [decoder.end(), undefined];
}

async function* fileBytes(path: string): AsyncGenerator<Uint8Array> {
  try {
    yield* createReadStream(path.startsWith('~/') ? join(homedir(), path.slice(2)) : path);
  } catch (error) {
    throw new Error(`Cannot read ${path}: ${describeSystemError(error)}`);
  }
}
