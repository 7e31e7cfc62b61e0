import type { Session } from '../../../core/backend.js';
import type { Batch } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import { isError, type SqlError, sqlError, toSqlError } from '../../../core/errors.js';
import type { OkResult, Result, RowsResult } from '../../../core/result.js';
import { readTokens } from '../../../core/sql/read-tokens.js';
import { type Replacement, replaceSpans } from '../../../core/sql/replace-spans.js';
import type { Runners } from '../../runner/routine-uses.js';
import type { RoutineDirectory } from '../catalog/routine-directory.js';
import { Execution } from '../executor/execution.js';
import type { Rows } from '../executor/rows.js';
import type { RoutineSession } from '../routine-session.js';
import { claim } from './claim.js';
import { type Aftermath, ASKS_ABOUT_LAST } from './claim-aftermath.js';
import type { Claim } from './context.js';

/** For statements that a layer above this one knows. */
type ClaimFirst = (sql: string) => Claim | undefined;

/** Runs one connection's statements that are ours, and remembers what the last one left. */
export class StatementSession implements RoutineSession {
  readonly #session: Session;
  readonly #directory: RoutineDirectory;
  readonly #runners: Runners;
  readonly #claimFirst: ClaimFirst | undefined;
  #aftermath: Aftermath | undefined;
  #lastClaim: { readonly sql: string; readonly claim: Claim } | undefined;
  #running: Execution | undefined;

  constructor(session: Session, directory: RoutineDirectory, runners: Runners, claimFirst?: ClaimFirst) {
    this.#claimFirst = claimFirst;
    this.#session = session;
    this.#directory = directory;
    this.#runners = runners;
  }

  get runningRoutines(): readonly string[] {
    return this.#running?.uses.running ?? [];
  }

  mightClaim(sql: string): boolean {
    return this.#directory.filter.test(sql) || (this.#aftermath !== undefined && ASKS_ABOUT_LAST.test(sql));
  }

  async claims(sql: string): Promise<boolean> {
    const found = this.mightClaim(sql) && (this.#claimFirst?.(sql) ?? (await this.#claim(sql)));
    this.#lastClaim = found ? { sql, claim: found } : undefined;
    return Boolean(found);
  }

  async #claim(sql: string): Promise<Claim | undefined> {
    const account = this.#runners.openAccount();
    try {
      return await claim(sql, this.#directory, this.#session, this.#aftermath, account);
    } finally {
      account.close();
    }
  }

  passed(): void {
    this.#aftermath = undefined;
  }

  /** The server has not seen the statement, so its SHOW WARNINGS would tell of the one before. */
  refused({ code, message }: SqlError): void {
    const warnings = [{ level: 'Error', code, message } as const];
    this.#aftermath = { warnings, rowCount: -1, foundRows: this.#aftermath?.foundRows };
  }

  async run(sql: string, signal: AbortSignal, onRowsRead?: (count: number) => void): Promise<Result> {
    const claimed = await this.#takeClaim(sql);
    // It was ours when it was prepared, and its routines have been dropped since.
    if (!claimed) return this.#session.query(sql);
    const session = this.#session;
    const execution = new Execution({
      session,
      runners: this.#runners,
      signal,
      isDryRun: claimed.isDryRun,
      onRowsRead,
    });
    this.#running = execution;
    const before = claimed.keepsWarnings ? this.#aftermath : undefined;
    const leave = (rowCount: number, foundRows?: number): void => {
      const warnings = before?.warnings ?? execution.warnings;
      const found = claimed.keepsFoundRows ? undefined : foundRows;
      this.#aftermath = { warnings, rowCount, foundRows: found ?? this.#aftermath?.foundRows };
    };
    const fail = async (thrown: unknown): Promise<SqlError> => {
      const error = asStatementError(signal.aborted ? signal.reason : thrown);
      execution.warnings.push({ level: 'Error', code: error.code, message: error.message });
      leave(-1);
      await this.#end(execution);
      return error;
    };
    const deliver = async (outcome: OkResult | Rows): Promise<Result> => {
      if ('columns' in outcome)
        return this.#stream(execution, outcome, (count) => leave(-1, execution.foundRows ?? count), fail, deliver);
      await this.#end(execution);
      leave(outcome.affectedRows);
      return { ...outcome, warningCount: execution.warnings.length };
    };
    try {
      return await deliver(await claimed.run({ execution, directory: this.#directory }));
    } catch (error) {
      throw await fail(error);
    }
  }

  async describe(sql: string): Promise<readonly Column[]> {
    const { tokens } = await readTokens(sql, this.#session.sqlMode);
    const standIns: Replacement[] = [];
    tokens.forEach(({ keyword, start, end }, index) => {
      if (keyword !== '?') return;
      const isCount = [1, 3].some((back) => ['LIMIT', 'OFFSET'].includes(tokens[index - back]?.keyword ?? ''));
      standIns.push({ start, end, text: isCount ? ' 1 ' : ' NULL ' });
    });
    const filled = replaceSpans(sql, standIns);
    const claimed = await this.#takeClaim(filled);
    if (!claimed?.isDescribable) return [];
    const signal = new AbortController().signal;
    const execution = new Execution({ session: this.#session, runners: this.#runners, signal, isDryRun: true });
    try {
      const outcome = await claimed.run({ execution, directory: this.#directory });
      return 'columns' in outcome ? outcome.columns : [];
    } catch (error) {
      // A C function may refuse the NULL that stands in for a parameter, and take the real value.
      if (filled !== sql && isError(error, 'udfInitFailed')) return [];
      throw asStatementError(error);
    } finally {
      await execution.close();
    }
  }

  async #takeClaim(sql: string): Promise<Claim | undefined> {
    if (this.#lastClaim?.sql !== sql) await this.claims(sql);
    const claimed = this.#lastClaim?.claim;
    this.#lastClaim = undefined;
    return claimed;
  }

  #stream(
    execution: Execution,
    rows: Rows,
    onEnd: (count: number) => void,
    fail: (error: unknown) => Promise<SqlError>,
    deliver: (later: OkResult | Rows) => Promise<Result>,
  ): RowsResult {
    let later: OkResult | Rows | undefined;
    const close = (): Promise<void> => this.#end(execution);
    onEnd(0);
    async function* batches(): AsyncGenerator<Batch> {
      let count = 0;
      try {
        for await (const batch of rows.batches) {
          await execution.breathe();
          count += batch.rows;
          if (batch.rows > 0) yield batch;
        }
        execution.signal.throwIfAborted();
        later = await rows.next?.();
      } catch (error) {
        throw await fail(error);
      }
      onEnd(count);
      if (!later) await close();
    }
    return {
      kind: 'rows',
      columns: rows.columns,
      batches: batches(),
      get warningCount() {
        return execution.warnings.length;
      },
      get next() {
        return later && (() => deliver(later!));
      },
      close,
    };
  }

  async #end(execution: Execution): Promise<void> {
    await execution.close();
    if (this.#running === execution) this.#running = undefined;
  }
}

function asStatementError(error: unknown): SqlError {
  const isOverflow = error instanceof RangeError && error.message.includes('call stack');
  return isOverflow ? sqlError('tooDeep', 'The statement is nested too deeply') : toSqlError(error);
}
