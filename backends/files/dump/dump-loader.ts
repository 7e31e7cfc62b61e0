import type { Session } from '../../../core/backend.js';
import { isError, SqlError, sqlError } from '../../../core/errors.js';
import { Lexer } from '../../../core/sql/lexer.js';
import { ScriptSplitter, type ScriptStatement } from '../../../core/sql/script-splitter.js';
import { counted } from '../../../core/wording.js';
import type { InputFile } from '../input/input-file.js';
import { declaredEncoding, readerOf } from '../input/text-file.js';
import { MAX_RECORD_BYTES } from '../input/text-window.js';
import { DEFAULT_DATABASE, type TableLedger } from '../table-ledger.js';
import { shown } from '../wording.js';
import { DumpRunner } from './dump-runner.js';
import { classify, type DumpStatement } from './dump-statement.js';
import { DumpText } from './dump-text.js';

const RUN_IT = 'run the file with rowhook query instead';
/** They hold the dumping server's accounts, statistics and tools. */
const SYSTEM_DATABASES = ['mysql', 'sys', 'performance_schema', 'information_schema'];

/** Runs what `mysqldump` and its like write, on a session of its own. */
export class DumpLoader {
  readonly #file: InputFile;
  readonly #session: Session;
  readonly #ledger: TableLedger;
  readonly #runner: DumpRunner;
  readonly #systemDatabases = new Set<string>();
  readonly #text = new DumpText();
  readonly #leftOut = new Map<string, number>();
  #database = DEFAULT_DATABASE;
  #isUnfinished = false;

  constructor(file: InputFile, session: Session, ledger: TableLedger) {
    this.#file = file;
    this.#session = session;
    this.#ledger = ledger;
    this.#runner = new DumpRunner(session, (message) => file.notice(message));
  }

  async load(): Promise<void> {
    const file = this.#file;
    const splitter = new ScriptSplitter();
    const runReady = async (): Promise<void> => {
      for (let next = splitter.next(this.#session.sqlMode); next; next = splitter.next(this.#session.sqlMode)) {
        await this.#run(next).catch((error: unknown) => Promise.reject(this.#located(error, next.line)));
      }
    };
    const ends = { head: '', tail: '' };
    for await (const chunk of readerOf(file, declaredEncoding(file) ?? 'utf-8')([0, 1])) {
      const raw = chunk.toString('latin1');
      ends.head ||= raw.slice(0, 200);
      ends.tail = (ends.tail + raw.slice(-200)).slice(-200);
      splitter.push(raw);
      await runReady();
      if (splitter.pending.length > MAX_RECORD_BYTES)
        throw file.error(`a statement is over ${MAX_RECORD_BYTES >> 20} MiB`);
    }
    this.#isUnfinished = /^-- (?:MySQL|MariaDB) dump \d/m.test(ends.head) && !ends.tail.includes('-- Dump completed');
    splitter.end();
    await runReady();
    await this.#runner.finish();
    if (this.#systemDatabases.size > 0)
      file.notice(`left out the server's own databases: ${[...this.#systemDatabases].join(', ')}`);
    if (this.#isUnfinished) file.notice("it lacks mysqldump's last line, '-- Dump completed', so it may be cut short");
    const leftOut = [...this.#leftOut].map(([what, count]) => counted(count, what));
    if (leftOut.length > 0) file.notice(`left out ${leftOut.join(', ')}: only tables and views are loaded`);
  }

  async #run({ sql: raw, endedBy }: ScriptStatement): Promise<void> {
    if (endedBy === 'end' && this.#isUnfinished) throw sqlError('syntax', 'the dump is cut short');
    const mode = this.#session.sqlMode;
    // Every version comment counts here, so that a trigger in one is known as such.
    const everyVersion = { ...mode, server: undefined };
    if (this.#systemDatabases.has(this.#database) && isAboutContents(classify(raw, everyVersion))) return;
    const sql = this.#text.decode(raw, mode);
    const statement = classify(sql, everyVersion);
    if (!(await this.#prepare(statement, sql)) || new Lexer(sql, mode).next().kind === 'end') return;
    if (statement.kind === 'set') return this.#runner.set(sql);
    if (!('action' in statement) || !statement.action) return this.#runner.run(sql);
    const { database = this.#database, name } = statement.targets[0]!;
    await this.#runner[statement.action](sql, { database, name });
  }

  /** False for a statement that is not to run. */
  async #prepare(statement: DumpStatement, sql: string): Promise<boolean> {
    switch (statement.kind) {
      case 'define':
      case 'change':
        return this.#prepareTables(statement);
      case 'createDatabase':
        if (SYSTEM_DATABASES.includes(statement.database)) return false;
        await this.#ledger.claimDatabase(statement.database);
        return true;
      case 'use':
        this.#database = statement.database;
        if (SYSTEM_DATABASES.includes(this.#database)) this.#systemDatabases.add(this.#database);
        return !this.#systemDatabases.has(this.#database);
      case 'set':
        return true;
      case 'names':
        if (!declaredEncoding(this.#file)) this.#text.setNames(statement.charset);
        return false;
      case 'leftOut':
        this.#leftOut.set(statement.what, (this.#leftOut.get(statement.what) ?? 0) + 1);
        return false;
      case 'housekeeping':
        return false;
      case 'unknown':
        throw sqlError('notSupported', `${shown(sql)} is no part of a dump; ${RUN_IT}`);
    }
  }

  async #prepareTables({ kind, targets }: Extract<DumpStatement, { targets: unknown }>): Promise<boolean> {
    const states = new Set<string>();
    for (const { database = this.#database, name } of targets) {
      const table = { database, name };
      const state = kind === 'define' ? await this.#ledger.claim(this.#file, table) : this.#ledger.stateOf(table);
      // It could not be undone, and a second load would double the rows.
      if (!state) throw sqlError('notSupported', `it changes the table ${shown(name)} without creating it; ${RUN_IT}`);
      states.add(state);
    }
    if (states.size > 1) throw sqlError('notSupported', 'one DROP names a table that is kept and one that is not');
    return states.has('load');
  }

  #located(error: unknown, line: number): unknown {
    if (!(error instanceof SqlError) || error.message.startsWith('Cannot load ')) {
      return error;
    }
    const hint = isError(error, 'wrongColumnValue', 'invalidText') && /string value/.test(error.message);
    const cause = `at line ${line}, ${error.message}${hint ? '; name the encoding with --encoding' : ''}`;
    return new SqlError(error.code, error.sqlState, this.#file.error(cause).message);
  }
}

function isAboutContents({ kind }: DumpStatement): boolean {
  return kind === 'define' || kind === 'change' || kind === 'leftOut' || kind === 'unknown';
}
