import { constants } from 'node:os';
import { QuietExit } from './failure.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** Work that cannot stop, such as a write that nobody reads, gets this long. */
const GRACE_MILLISECONDS = 3000;

/** Turns Ctrl-C and SIGTERM into an abort, and then into the shell's status for them. A second one kills at once. */
export async function interruptibly<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  let received: NodeJS.Signals | undefined;
  const stopListening = (): void => {
    for (const name of SIGNALS) process.off(name, abort);
  };
  const abort = (name: NodeJS.Signals): void => {
    received = name;
    stopListening();
    controller.abort();
    setTimeout(() => process.kill(process.pid, name), GRACE_MILLISECONDS).unref();
  };
  for (const name of SIGNALS) process.on(name, abort);
  try {
    const outcome = await work(controller.signal);
    controller.signal.throwIfAborted();
    return outcome;
  } catch (error) {
    throw received ? new QuietExit(128 + constants.signals[received]) : error;
  } finally {
    stopListening();
  }
}
