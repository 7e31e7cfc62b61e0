import { SqlError } from '../../core/errors.js';
import { okResult, type Result } from '../../core/result.js';
import type { ScriptStatement } from '../../core/sql/script-splitter.js';
import { counted } from '../../core/wording.js';
import type { Connection } from '../../host/index.js';
import type { FormatFlags } from '../output/format-flags.js';
import { printResult } from '../output/print-result.js';
import { tell } from '../output/streams.js';

const SHOWS_WARNINGS = /^SHOW\s+(?:COUNT\s*\(\s*\*\s*\)\s*)?(?:WARNINGS|ERRORS)\b/i;
const ASKS_ABOUT_LAST_STATEMENT = /\b(?:ROW_COUNT|FOUND_ROWS)\s*\(/i;

export interface StatementOutcome {
  /** Such as `3 rows in set, 1 warning`. A CALL has a line for each of its results. */
  readonly summary: string;
  /** Such as `Rows matched: 2  Changed: 1  Warnings: 0`. */
  readonly info: string;
}

/** Runs statements on one connection. Rows go to standard output, and warnings to standard error. */
export class StatementRunner {
  readonly connection: Connection;
  readonly #flags: FormatFlags;
  #unprintedWarnings = 0;

  constructor(connection: Connection, flags: FormatFlags) {
    this.connection = connection;
    this.#flags = flags;
  }

  /** The statement's warnings wait for `printWarnings` or the next statement, which may need them left alone. */
  async run({ sql, endedBy }: ScriptStatement, signal: AbortSignal): Promise<StatementOutcome> {
    if (this.#unprintedWarnings > 0 && ASKS_ABOUT_LAST_STATEMENT.test(sql)) {
      tell(`Warnings not read, since that would change ROW_COUNT() and FOUND_ROWS(): ${this.#unprintedWarnings}`);
    } else if (!SHOWS_WARNINGS.test(sql)) await this.printWarnings();
    this.#unprintedWarnings = 0;
    try {
      const flags: FormatFlags = endedBy === 'vertical' ? { format: 'vertical' } : this.#flags;
      const summaries: string[] = [];
      let result: Result = okResult();
      for await (result of this.connection.results(sql, { signal })) {
        if (result.kind === 'ok') summaries.push(`Query OK, ${counted(result.affectedRows, 'row')} affected`);
        else summaries.push(`${counted(await printResult(result, flags), 'row')} in set`);
      }
      const summary = summaries.join('\n');
      const warnings = SHOWS_WARNINGS.test(sql) ? 0 : result.warningCount;
      this.#unprintedWarnings = warnings;
      return {
        summary: warnings > 0 ? `${summary}, ${counted(warnings, 'warning')}` : summary,
        info: result.kind === 'ok' ? result.info : '',
      };
    } catch (error) {
      // What a routine printed before it failed helps its author. The connection may be gone, though.
      if (error instanceof SqlError && !signal.aborted) await this.#printList(['Note', 'Warning']).catch(() => {});
      throw error;
    }
  }

  async printWarnings(): Promise<void> {
    const expected = this.#unprintedWarnings;
    this.#unprintedWarnings = 0;
    if (expected === 0) return;
    const printed = await this.#printList(['Note', 'Warning', 'Error']);
    if (printed < expected) tell(`… and ${counted(expected - printed, 'more warning')}`, 'yellow');
  }

  async #printList(levels: readonly unknown[]): Promise<number> {
    const rows = (await this.connection.query('SHOW WARNINGS')).rows.filter(([level]) => levels.includes(level));
    for (const [level, code, message] of rows)
      tell(`${level} ${code}: ${message}`, level === 'Note' ? 'cyan' : 'yellow');
    return rows.length;
  }
}
