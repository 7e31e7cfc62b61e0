import type { Account } from '../../core/budget.js';
import { errorCode, sqlError, type Warning } from '../../core/errors.js';
import type { Channel, EventListener, Witness } from './channel.js';
import { LocalChannel } from './local-channel.js';
import { MessageLimit } from './message-limit.js';
import type { ReplyTo, Request, RoutineMessage } from './messages.js';
import type { RoutineHandle } from './routine-handle.js';
import type { RoutineLoader } from './routine-loader.js';
import type { TimeUsed } from './runner-lease.js';
import type { RunnerPool } from './runner-pool.js';
import { SpreadFunction } from './spread-function.js';
import type { Lane, Spreading } from './spreading.js';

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
export interface Use extends Lane {
  readonly run: number;
  /** The rows that it was given. */
  rows: number;
  /** Undefined if the routine must stay in one runner. */
  readonly spreading: Spreading | undefined;
  /** Lets the run be freed before the statement ends. */
  end(): void;
}

interface Connection {
  readonly channel: Promise<Channel>;
  readonly used: TimeUsed;
  readonly messages: MessageLimit;
}

interface Calls {
  count: number;
  readonly uses: Map<string, Promise<Use>>;
}

/** The routines that one statement uses, and the runners that it holds for them. */
export class RoutineUses {
  readonly #runners: Runners;
  readonly #signal: AbortSignal;
  readonly #warn: (warning: Warning) => void;
  readonly #channels = new Set<Promise<Channel>>();
  readonly #shared = new Map<RoutineHandle['placement'], Connection>();
  readonly #open = new Map<Use, RoutineHandle>();
  readonly #calls = new Map<RoutineHandle, Calls>();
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
    const connection = this.#shared.get(routine.placement) ?? this.#connect(routine);
    this.#shared.set(routine.placement, connection);
    return this.#use(routine, connection, false);
  }

  /** Counts the places at which the statement calls the routine. */
  countCall(routine: RoutineHandle): number {
    return ++this.#callsOf(routine).count;
  }

  /** The use that all calls with this key share until the statement ends. */
  shared(routine: RoutineHandle, key: string, begin: () => Promise<Use>): Promise<Use> {
    const { uses } = this.#callsOf(routine);
    if (!uses.has(key)) uses.set(key, begin());
    return uses.get(key)!;
  }

  /** For a procedure, whose runner stands still whenever its reader is behind. */
  async beginAlone(routine: RoutineHandle, listener: EventListener): Promise<Use> {
    return this.#use(routine, this.#connect(routine, listener), true);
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
    await Promise.all([...this.#channels].map((channel) => channel.then((open) => open.release(), ignore)));
  }

  /** Resolves when nothing of the statement is at work any more. */
  async settled(): Promise<void> {
    await Promise.all(this.#background);
  }

  #callsOf(routine: RoutineHandle): Calls {
    if (!this.#calls.has(routine)) this.#calls.set(routine, { count: 0, uses: new Map() });
    return this.#calls.get(routine)!;
  }

  #connect({ placement }: RoutineHandle, onOutput?: EventListener): Connection {
    const warn = ({ level, text }: RoutineMessage): void =>
      this.#warn({ level, code: errorCode('routineWarning'), message: text });
    const messages = new MessageLimit(warn);
    const listener: EventListener = (event) => (event.type === 'message' ? messages.pass(event) : onOutput?.(event));
    const { pool, localLoader } = this.#runners;
    const used = { ms: 0 };
    const channel =
      placement === 'host'
        ? Promise.resolve(new LocalChannel(localLoader, listener))
        : pool.lease(placement === 'native', listener, this.#signal, used);
    this.#channels.add(channel);
    return { channel, used, messages };
  }

  #spreading(routine: RoutineHandle, { used, messages }: Connection): Spreading | undefined {
    const { pool } = this.#runners;
    if (routine.placement !== 'script' || !pool.canLend) return undefined;
    return {
      borrow: () => {
        const channel = this.#isReleased || this.#signal.aborted ? undefined : pool.lend(used);
        if (!channel) return undefined;
        const held = Promise.resolve(channel);
        this.#channels.add(held);
        const release = (): void => {
          this.#channels.delete(held);
          void channel.release();
        };
        return { ...laneOf(channel, routine), release };
      },
      isCrowded: () => pool.isCrowded,
      pass: (message) => messages.pass(message),
    };
  }

  async #use(routine: RoutineHandle, connection: Connection, isAlone: boolean): Promise<Use> {
    const channel = await connection.channel;
    const lane = laneOf(channel, routine);
    const spreading = this.#spreading(routine, connection);
    const since = performance.now();
    let failed = false;
    let spread: SpreadFunction | undefined;
    const send = (request: Request, witness?: Witness): Promise<unknown> => {
      if (spread && (request.op === 'call' || request.op === 'callEach')) return spread.call(request);
      if (request.op === 'startFunction' && spreading && routine.deterministic && routine.kind === 'function') {
        spread = new SpreadFunction(lane, request, spreading);
      }
      return lane.request(request, witness);
    };
    const use: Use = {
      run: this.#runs++,
      rows: 0,
      spreading,
      async request<R extends Request>(request: R, witness?: Witness) {
        try {
          return (await send(request, witness)) as ReplyTo<R>;
        } catch (error) {
          failed = true;
          throw error;
        }
      },
      setPaused: lane.setPaused,
      end: () => {
        if (!this.#open.delete(use)) return;
        spread?.end();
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

function laneOf(channel: Channel, routine: RoutineHandle): Lane {
  return {
    request: (request, witness) => channel.request(request, routine, witness),
    setPaused: (isPaused) => channel.setPaused(isPaused),
  };
}

function ignore(): void {}
