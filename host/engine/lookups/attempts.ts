// An attempt is the user's statement with lookups in it. It gives the right result, or it fails whole at a missing key.
import { isError, notSupported, SqlError, sqlError } from '../../../core/errors.js';
import { type OkResult, readAll } from '../../../core/result.js';
import { mayBeMiss } from '../../../planner/lookup/misses.js';
import type { Plan, Sql, Trace } from '../../../planner/plan/plan.js';
import type { Execution } from '../executor/execution.js';
import type { Rows } from '../executor/rows.js';
import { isFailure } from './answer.js';
import { isFatal } from './ask-types.js';
import type { Collector } from './collector.js';
import type { Writer } from './site-keys.js';
import type { Substitution } from './substitution.js';

const MAX_ATTEMPTS = 12;
const COLLATION_MIXES = [1267, 1270, 1271];
/** MySQL warns of `:=` in an expression. */
const DEPRECATED = 1287;
const NOT_UNDONE = 1196;

type Outcome = OkResult | Rows;
type AttemptUse = 'attempt' | 'watchedAttempt';
const MISSED = Symbol('missed');

export class Attempts {
  /**
   * Only a prepared statement sends all digits of a FLOAT. Others go as text, since MariaDB gets some prepared ones wrong:
   * it loses an outer column in `HAVING (SELECT …)`, and a NULL of ROLLUP where text is converted.
   */
  needsFloats = false;
  readonly #execution: Execution;
  readonly #plan: Plan;
  readonly #substitution: Substitution;
  readonly #collector: Collector;
  #hasPinnedClock = false;
  /** False where variables are ruled out: MySQL updates no view in a statement that assigns one. */
  #canWatch = true;
  #lastError: unknown;

  constructor(execution: Execution, plan: Plan, substitution: Substitution, collector: Collector) {
    this.#execution = execution;
    this.#plan = plan;
    this.#substitution = substitution;
    this.#collector = collector;
  }

