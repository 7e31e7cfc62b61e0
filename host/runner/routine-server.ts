import { shortened } from '../../core/wording.js';
import type { Diagnostics } from '../../procedures/diagnostics.js';
import type { ProcedureRun } from '../../procedures/procedure.js';
import { MessageLimit } from './message-limit.js';
import type { FunctionTraits, Request, RunEvent } from './messages.js';
import { OpenFunction } from './open-function.js';
import { LANGUAGES, type RoutineLoader } from './routine-loader.js';
import { startProcedure } from './runs.js';

const MAX_MESSAGE_LENGTH = 2048;

/** Serves one statement's requests at a time, in a runner process or, for routines of the library's user, in the host. */
export class RoutineServer {
  readonly #loader: RoutineLoader;
  readonly #send: (event: RunEvent) => void;
  readonly #functions = new Map<number, OpenFunction>();
  readonly #procedures = new Map<number, ProcedureRun>();
  readonly #diagnostics: Diagnostics = {
    warn: (text) => this.#sendMessage('Warning', text),
    warnOnce: (text) => this.#sendMessage('Warning', text, true),
    note: (text) => this.#sendMessage('Note', text),
  };
  #messages: MessageLimit;
  #failure: { readonly error: unknown } | undefined;

  constructor(loader: RoutineLoader, send: (event: RunEvent) => void) {
    this.#loader = loader;
    this.#send = send;
    this.#messages = new MessageLimit(send);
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
        const run = await startProcedure(routine, request.call, this.#diagnostics, this.#send);
        this.#procedures.set(request.run, run);
        return { hasIndependentGroups: run.hasIndependentGroups ?? false };
      }
      case 'push':
        return this.#procedures.get(request.run)!.push(request.batch, request.groupStarts);
      case 'finish':
        return this.#procedures.get(request.run)!.finish();
      case 'close':
        return this.#close(request.run);
      case 'reset':
        for (const run of [...this.#functions.keys(), ...this.#procedures.keys()]) this.#close(run);
        this.#messages = new MessageLimit(this.#send);
        this.#failure = undefined;
        return undefined;
      case 'residentBytes':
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

  #sendMessage(level: 'Note' | 'Warning', text: string, isOnce = false): void {
    const cut = shortened(text, MAX_MESSAGE_LENGTH);
    this.#messages.pass({ type: 'message', level, text: cut.toWellFormed(), isOnce });
  }
}
