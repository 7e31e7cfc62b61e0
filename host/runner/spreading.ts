import type { Witness } from './channel.js';
import type { ReplyTo, Request, RoutineMessage } from './messages.js';

/** One routine's line to one runner. */
export interface Lane {
  request<R extends Request>(request: R, witness?: Witness): Promise<ReplyTo<R>>;
  setPaused(isPaused: boolean): void;
}

/** Events that no witness asks for are dropped. */
export interface BorrowedLane extends Lane {
  release(): void;
}

/** What a routine needs to share its work between runners. */
export interface Spreading {
  /** One more runner, if a core is free. Its time counts towards the statement's limit. */
  borrow(): BorrowedLane | undefined;
  /** Other statements need the borrowed runners, or their cores. */
  isCrowded(): boolean;
  /** Adds a note or a warning to the statement's. Call it in the order of the rows. */
  pass(message: RoutineMessage): void;
}
