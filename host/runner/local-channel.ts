import { messageOf, SqlError, sqlError } from '../../core/errors.js';
import type { Caller, Channel, EventListener } from './channel.js';
import type { ReplyTo, Request } from './messages.js';
import type { RoutineLoader } from './routine-loader.js';
import { RoutineServer } from './routine-server.js';

/** Runs routines in the host itself: those that the library's user registered, whose closures cannot travel. */
export class LocalChannel implements Channel {
  readonly #server: RoutineServer;
  #last: Promise<unknown> = Promise.resolve();
  #resume: (() => void) | undefined;
  #resumed: Promise<void> | undefined;
  #abortReason: Error | undefined;

  constructor(loader: RoutineLoader, listener: EventListener) {
    this.#server = new RoutineServer(loader, listener);
  }

  request<R extends Request>(request: R, caller: Caller): Promise<ReplyTo<R>> {
    const reply = this.#last.then(async () => {
      await this.#resumed;
      if (this.#abortReason) throw this.#abortReason;
      try {
        return (await this.#server.serve(request)) as ReplyTo<R>;
      } catch (error) {
        throw error instanceof SqlError
          ? error
          : sqlError('routineFailed', `'${caller.name}': ${messageOf(error)}`, error);
      }
    });
    this.#last = reply.catch(() => {});
    return reply;
  }

  setPaused(isPaused: boolean): void {
    if (isPaused) {
      this.#resumed ??= new Promise((resolve) => {
        this.#resume = resolve;
      });
    } else {
      this.#resume?.();
      this.#resumed = undefined;
    }
  }

  abort(reason: Error): void {
    this.#abortReason ??= reason;
    this.setPaused(false);
  }

  async release(): Promise<void> {
    this.abort(sqlError('interrupted', 'The statement has ended'));
    await this.#last;
    await this.#server.serve({ op: 'reset' }).catch(() => {});
  }
}
