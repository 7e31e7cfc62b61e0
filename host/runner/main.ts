// The entry point of a runner process: it serves the host's requests, one after the other, until the host goes.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { RoutineSettings } from '../../procedures/language.js';
import { readFrameSync, writeFrameSync } from './frames.js';
import { MESSAGE_FD, type Request, type RunnerMessage } from './messages.js';
import { packError } from './packed-error.js';
import { RoutineLoader } from './routine-loader.js';
import { RoutineServer } from './routine-server.js';
import type { WatchdogOrders } from './watchdog.js';

export interface RunnerOrders extends WatchdogOrders {
  readonly settings: RoutineSettings;
}

const orders: RunnerOrders = JSON.parse(process.argv[2]!);
// The worker also keeps the event loop alive while an engine is compiled. With an empty loop, Node blocks until V8's
// background tasks are done, and one of those may be waiting for this thread to collect garbage.
new Worker(new URL('./watchdog.js', import.meta.url), { workerData: orders, execArgv: [] });

let held: RunnerMessage[] = [];

/** The last rows of a request travel with its answer, so that the host knows that the runner wants its next one. */
function send(message: RunnerMessage): void {
  const isHeld = message.type === 'rows';
  const messages = isHeld ? held : [...held, message];
  held = isHeld ? [message] : [];
  if (messages.length > 0) writeFrameSync(MESSAGE_FD, messages);
}

const server = new RoutineServer(new RoutineLoader(orders.settings), send);

for (let request = readFrameSync<Request>(MESSAGE_FD); request; request = readFrameSync<Request>(MESSAGE_FD)) {
  try {
    send({ type: 'reply', value: await server.serve(request) });
  } catch (error) {
    send({ type: 'failure', ...packError(error) });
  }
  // Reading blocks the event loop, so the engine's housekeeping gets its turn here.
  if (request.op === 'reset') await nextTurn();
}
process.exit(0);
