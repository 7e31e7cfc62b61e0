// The entry point of a runner process: it serves the host's requests, one after the other, until the host goes.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { RoutineSettings } from '../../procedures/language.js';
import { FrameReader, writeFrameSync } from './frames.js';
import {
  MESSAGE_FD,
  type Request,
  type RequestFrame,
  type RoutineSource,
  type RunEvent,
  type RunnerMessage,
} from './messages.js';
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

function flush(): void {
  if (held.length > 0) writeFrameSync(MESSAGE_FD, held);
  held = [];
}

/** The last rows of a request travel with its answer, so that the host knows that the runner wants its next one. */
function sendEvent(event: RunEvent): void {
  if (event.type === 'rows') flush();
  held.push(event);
  if (event.type !== 'rows') flush();
}

const server = new RoutineServer(new RoutineLoader(orders.settings), sendEvent);
const sources = new Map<string, RoutineSource>();

function withSource(request: RequestFrame['requests'][number]): Request {
  if (!('source' in request)) return request;
  const source = typeof request.source === 'string' ? sources.get(request.source)! : request.source;
  if ('key' in source) sources.set(source.key, source);
  return { ...request, source } as Request;
}

async function answer(request: Request): Promise<RunnerMessage> {
  const since = performance.now();
  try {
    return { type: 'reply', value: await server.serve(request), ms: performance.now() - since };
  } catch (error) {
    return { type: 'failure', ...packError(error) };
  }
}

const reader = new FrameReader<RequestFrame>(MESSAGE_FD);
for (let frame = reader.read(); frame; frame = reader.read()) {
  if (frame.forgetsSources) sources.clear();
  const requests = frame.requests.map(withSource);
  for (const request of requests) {
    const message = await answer(request);
    held.push(message);
  }
  flush();
  // Reading blocks the event loop, so the engine's housekeeping gets its turn here.
  if (requests.some(({ op }) => op === 'residentBytes')) await nextTurn();
}
process.exit(0);
