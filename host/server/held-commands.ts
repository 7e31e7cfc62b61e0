import type { Account, Budget } from '../../core/budget.js';
import type { SqlError } from '../../core/errors.js';

/** Up to this, a connection's commands count as part of the connection, which `--max-connections` bounds. */
const FREE_BYTES = 256 << 10;
/** A large command is there twice: in the chunks that it came in, and in one piece. */
const ARRIVING_COPIES = 2;
/** Decoding a statement, writing its steps and encoding them make about so many more. */
const RUNNING_COPIES = 5;

/** Counts a connection's large commands against the host's budget: the one that is arriving, and prepared ones. */
export class HeldCommands {
  readonly #budget: Budget;
  readonly #stop: (reason: SqlError) => void;
  #account: Account | undefined;
  #bytes = 0;
  #waitingBytes = 0;

  /** `stop` is called when a statement needs this share. */
  constructor(budget: Budget, stop: (reason: SqlError) => void) {
    this.#budget = budget;
    this.#stop = stop;
  }

  /** This and `setRunning` throw error 1041 if the host has no room, and nobody holds more. */
  setWaiting(preparedBytes: number, arrivedBytes: number): void {
    this.#waitingBytes = preparedBytes + ARRIVING_COPIES * arrivedBytes;
    this.#set(this.#waitingBytes);
  }

  /** For a statement that rowhook answers itself. */
  setRunning(length: number): void {
    this.#set(this.#waitingBytes + RUNNING_COPIES * length);
  }

  #set(bytes: number): void {
    if (bytes <= FREE_BYTES) {
      this.release();
      return;
    }
    this.#account ??= this.#budget.open((reason) => {
      this.release();
      this.#stop(reason);
    });
    try {
      if (bytes > this.#bytes) this.#account.charge(bytes - this.#bytes);
      else this.#account.refund(this.#bytes - bytes);
    } catch (error) {
      // An account that has failed refuses all later charges, and the connection may go on.
      this.release();
      throw error;
    }
    this.#bytes = bytes;
  }

  release(): void {
    this.#account?.close();
    this.#account = undefined;
    this.#bytes = 0;
  }
}
