import { availableParallelism } from 'node:os';
import { sqlError } from '../../core/errors.js';
import type { RoutineSettings } from '../../procedures/language.js';
import type { Caller, Channel, EventListener } from './channel.js';
import { RunnerLease, type TimeUsed } from './runner-lease.js';
import { RunnerProcess } from './runner-process.js';

/** Quick statements take turns on so many runners of a breed. More would only compete for the cores. */
const SHARED_RUNNERS = Math.max(2, Math.min(availableParallelism(), 16));
/** A runner that one statement has held for this long is not waited for: another is started in its place. */
const LONG_MS = 100;
const CHECK_MS = 25;
/** All but the last runner of a breed retire when they have been idle for this long. */
const RETIRE_AFTER_MS = 10_000;
/** At the limit, a statement that has left its runner unused for this long gives way to a waiting one. */
const STALLED_MS = 3000;
const MAX_WAIT_MS = 60_000;
const STANDBY: Caller = { name: '', isTimed: false };

export interface PoolSettings extends RoutineSettings {
  readonly timeoutMs: number;
  readonly maxRunners: number;
  /** A statement borrows runners while fewer than this are busy. */
  readonly parallelRunners: number;
}

/** Scripts never share a process with C code. `nativeEpoch` rises whenever a library may have been rebuilt. */
type Breed = 'script' | `native ${number}`;

interface Waiter {
  readonly breed: Breed;
  readonly since: number;
  grant(runner: RunnerProcess): void;
  refuse(error: unknown): void;
}

interface IdleRunner {
  readonly runner: RunnerProcess;
  readonly breed: Breed;
  readonly since: number;
}

/** For the metrics. */
export interface PoolFigures {
  readonly busy: number;
  readonly idle: number;
  /** Statements that wait for a runner. */
  readonly waiting: number;
}

export class RunnerPool {
  readonly #settings: PoolSettings;
  readonly #runners = new Map<RunnerProcess, Breed>();
  readonly #leases = new Set<RunnerLease>();
  /** When each runner that is not idle was handed out. */
  readonly #busySince = new Map<RunnerProcess, number>();
  #idle: IdleRunner[] = [];
  readonly #waiters = new Set<Waiter>();
  #nativeEpoch = 0;
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(settings: PoolSettings) {
    this.#settings = settings;
  }

