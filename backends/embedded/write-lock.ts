import { sqlError } from '../../core/errors.js';
import { interruptedError } from './duckdb/engine-connection.js';

export const MAX_TIMER_MS = 2 ** 31 - 1;

/** Lets one transaction write at a time, in the order of asking. */
export class WriteLock {
  readonly #waiting: (() => void)[] = [];
  #isHeld = false;

  acquire(timeoutSeconds: number, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return Promise.reject(interruptedError());
    if (!this.#isHeld) {
      this.#isHeld = true;
      return Promise.resolve();
    }
    return new Promise((resolve, reject) => {
      const finish = (error?: Error): void => {
        clearTimeout(timer);
        signal.removeEventListener('abort', onAbort);
        this.#waiting.splice(this.#waiting.indexOf(finish), 1);
        if (error) reject(error);
        else resolve();
      };
      const onAbort = (): void => finish(interruptedError());
      const onTimeout = (): void =>
        finish(sqlError('lockWaitTimeout', 'Lock wait timeout exceeded; try restarting transaction'));
      const timer = setTimeout(onTimeout, Math.min(1000 * timeoutSeconds, MAX_TIMER_MS));
      signal.addEventListener('abort', onAbort);
      this.#waiting.push(finish);
    });
  }

  release(): void {
    if (this.#waiting[0]) this.#waiting[0]();
    else this.#isHeld = false;
  }
}
