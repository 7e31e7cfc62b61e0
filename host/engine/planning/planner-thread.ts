import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { sqlError } from '../../../core/errors.js';
import type { PlanReply, PlanRequest } from './messages.js';

/** Its heap goes back to the system only when it ends. */
const IDLE_MS = 2000;

/** Plans one statement at a time. The thread starts when it is needed. */
export class PlannerThread {
  #worker: Worker | undefined;
  #idleTimer: NodeJS.Timeout | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  ask(request: PlanRequest, signal: AbortSignal): Promise<PlanReply> {
    const reply = this.#queue.then(() => this.#exchange(request, signal));
    this.#queue = reply.then(ignore, ignore);
    return reply;
  }

  async #exchange(request: PlanRequest, signal: AbortSignal): Promise<PlanReply> {
    signal.throwIfAborted();
    clearTimeout(this.#idleTimer);
    this.#worker ??= new Worker(createRequire(import.meta.url).resolve('#dist/host/engine/planning/thread-main.js'), {
      execArgv: [],
    }).on('error', ignore);
    const worker = this.#worker;
    worker.ref();
    try {
      worker.postMessage(request);
      const [reply] = await once(worker, 'message', { signal });
      worker.unref();
      this.#idleTimer = setTimeout(() => this.#stop(), IDLE_MS).unref();
      return reply;
    } catch (error) {
      this.#stop();
      signal.throwIfAborted();
      if ((error as NodeJS.ErrnoException).code !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
      throw sqlError('outOfResources', 'rowhook ran out of memory while it planned the statement', error);
    }
  }

  #stop(): void {
    void this.#worker?.terminate();
    this.#worker = undefined;
  }
}

function ignore(): void {}
