import type { Account } from '../../core/budget.js';
import { errorCode, sqlError, type Warning } from '../../core/errors.js';
import type { Channel, EventListener } from './channel.js';
import { LocalChannel } from './local-channel.js';
import type { ReplyTo, Request } from './messages.js';
import type { RoutineHandle } from './routine-handle.js';
import type { RoutineLoader } from './routine-loader.js';
import type { RunnerPool } from './runner-pool.js';

/** A finished use of a routine, for the metrics. */
export interface RoutineUse {
  readonly name: string;
  readonly rows: number;
  readonly seconds: number;
  readonly failed: boolean;
}

/** What a connection's statements draw on: the places where routines run, and the host's budget. */
export interface Runners {
  readonly pool: RunnerPool;
  readonly localLoader: RoutineLoader;
  report(use: RoutineUse): void;
  /** For one statement, which is aborted if another one needs its share. Close it when the statement ends. */
  openAccount(): Account;
}

/** One use of one routine. */
export interface Use {
  readonly run: number;
  /** The rows that it was given. */
  rows: number;
  request<R extends Request>(request: R): Promise<ReplyTo<R>>;
  setPaused(isPaused: boolean): void;
  /** Lets the run be freed before the statement ends. */
  end(): void;
}

/** The routines that one statement uses, and the runners that it holds for them. */
export class RoutineUses {
  readonly #runners: Runners;
  readonly #signal: AbortSignal;
  readonly #warn: (warning: Warning) => void;
  readonly #channels: Promise<Channel>[] = [];
  readonly #shared = new Map<RoutineHandle['placement'], Promise<Channel>>();
  readonly #open = new Map<Use, RoutineHandle>();
  readonly #ended: Use[] = [];
  readonly #background: Promise<void>[] = [];
  #runs = 0;
  #isReleased = false;

  constructor(runners: Runners, signal: AbortSignal, warn: (warning: Warning) => void) {
    this.#runners = runners;
    this.#signal = signal;
    this.#warn = warn;
  }

  get running(): string[] {
    return [...new Set([...this.#open.values()].map((routine) => routine.name))];
  }

  /** For a function. Its answers are as large as its requests, so a statement's functions can share a runner. */
  async begin(routine: RoutineHandle): Promise<Use> {
    // Batches that were read ahead may ask after the statement has ended.
    if (this.#isReleased) throw sqlError('interrupted', 'The statement has ended');
    // A statement's last runs are closed when its runner is reset. A failure here shows in the next request.
    for (const use of this.#ended.splice(0)) use.request({ op: 'close', run: use.run }).catch(ignore);
    const channel = this.#shared.get(routine.placement) ?? this.#connect(routine);
    this.#shared.set(routine.placement, channel);
    return this.#use(routine, await channel, false);
  }

  /** For a procedure, whose runner stands still whenever its reader is behind. */
  async beginAlone(routine: RoutineHandle, listener: EventListener): Promise<Use> {
    return this.#use(routine, await this.#connect(routine, listener), true);
  }

  awaitAtEnd(work: Promise<void>): void {
    this.#background.push(work);
  }

  abort(reason: Error): void {
    for (const channel of this.#channels) channel.then((open) => open.abort(reason), ignore);
  }

  async release(): Promise<void> {
    this.#isReleased = true;
    for (const use of this.#open.keys()) use.end();
    await Promise.all(this.#channels.map((channel) => channel.then((open) => open.release(), ignore)));
  }

  /** Resolves when nothing of the statement is at work any more. */
  async settled(): Promise<void> {
    await Promise.all(this.#background);
  }

  #connect({ placement }: RoutineHandle, onOutput?: EventListener): Promise<Channel> {
    const listener: EventListener = (event) => {
      if (event.type !== 'message') onOutput?.(event);
      else this.#warn({ level: event.level, code: errorCode('routineWarning'), message: event.text });
    };
    const { pool, localLoader } = this.#runners;
    const channel =
      placement === 'host'
        ? Promise.resolve(new LocalChannel(localLoader, listener))
        : pool.lease(placement === 'native', listener, this.#signal);
    this.#channels.push(channel);
    return channel;
  }

  #use(routine: RoutineHandle, channel: Channel, isAlone: boolean): Use {
    const since = performance.now();
    let failed = false;
    const use: Use = {
      run: this.#runs++,
      rows: 0,
      async request(request) {
        try {
          return await channel.request(request, routine);
        } catch (error) {
          failed = true;
          throw error;
        }
      },
      setPaused: (isPaused) => channel.setPaused(isPaused),
      end: () => {
        if (!this.#open.delete(use)) return;
        if (isAlone) void channel.release();
        else this.#ended.push(use);
        this.#runners.report({
          name: routine.name,
          rows: use.rows,
          seconds: (performance.now() - since) / 1000,
          failed,
        });
      },
    };
    this.#open.set(use, routine);
    return use;
  }
}

function ignore(): void {}
