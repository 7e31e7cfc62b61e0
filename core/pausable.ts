import { setImmediate as nextTurn } from 'node:timers/promises';

const TURN_MS = 5;

/** Work that yields wherever it could be paused, about once a millisecond. */
export type Pausable<T> = Generator<void, T, void>;

export function runAtOnce<T>(work: Pausable<T>): T {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** Lets other connections be served in between. Work that never yields costs no turn of the event loop. */
export async function runInTurns<T>(work: Pausable<T>): Promise<T> {
  // The caller may have used up this turn already.
  for (let until = 0; ; ) {
    const step = work.next();
    if (step.done) return step.value;
    if (performance.now() < until) continue;
    await nextTurn();
    until = performance.now() + TURN_MS;
  }
}
