import { sqlError } from '../../core/errors.js';
import type { Caller, Channel, EventListener, Witness } from './channel.js';
import type { ReplyTo, Request } from './messages.js';
import type { RunnerProcess } from './runner-process.js';

/** How long work that nobody wants any more may go on before it is cheaper to replace the runner. */
const WIND_DOWN_MS = 200;
/** A statement that ends this soon has left little in its runner, so that can wait for the next one. */
const BRIEF_MS = 10;
const MAX_TIMER_MS = 2 ** 31 - 1;
/** WebAssembly memory never shrinks, so a runner that has grown past this is replaced. */
const WORN_BYTES = 200 << 20;

// Made once, because an error's stack costs more than the rest of a release.
const ENDED = sqlError('interrupted', 'The statement has ended');

/** The time that routines have taken. Runners that share one piece of work share it too. */
export interface TimeUsed {
  ms: number;
}

export interface LeaseTerms {
  /** The limit for `used`. 0 is none. */
  readonly timeoutMs: number;
  readonly used: TimeUsed;
  /** C code may have damaged a runner in which something failed, and its clean-up may crash or hang. */
  readonly isNative: boolean;
  readonly listener: EventListener;
  giveBack(): void;
}

/** One statement's use of one runner, with the clock that enforces the time limit. */
export class RunnerLease implements Channel {
  readonly #runner: RunnerProcess;
  readonly #terms: LeaseTerms;
  #lastCaller: Caller = { name: '', isTimed: false };
  #isPaused = false;
  #hasFailed = false;
  #ended: Error | undefined;
  #released: Promise<void> | undefined;
  readonly #since = performance.now();
  #clock: { readonly since: number; readonly timer: NodeJS.Timeout; readonly isCharged: boolean } | undefined;
  #lastProgress = performance.now();

  constructor(runner: RunnerProcess, terms: LeaseTerms) {
    this.#runner = runner;
    this.#terms = terms;
    runner.listener = terms.listener;
    runner.onProgress = () => this.#updateClock();
  }

  /** For how long the runner has been held with nothing to do, as when a client does not read. */
  get stalledMs(): number {
    return this.#isPaused || !this.#runner.current ? performance.now() - this.#lastProgress : 0;
  }

  async request<R extends Request>(request: R, caller: Caller, witness?: Witness): Promise<ReplyTo<R>> {
    if (this.#ended) throw this.#ended;
    this.#lastCaller = caller;
    if ('source' in request && 'definition' in request.source)
      this.#runner.prepareFor(request.source.definition.language, caller);
    const reply = this.#runner.send(request, caller, witness);
    this.#updateClock();
    try {
      return (await reply) as ReplyTo<R>;
    } catch (error) {
      this.#hasFailed = true;
      throw error;
    }
  }

  setPaused(isPaused: boolean): void {
    if (this.#ended) return;
    this.#isPaused = isPaused;
    this.#runner.setPaused(isPaused);
    this.#updateClock();
  }

  abort(reason: Error): void {
    if (this.#ended) return;
    this.#ended = reason;
    if (this.#runner.current) this.#runner.kill(reason);
    void this.release();
  }

  release(): Promise<void> {
    this.#released ??= this.#reset();
    return this.#released;
  }

  async #reset(): Promise<void> {
    const runner = this.#runner;
    const { isNative, giveBack } = this.#terms;
    this.#ended ??= ENDED;
    this.#isPaused = false;
    runner.listener = undefined;
    runner.setPaused(false);
    const end = (): void => {
      runner.onProgress = undefined;
      this.#stopClock();
      giveBack();
    };
    if (!isNative && performance.now() - this.#since < BRIEF_MS && runner.putOffReset()) end();
    else if (isNative) await this.#resetNow().then(end);
    else void this.#resetNow().then(end);
  }

  async #resetNow(): Promise<void> {
    const runner = this.#runner;
    const windDown = runner.current && setTimeout(() => runner.kill(), WIND_DOWN_MS);
    const replies = (['reset', 'residentBytes'] as const).map((op) => runner.send({ op }, this.#lastCaller));
    this.#updateClock();
    const isFit = await Promise.all(replies).then(
      ([, residentBytes]) => Number(residentBytes) <= WORN_BYTES && !(this.#terms.isNative && this.#hasFailed),
      () => false,
    );
    clearTimeout(windDown);
    if (!isFit) runner.kill();
  }

  #updateClock(): void {
    this.#lastProgress = performance.now();
    const { timeoutMs, used } = this.#terms;
    // The clock is read at each answer, so that runners that share the limit learn of each other's time.
    this.#stopClock();
    if (!this.#runner.current?.isTimed || this.#isPaused || timeoutMs === 0) return;
    if (used.ms > timeoutMs) this.#timeOut();
    else {
      const timer = setTimeout(() => this.#timeOut(), Math.min(timeoutMs - used.ms, MAX_TIMER_MS));
      this.#clock = { since: this.#lastProgress, timer, isCharged: !this.#runner.current.isTimedByBatch };
    }
  }

  #stopClock(): void {
    if (!this.#clock) return;
    clearTimeout(this.#clock.timer);
    if (this.#clock.isCharged) this.#terms.used.ms += performance.now() - this.#clock.since;
    this.#clock = undefined;
  }

  #timeOut(): void {
    const limit = `--routine-timeout is ${this.#terms.timeoutMs / 1000} s`;
    const { name } = this.#runner.current ?? this.#lastCaller;
    this.#runner.kill(sqlError('timeout', `Routine '${name}' exceeded its time limit and was stopped (${limit})`));
  }
}