  get figures(): PoolFigures {
    const idle = this.#idle.filter(({ runner }) => runner.isAlive).length;
    return { busy: this.#busySince.size, idle, waiting: this.#waiters.size };
  }

  async lease(isNative: boolean, listener: EventListener, signal: AbortSignal, used: TimeUsed): Promise<Channel> {
    const breed: Breed = isNative ? `native ${this.#nativeEpoch}` : 'script';
    return this.#leaseOf(await this.#acquire(breed, signal), breed, listener, used);
  }

  get canLend(): boolean {
    return this.#settings.parallelRunners > 1;
  }

  /** One more runner for a statement's scripts, if a core is free and nobody waits. */
  lend(used: TimeUsed): Channel | undefined {
    const { parallelRunners, maxRunners } = this.#settings;
    if (this.#isClosed || this.#waiters.size > 0 || this.#busySince.size >= parallelRunners) return undefined;
    this.#idle = this.#idle.filter(({ runner }) => runner.isAlive);
    const runner = this.#takeIdle('script') ?? (this.#aliveCount < maxRunners ? this.#tryStart() : undefined);
    if (!runner) return undefined;
    this.#busySince.set(runner, performance.now());
    return this.#leaseOf(runner, 'script', () => {}, used);
  }

  /** Whether lent runners should come back: statements wait for them, or long ones compete for the cores. */
  get isCrowded(): boolean {
    const { parallelRunners, maxRunners } = this.#settings;
    if (this.#waiters.size > 0 && this.#aliveCount >= maxRunners) return true;
    const now = performance.now();
    return [...this.#busySince.keys()].filter((runner) => this.#isHeldLong(runner, now)).length > parallelRunners;
  }

  #leaseOf(runner: RunnerProcess, breed: Breed, listener: EventListener, used: TimeUsed): Channel {
    const isNative = breed !== 'script';
    runner.setIdle(false);
    const giveBack = (): void => {
      this.#leases.delete(lease);
      this.#busySince.delete(runner);
      if (isNative && breed !== `native ${this.#nativeEpoch}`) runner.kill();
      if (runner.isAlive) {
        runner.setIdle(true);
        this.#idle.push({ runner, breed, since: performance.now() });
      }
      this.#serveWaiters();
    };
    const lease = new RunnerLease(runner, { timeoutMs: this.#settings.timeoutMs, used, isNative, listener, giveBack });
    this.#leases.add(lease);
    return lease;
  }

  /** Later statements load C libraries afresh. */
  forgetLibraries(): void {
    this.#nativeEpoch++;
    for (const { runner, breed } of this.#idle) if (breed !== 'script') runner.kill();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    const reason = sqlError('serverShutdown', 'rowhook is shutting down');
    for (const waiter of this.#waiters) waiter.refuse(reason);
    for (const runner of this.#runners.keys()) runner.kill(reason);
    await Promise.all([...this.#runners.keys()].map((runner) => runner.exited));
  }

  async #acquire(breed: Breed, signal: AbortSignal): Promise<RunnerProcess> {
    if (this.#isClosed) throw sqlError('serverShutdown', 'rowhook is shutting down');
    signal.throwIfAborted();
    let giveUp = (): void => {};
    try {
      return await new Promise((grant, refuse) => {
        const waiter = { breed, since: performance.now(), grant, refuse };
        giveUp = () => {
          this.#waiters.delete(waiter);
          refuse(signal.reason);
        };
        signal.addEventListener('abort', giveUp);
        this.#waiters.add(waiter);
        this.#serveWaiters();
      });
    } finally {
      signal.removeEventListener('abort', giveUp);
    }
  }

  #serveWaiters(): void {
    if (this.#isClosed) return;
    const now = performance.now();
    this.#idle = this.#idle.filter(({ runner }) => runner.isAlive);
    const serve = (waiter: Waiter, find: () => RunnerProcess | undefined): void => {
      try {
        const runner = find();
        if (!runner) return;
        this.#busySince.set(runner, now);
        waiter.grant(runner);
      } catch (error) {
        waiter.refuse(error);
      }
      this.#waiters.delete(waiter);
    };
    for (const waiter of this.#waiters) serve(waiter, () => this.#takeIdle(waiter.breed));
    // New runners go to the latest statements, which then need not queue behind a crowd of slow ones.
    for (const waiter of [...this.#waiters].reverse()) serve(waiter, () => this.#startFor(waiter, now));
    const mayNeedStandby = this.#startStandby(now);

    const spare = this.#idle.filter(
      ({ breed }, index) => this.#idle.findLastIndex((idle) => idle.breed === breed) > index,
    );
    for (const { runner, since } of spare) if (now - since >= RETIRE_AFTER_MS) runner.kill();
    this.#idle = this.#idle.filter(({ runner }) => runner.isAlive);
    clearTimeout(this.#timer);
    if (this.#waiters.size > 0 || mayNeedStandby) this.#timer = setTimeout(() => this.#serveWaiters(), CHECK_MS);
    else if (spare.length > 0) this.#timer = setTimeout(() => this.#serveWaiters(), RETIRE_AFTER_MS / 4).unref();
  }

  /** The one that was used last, so that its code is warm and the others can retire. */
  #takeIdle(breed: Breed): RunnerProcess | undefined {
    const index = this.#idle.findLastIndex((idle) => idle.breed === breed);
    return index < 0 ? undefined : this.#idle.splice(index, 1)[0]!.runner;
  }

  #startFor({ breed, since }: Waiter, now: number): RunnerProcess | undefined {
    const { maxRunners } = this.#settings;
    const quick = this.#busy(breed).filter((runner) => !this.#isHeldLong(runner, now));
    if (quick.length >= SHARED_RUNNERS) return undefined;
    if (this.#aliveCount >= maxRunners) {
      if (this.#idle.length === 0) {
        this.#evictStalled();
        if (now - since < MAX_WAIT_MS) return undefined;
        throw sqlError('outOfResources', `All ${maxRunners} runners stayed busy for ${MAX_WAIT_MS / 1000} s`);
      }
      this.#idle.shift()!.runner.kill();
    }
    return this.#start(breed);
  }

  /**
   * When several statements hold all script runners for long, one more is made ready, so that a quick call need not
   * wait for a process to start. True if that may be due soon.
   */
  #startStandby(now: number): boolean {
    if (this.#busySince.size < 2 || this.#idle.some(({ breed }) => breed === 'script')) return false;
    const busy = this.#busy('script');
    if (busy.length < 2 || this.#aliveCount >= this.#settings.maxRunners) return false;
    if (!busy.every((runner) => this.#isHeldLong(runner, now))) return true;
    const runner = this.#tryStart();
    if (!runner) return false;
    for (const language of busy.flatMap(({ languages }) => [...languages])) runner.prepareFor(language, STANDBY);
    runner.setIdle(true);
    this.#idle.push({ runner, breed: 'script', since: now });
    return false;
  }

  /** For a runner that nobody needs. A statement that does need one will try again, and get the error. */
  #tryStart(): RunnerProcess | undefined {
    try {
      return this.#start('script');
    } catch {
      return undefined;
    }
  }

  get #aliveCount(): number {
    return [...this.#runners.keys()].filter((runner) => runner.isAlive).length;
  }

  #busy(breed: Breed): RunnerProcess[] {
    return [...this.#busySince.keys()].filter((runner) => runner.isAlive && this.#runners.get(runner) === breed);
  }

  /** The time of its start does not count, or starting runners on busy cores would call for ever more of them. */
  #isHeldLong(runner: RunnerProcess, now: number): boolean {
    return now - Math.max(this.#busySince.get(runner) ?? now, runner.readyAt) >= LONG_MS;
  }

  #start(breed: Breed): RunnerProcess {
    const runner = new RunnerProcess(this.#settings);
    this.#runners.set(runner, breed);
    void runner.exited.then(() => this.#runners.delete(runner));
    return runner;
  }

  #evictStalled(): void {
    const [longest] = [...this.#leases].sort((a, b) => b.stalledMs - a.stalledMs);
    if (!longest || longest.stalledMs < STALLED_MS) return;
    this.#leases.delete(longest);
    longest.abort(
      sqlError('outOfResources', 'The statement was stalled, and others needed its runner (--max-runners)'),
    );
  }
}
