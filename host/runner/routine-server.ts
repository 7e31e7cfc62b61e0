import { shortened } from '../../core/wording.js';
import type { Diagnostics } from '../../procedures/diagnostics.js';
import type { ProcedureRun } from '../../procedures/procedure.js';
import type { FunctionTraits, Request, RunEvent } from './messages.js';
import { OpenFunction } from './open-function.js';
import { LANGUAGES, type RoutineLoader } from './routine-loader.js';
import { startProcedure } from './runs.js';

export const MAX_MESSAGES = 256;
const MAX_MESSAGE_LENGTH = 2048;

/** Serves one statement's requests at a time, in a runner process or, for routines of the library's user, in the host. */
export class RoutineServer {
  readonly #loader: RoutineLoader;
  readonly #send: (event: RunEvent) => void;
  readonly #functions = new Map<number, OpenFunction>();
  readonly #procedures = new Map<number, ProcedureRun>();
  readonly #diagnostics: Diagnostics = {
    warn: (text) => this.#sendMessage('Warning', text),
    warnOnce: (text) => {
      if (!this.#warned.has(text)) this.#sendMessage('Warning', text);
      this.#warned.add(text);
    },
    note: (text) => this.#sendMessage('Note', text),
  };
  readonly #warned = new Set<string>();
  #messages = { Note: 0, Warning: 0 };
  #failure: { readonly error: unknown } | undefined;

  constructor(loader: RoutineLoader, send: (event: RunEvent) => void) {
    this.#loader = loader;
    this.#send = send;
  }

  async serve(request: Request): Promise<unknown> {
    // Requests are sent ahead, and no hook may run once one has failed.
    if (this.#failure && request.op !== 'reset') throw this.#failure.error;
    try {
      return await this.#dispatch(request);
    } catch (error) {
      this.#failure = { error };
      throw error;
    }
  }

  async #dispatch(request: Request): Promise<unknown> {
    switch (request.op) {
      case 'importLanguage':
        await LANGUAGES.get(request.language)?.();
        return undefined;
      case 'check':
        await this.#loader.load(request.source);
        return undefined;
      case 'startFunction':
        return this.#startFunction(request);
      case 'call':
      case 'callEach':
        return this.#functions.get(request.run)![request.op](request.args);
      case 'add':
      case 'addEach':
        return this.#functions.get(request.run)![request.op](request.groups, request.args);
      case 'take':
      case 'takeEach':
        return this.#functions.get(request.run)![request.op](request.count);
      case 'startProcedure': {
        const routine = await this.#loader.load(request.source);
        this.#procedures.set(request.run, await startProcedure(routine, request.call, this.#diagnostics, this.#send));
        return undefined;
      }
      case 'push':
        return this.#procedures.get(request.run)!.push(request.batch, request.groupStarts);
      case 'finish':
        return this.#procedures.get(request.run)!.finish();
      case 'close':
        return this.#close(request.run);
      case 'reset':
        for (const run of [...this.#functions.keys(), ...this.#procedures.keys()]) this.#close(run);
        this.#messages = { Note: 0, Warning: 0 };
        this.#warned.clear();
        this.#failure = undefined;
        return process.memoryUsage.rss();
    }
  }

  async #startFunction(request: Extract<Request, { op: 'startFunction' }>): Promise<FunctionTraits> {
    const open = await OpenFunction.start(await this.#loader.load(request.source), request.call, this.#diagnostics);
    this.#functions.set(request.run, open);
    const { run } = open;
    return {
      resultType: run.resultType,
      readsAsDouble: run.readsAsDouble ?? [],
      needsGroupOrder: 'needsGroupOrder' in run && run.needsGroupOrder,
    };
  }

  #close(id: number): void {
    (this.#functions.get(id)?.run ?? this.#procedures.get(id))?.close();
    this.#functions.delete(id);
    this.#procedures.delete(id);
  }

  #sendMessage(level: 'Note' | 'Warning', text: string): void {
    const count = ++this.#messages[level];
    if (count > MAX_MESSAGES + 1) return;
    const cut = shortened(text, MAX_MESSAGE_LENGTH);
    const shown = count > MAX_MESSAGES ? `Messages after the first ${MAX_MESSAGES} are left out` : cut;
    this.#send({ type: 'message', level, text: shown.toWellFormed() });
  }
}