  /** Makes NOW() the same in all runs of the statement. */
  async pinClock(): Promise<void> {
    if (this.#hasPinnedClock) return;
    this.#hasPinnedClock = true;
    const execution = this.#execution;
    const read = (): Promise<string> => execution.constant('CAST(@@timestamp AS DECIMAL(20, 6))');
    // A clock that stands still between two statements is one that the client has set.
    const [first, second] = [await read(), await read()];
    if (first === second) return;
    await execution.command(`SET timestamp = ${Number(second).toFixed(6)}`).then(
      () => execution.atEnd(() => execution.command('SET timestamp = DEFAULT')),
      // With `secure_timestamp` the clock runs on, and a key that depends on it may miss.
      (error: unknown) => (isError(error, 'privilegeNeeded', 'preventedByOption') ? undefined : Promise.reject(error)),
    );
  }

  /** `write` gives the statement. Without lookups its rows are streamed, and with them they are held until it has ended. */
  async run(write: (writer: Writer, statement: Sql) => string): Promise<Outcome> {
    const plan = this.#plan;
    const collector = this.#collector;
    const { session } = this.#execution;
    if (this.#substitution.lookups.size === 0)
      return (await this.#attempt('attempt', (w) => write(w, plan.statement))) as Outcome;
    const canUndo = await this.#canUndo();
    const statement = canUndo ? plan.statement : (plan.write!.buffered ?? plan.statement);
    const attempt = (use: AttemptUse): Promise<Outcome | typeof MISSED> =>
      this.#attempt(this.#canWatch ? use : 'attempt', (writer) => write(writer, statement));
    const traces = plan.traces.filter(({ isRehearsal }) => canUndo || !isRehearsal);
    if (traces.length === 0)
      throw notSupported(
        'calls on the rows that a statement changes in a table without transactions',
        'use InnoDB, or join a table of the results',
      );
    const isOnlyAttempt = !canUndo && !plan.write!.buffered;
    // In a transaction all runs read one snapshot, and the rows that a rehearsal has locked stay locked.
    const isHeld = plan.effect === 'write' ? canUndo : plan.effect === 'read' && session.flavor !== 'embedded';
    const held = <T>(isRepeatable: boolean, work: () => Promise<T>): Promise<T> =>
      isHeld ? session.atomically(() => this.#enterEngine().then(work), { isRepeatable }) : work();
    const needsTrace = collector.isIncomplete || isOnlyAttempt;
    const tryFirst = async (): Promise<Outcome | typeof MISSED> => {
      if (needsTrace) await collector.trace(traces[0]!, 'trace');
      return attempt(isOnlyAttempt || collector.firstFailure ? 'watchedAttempt' : 'attempt');
    };
    const first = await (needsTrace ? held(plan.effect === 'read', tryFirst) : tryFirst());
    if (first !== MISSED) return first;
    if (isOnlyAttempt)
      throw sqlError(
        'tableChanged',
        'The arguments of a call changed while the statement ran. Its earlier rows are written',
      );
    return held(true, () => this.#retry(traces, attempt));
  }

  async #retry(
    traces: readonly Trace[],
    attempt: (use: AttemptUse) => Promise<Outcome | typeof MISSED>,
  ): Promise<Outcome> {
    const collector = this.#collector;
    await this.pinClock();
    for (let count = 0, traced = 0; count < MAX_ATTEMPTS; count++) {
      let isPlain = true;
      if (!this.#canWatch && count > 0 && collector.firstFailure) throw collector.firstFailure;
      if (collector.canGuessMore) await collector.guessMore();
      else {
        const form = traces[Math.min(traced, traces.length - 1)]!;
        // Variables in a statement keep the optimizer from some plans, so the plain attempt gets a second chance.
        isPlain = (await collector.trace(form, traced < 2 ? 'trace' : 'lockingTrace')) && traced === 0;
        traced++;
      }
      const outcome = await attempt(isPlain && !collector.firstFailure ? 'attempt' : 'watchedAttempt');
      if (outcome !== MISSED) return outcome;
    }
    const wayRound = 'use REPEATABLE READ for rows that keep changing, or keep the values in a table first';
    throw Object.assign(notSupported(`calls whose arguments are others in each of ${MAX_ATTEMPTS} runs`, wayRound), {
      cause: this.#lastError,
    });
  }

  /** A rollback to a savepoint frees all locks and the snapshot of an engine that the transaction had not used before it. */
  async #enterEngine(): Promise<void> {
    const [table] = this.#plan.write?.tables ?? [];
    if (table === undefined || this.#execution.session.flavor === 'embedded') return;
    await this.#execution.constant(`0 FROM ${table}`).catch((error: unknown) => {
      if (isFatal(error)) throw error;
    });
  }

  async #canUndo(): Promise<boolean> {
    for (const table of new Set(this.#plan.write?.tables))
      if (!(await this.#execution.session.canRollBack(table))) return false;
    return true;
  }

  async #attempt(use: AttemptUse, write: (writer: Writer) => string): Promise<Outcome | typeof MISSED> {
    const execution = this.#execution;
    const substitution = this.#substitution;
    const sql = await substitution.prepare(use, write);
    try {
      const outcome = await execution.run(sql, { isUnprepared: substitution.lookups.size > 0 && !this.needsFloats });
      if (substitution.lookups.size === 0 && !this.#plan.countsFoundRows) return outcome;
      const held = await this.#hold(outcome);
      if (this.#plan.countsFoundRows) execution.foundRows = Number(await execution.constant('FOUND_ROWS()'));
      if (substitution.assignsVariables && !this.#plan.state.some((name) => name.startsWith('@')))
        execution.dropWarnings(({ code, message }) => code === DEPRECATED && message.includes('SET variable='));
      return held;
    } catch (error) {
      // Where the column's collation tells case apart, the firm one might win and ignore it.
      const isMix =
        error instanceof SqlError &&
        COLLATION_MIXES.includes(error.code) &&
        !/_(?:bin|cs),IMPLICIT/.test(error.message);
      if (isMix && substitution.stopYielding()) return this.#attempt(use, write);
      if (use === 'watchedAttempt' && isError(error, 'notUpdatable')) {
        this.#canWatch = false;
        return this.#attempt('attempt', write);
      }
      if (!mayBeMiss(error) || substitution.lookups.size === 0) throw error;
      this.#lastError = error;
      await this.#checkUndone();
      if (use === 'watchedAttempt') await this.#heedMiss(error);
      return MISSED;
    }
  }

  /** Reads all results, so that the client gets nothing of an attempt that fails. */
  async #hold(outcome: Outcome): Promise<Outcome> {
    if ('kind' in outcome) return outcome;
    const batches = await this.#execution.keep(outcome);
    const later = await outcome.next?.();
    const held = later && (await this.#hold(later));
    return { ...outcome, batches, next: async () => held };
  }

  async #heedMiss(error: unknown): Promise<void> {
    const misses = await this.#substitution.misses();
    const [miss] = misses;
    if (!miss) throw sqlError('expressionOutOfRange', withoutLookup((error as SqlError).message), error);
    const answer = miss[0].known.answers.get(miss[1]);
    if (isFailure(answer)) throw answer;
    if (!miss[0].keys.hasPayload) await this.#collector.learn([miss], false);
  }

  /** A trigger may have written to a table without transactions, and would do so again. */
  async #checkUndone(): Promise<void> {
    const { session } = this.#execution;
    if (this.#plan.effect !== 'write' || session.flavor === 'embedded') return;
    const warnings = await readAll(await session.query('SHOW WARNINGS'));
    if (warnings.some(([, code]) => Number(code) === NOT_UNDONE))
      throw sqlError(
        'tableChanged',
        'The statement must run again, but has changed a table without transactions. Those changes stay',
      );
  }
}

/** The message of an overflow quotes the expression, which now has keys and answers in it. */
function withoutLookup(message: string): string {
  return `${message.slice(0, message.indexOf(" in '"))} in an expression with a call`;
}
