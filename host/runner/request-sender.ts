import type { Writable } from 'node:stream';
import type { Caller } from './channel.js';
import { FrameSender } from './frame-sender.js';
import type { Request, RequestFrame, RoutineSource } from './messages.js';

/** A runner keeps so many definitions. Then it drops them all, and gets again those that are still in use. */
const KEPT_SOURCES = 256;

/** These only prepare for the next request, so nobody loses time if both are answered together. */
const PRELIMINARIES: ReadonlySet<Request['op']> = new Set(['reset', 'close', 'startFunction']);

/** Packs requests into frames, so that a small statement costs one write each way and sends no source code. */
export class RequestSender {
  readonly #frames: FrameSender;
  readonly #onError: (error: unknown) => void;
  readonly #sentKeys = new Set<string>();
  #waiting: Request[] = [];
  #waitingCaller: Caller | undefined;
  #sentCount = 0;

  constructor(stream: Writable, onLargeSent: () => void, onError: (error: unknown) => void) {
    this.#frames = new FrameSender(stream, onLargeSent);
    this.#onError = onError;
  }

  send(request: Request, caller: Caller): void {
    // A frame has one caller, who is timed and blamed for all of it.
    if (caller !== this.#waitingCaller) this.#flush();
    this.#waitingCaller = caller;
    this.#waiting.push(request);
    if (!PRELIMINARIES.has(request.op)) this.#flush();
    else if (this.#waiting.length === 1) process.nextTick(() => this.#flush());
  }

  /** Whether the request with this number, counted from 0, begins a large frame that has only left in part. */
  isUnderWay(request: number): boolean {
    return this.#frames.largeUnderWay === request;
  }

  #flush(): void {
    if (this.#waiting.length === 0) return;
    const forgetsSources = this.#sentKeys.size >= KEPT_SOURCES;
    if (forgetsSources) this.#sentKeys.clear();
    const requests = this.#waiting.map((request) =>
      'source' in request ? { ...request, source: this.#abridged(request.source) } : request,
    );
    this.#waiting = [];
    try {
      this.#frames.send({ requests, forgetsSources } satisfies RequestFrame, this.#sentCount);
      this.#sentCount += requests.length;
    } catch (error) {
      this.#onError(error);
    }
  }

  #abridged(source: RoutineSource): RoutineSource | string {
    if (!('key' in source)) return source;
    if (this.#sentKeys.has(source.key)) return source.key;
    this.#sentKeys.add(source.key);
    return source;
  }
}
