import { isError } from '../../core/errors.js';
import { tokenize } from '../../core/sql/lexer.js';
import { ScriptSplitter, type ScriptStatement } from '../../core/sql/script-splitter.js';
import type { Connection, Host } from '../../host/index.js';
import { describeError } from '../failure.js';
import type { FormatFlags } from '../output/format-flags.js';
import { OutputClosed, tell } from '../output/streams.js';
import {
  isLineCommand,
  isSourceCommand,
  QUIT_COMMAND,
  readStatements,
  sourcedScript,
} from '../query/read-statements.js';
import { StatementRunner } from '../query/statement-runner.js';
import { Completion } from './completion.js';
import { History } from './history.js';
import { LineEditor } from './line-editor.js';

const PROMPT = 'rowhook> ';
const HELP = /^(?:help|\\h|\\\?|\?)\s*;?\s*$/i;
const CONNECT = /^(?:connect|\\r)\s*;?\s*$/i;
const HELP_TEXT = `End a statement with ; or \\G (vertical). A $$ body may hold semicolons.
  source FILE   run a file's statements, up to the first error
  delimiter //  end statements with another mark
  connect       begin again on a new connection
  quit          leave, as Ctrl-D does
  Ctrl-C        cancel the running statement, or forget the one being typed
  Tab           complete the name of a table, a routine or a file
  Up            recall earlier statements that begin with what is typed`;

export interface ShellFlags extends FormatFlags {
  readonly historyFile?: string | undefined;
}

/** `rowhook query` on a terminal. */
export class Shell {
  readonly #host: Host;
  readonly #flags: ShellFlags;
  readonly #history: History;
  readonly #completion: Completion;
  readonly #editor: LineEditor;
  readonly #splitter = new ScriptSplitter((line) => isLineCommand(line) || HELP.test(line) || CONNECT.test(line));
  #runner: StatementRunner;
  /** The lines of the statement that is being typed. */
  #typed = '';
  #running: AbortController | undefined;
  #hasQuit = false;

  constructor(host: Host, connection: Connection, flags: ShellFlags) {
    this.#host = host;
    this.#flags = flags;
    this.#runner = new StatementRunner(connection, flags);
    this.#history = new History(flags.historyFile);
    this.#completion = new Completion(host);
    this.#editor = new LineEditor(
      this.#history,
      (line) => this.#completion.complete(line),
      () => this.#interrupt(),
    );
  }

  async run(signal: AbortSignal): Promise<void> {
    signal.addEventListener('abort', () => {
      this.#running?.abort();
      this.#editor.close();
    });
    const tables = this.#host.loadedTables.length > 0 ? `Loaded ${this.#host.loadedTables.join(', ')}. ` : '';
    tell(`${tables}End a statement with ; and type help for more.`);
    try {
      while (!this.#hasQuit) {
        const line = await this.#editor.read(this.#prompt());
        if (line === undefined) break;
        await this.#take(line);
      }
    } finally {
      this.#editor.close();
    }
  }

  #prompt(): string {
    const { pending } = this.#splitter;
    if (pending === '') return PROMPT;
    const last = tokenize(pending, this.#runner.connection.sqlMode).tokens.at(-2);
    const opening = last?.kind === 'unclosed' ? /^(?:\$|\/\*|.)/.exec(last.value)![0].replace('$', '$$$$') : '-';
    return `${opening}> `.padStart(PROMPT.length);
  }

  #interrupt(): void {
    if (this.#running) this.#running.abort();
    else {
      this.#forgetTyped();
      this.#editor.abandonLine(PROMPT);
    }
  }

  #forgetTyped(): void {
    this.#splitter.clear();
    this.#history.add(this.#typed);
    this.#typed = '';
  }

  async #take(line: string): Promise<void> {
    const splitter = this.#splitter;
    this.#typed += `${line}\n`;
    splitter.push(`${line}\n`);
    this.#running = new AbortController();
    const { signal } = this.#running;
    try {
      for (let next = this.#nextStatement(); next; next = this.#nextStatement()) {
        await this.#obey(next, signal);
      }
      const isCleared = splitter.pending.endsWith('\\c\n') && this.#prompt().endsWith('-> ');
      if (splitter.pending === '' || isCleared) this.#forgetTyped();
    } catch (error) {
      if (error instanceof OutputClosed) throw error;
      this.#report(error);
      this.#forgetTyped();
    } finally {
      this.#running = undefined;
    }
  }

  #nextStatement(): ScriptStatement | undefined {
    return this.#hasQuit ? undefined : this.#splitter.next(this.#runner.connection.sqlMode);
  }

  async #obey(input: ScriptStatement, signal: AbortSignal): Promise<void> {
    if (QUIT_COMMAND.test(input.sql)) this.#hasQuit = true;
    else if (HELP.test(input.sql)) tell(HELP_TEXT);
    else if (CONNECT.test(input.sql)) await this.#reconnect();
    else if (isSourceCommand(input)) await this.#source(input.sql, signal);
    else await this.#execute(input, signal);
  }

  async #source(command: string, signal: AbortSignal): Promise<void> {
    for await (const statement of readStatements(sourcedScript(command), this.#runner.connection)) {
      try {
        await this.#execute(statement, signal);
      } catch (error) {
        if (error instanceof OutputClosed) throw error;
        return this.#report(error, statement.place);
      }
    }
  }

  async #execute(statement: ScriptStatement, signal: AbortSignal): Promise<void> {
    const startedAt = performance.now();
    const { summary, info } = await this.#runner.run(statement, signal);
    tell(`${summary} (${((performance.now() - startedAt) / 1000).toFixed(3)} sec)${info ? `\n${info}` : ''}`, 'dim');
    await this.#runner.printWarnings();
    tell('');
    if (/^USE\b/i.test(statement.sql)) this.#completion.use = statement.sql;
  }

  async #reconnect(): Promise<void> {
    const connection = await this.#host.connect();
    await this.#runner.connection.close();
    this.#runner = new StatementRunner(connection, this.#flags);
    this.#completion.use = undefined;
    tell('Connected, with the default database and no open transaction.');
  }

  #report(error: unknown, place?: string): void {
    tell(describeError(error, place), 'red');
    if (isError(error, 'networkRead', 'connectionKilled')) tell('Type connect for a new connection.');
  }
}
