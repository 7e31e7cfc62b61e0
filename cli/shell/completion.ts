import { readdirSync } from 'node:fs';
import type { CompleterResult } from 'node:readline';
import { quoteName } from '../../core/sql/quote.js';
import type { Connection, Host } from '../../host/index.js';

const BUILT_IN_PROCEDURES = ['ANALYSE', 'ADVISE', 'LUA', 'JS'];
const KEYWORDS = [
  ...['SELECT', 'DISTINCT', 'FROM', 'JOIN', 'WHERE', 'GROUP', 'HAVING', 'ORDER', 'LIMIT', 'PROCEDURE', 'PARTITION'],
  ...['CREATE', 'REPLACE', 'AGGREGATE', 'FUNCTION', 'RETURNS', 'LANGUAGE', 'LUA', 'JAVASCRIPT', 'SONAME', 'DROP'],
  ...['INSERT', 'INTO', 'VALUES', 'UPDATE', 'DELETE', 'SHOW', 'ROUTINES', 'TABLES', 'WARNINGS', 'DESCRIBE', 'EXPLAIN'],
];
const BEFORE_TABLE = /\b(?:FROM|JOIN|INTO|UPDATE|TABLE|DESCRIBE)\s+$/i;
const BEFORE_ROUTINE = /\b(?:PROCEDURE|FUNCTION)\s+$/i;
const PLAIN_NAME = /^(?!\d)[\p{L}\d_$]+$/u;
const LAST_WORD = /(?<![\p{L}\d_$`])`?[\p{L}\d_$]*$/u;
const LOOKUP_MILLISECONDS = 2000;

/** Completes names. It asks on a connection of its own, so that the user's warnings and row counts stay. */
export class Completion {
  /** The user's last USE statement. */
  use: string | undefined;
  readonly #host: Host;

  constructor(host: Host) {
    this.#host = host;
  }

  async complete(line: string): Promise<CompleterResult> {
    if (line.trim() === '') return [[`${line}  `], line];
    const path = /^\s*(?:source|\\\.)\s+(.*)$/i.exec(line)?.[1];
    if (path !== undefined) return completePath(path);
    const word = LAST_WORD.exec(line)?.[0] ?? '';
    const typed = word.replace('`', '').toLowerCase();
    const names = await this.#candidates(line.slice(0, line.length - word.length), word);
    const matches = names.filter((name) => name.toLowerCase().startsWith(typed) && !/\p{Cc}/u.test(name));
    const spelt = matches.map((name) => (word.startsWith('`') || !PLAIN_NAME.test(name) ? quoteName(name) : name));
    // The editor would replace the word by what all matches share, even if that is less than the word.
    const sharesWord = spelt.every((name) => name.slice(0, word.length) === spelt[0]!.slice(0, word.length));
    const shown = sharesWord ? spelt : matches.map((name) => word + name.slice(typed.length));
    return [[...new Set(shown)].sort(), word];
  }

  async #candidates(before: string, word: string): Promise<string[]> {
    if (BEFORE_TABLE.test(before)) return this.#names('SHOW TABLES');
    const routines = await this.#names('SHOW ROUTINES');
    if (BEFORE_ROUTINE.test(before)) return [...routines, ...BUILT_IN_PROCEDURES];
    const keywords = /\p{Ll}/u.test(word) ? KEYWORDS.map((keyword) => keyword.toLowerCase()) : KEYWORDS;
    return [...routines, ...(await this.#names('SHOW TABLES')), ...keywords];
  }

  async #names(show: string): Promise<string[]> {
    const options = { signal: AbortSignal.timeout(LOOKUP_MILLISECONDS) };
    let connection: Connection | undefined;
    try {
      connection = await this.#host.connect();
      if (this.use) await connection.query(this.use, options);
      return (await connection.query(show, options)).rows.map(([name]) => String(name));
    } catch {
      // With no database chosen, or no right to look, there is simply nothing to offer.
      return [];
    } finally {
      await connection?.close();
    }
  }
}

function completePath(path: string): CompleterResult {
  const folder = path.slice(0, path.lastIndexOf('/') + 1);
  const start = path.slice(folder.length);
  try {
    const entries = readdirSync(folder || '.', { withFileTypes: true });
    const matches = entries.filter(({ name }) => name.startsWith(start) && !/\p{Cc}/u.test(name));
    return [matches.map((entry) => entry.name + (entry.isDirectory() ? '/' : '')), start];
  } catch {
    return [[], start];
  }
}
