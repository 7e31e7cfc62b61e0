import type { Account, Budget } from '../../core/budget.js';
import type { SqlError } from '../../core/errors.js';

/** Up to this, a connection's commands count as part of the connection, which `--max-connections` bounds. */
const FREE_BYTES = 256 << 10;

/** Counts a connection's large commands against the host's budget: the one that is arriving, and prepared ones. */
export class HeldCommands {
  readonly #budget: Budget;
  readonly #stop: (reason: SqlError) => void;
  #account: Account | undefined;
  #bytes = 0;

  /** `stop` is called when a statement needs this share. */
  constructor(budget: Budget, stop: (reason: SqlError) => void) {
    this.#budget = budget;
    this.#stop = stop;
  }

  /** Throws error 1041 if the host has no room, and nobody holds more. */
  set(bytes: number): void {
    if (bytes <= FREE_BYTES) {
      this.release();
      return;
    }
    this.#account ??= this.#budget.open((reason) => {
      this.release();
      this.#stop(reason);
    });
    if (bytes > this.#bytes) this.#account.charge(bytes - this.#bytes);
    else this.#account.refund(this.#bytes - bytes);
    this.#bytes = bytes;
  }

  release(): void {
    this.#account?.close();
    this.#account = undefined;
    this.#bytes = 0;
  }
}
