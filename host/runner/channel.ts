import type { ReplyTo, Request, RunEvent } from './messages.js';

/** On whose behalf a request is made. */
export interface Caller {
  readonly name: string;
  /** Built-in routines are not: their time grows only with their input. */
  readonly isTimed: boolean;
  /** The limit is for each request, and not for the statement: a rule must last through a dump of any size. */
  readonly isTimedByBatch?: boolean | undefined;
}

/** Follows one request in a runner process. */
export interface Witness {
  /** Gets the request's events, in place of the channel's listener. */
  readonly onEvent: EventListener;
  /** Is told, before the reply, how long the runner took. */
  onServed(ms: number): void;
}

/** One statement's line to a place where routines run. Requests are served in order, and may be sent ahead. */
export interface Channel {
  request<R extends Request>(request: R, caller: Caller, witness?: Witness): Promise<ReplyTo<R>>;
  /** While paused, no events come and the routine's clock stands. */
  setPaused(isPaused: boolean): void;
  /** Fails the open requests, and all later ones, with `reason`. */
  abort(reason: Error): void;
  /** Closes the runs and gives the place back. It never throws. */
  release(): Promise<void>;
}

export type EventListener = (event: RunEvent) => void;
