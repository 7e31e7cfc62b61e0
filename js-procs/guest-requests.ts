import type { CellWriter } from '../core/cell-writer.js';
import type { RoutineDefinition } from '../procedures/language.js';
import { answer, type SandboxHost } from '../procedures/sandbox/sandbox.js';
import type { Linker } from './modules/linker.js';
import { isRepeatable, serve } from './services/index.js';
import { faultOf } from './thrown.js';

/** These only tell the host something, so a load that is skipped can make them again. */
const TELLING = new Set(['note', 'warn', 'hooks', 'typedValues', 'independentGroups']);
const MAX_TOLD = 1024;

/** The kinds of call that guest/host.js makes. */
export const HOST_CALLS = { request: 0, cell: 1, row: 2, compile: 3 } as const;

export interface JsScript {
  readonly definition: RoutineDefinition;
  readonly linker: Linker;
}

export type Told = readonly [name: string, texts: readonly string[]];

/** Answers the requests that only JavaScript makes, and passes the others on. It notes what a top level has done. */
export class GuestRequests implements SandboxHost {
  /** False once the script has learnt something that would differ next time, such as a random number. */
  isRepeatable = true;
  readonly told: Told[] = [];
  readonly #host: SandboxHost;
  readonly #linker: Linker;

  constructor(host: SandboxHost, linker: Linker) {
    this.#host = host;
    this.#linker = linker;
  }

  nextCell(): CellWriter {
    return this.#host.nextCell();
  }

  request(name: string, texts: readonly string[]): readonly string[] {
    const [first = '', second = ''] = texts;
    if (name === 'require') return answer(() => [this.#linker.resolveRequire(first, second)]);
    if (name === 'service') {
      this.isRepeatable &&= isRepeatable(first);
      return ['', serve(first, second)];
    }
    if (name === 'rowFailed') {
      const { message, frames } = faultOf(texts.slice(1), 'run');
      return this.#host.request(name, [
        first,
        message,
        ...frames.flatMap(({ file, line, name }) => [file, String(line), name]),
      ]);
    }
    this.isRepeatable &&= TELLING.has(name) && this.told.push([name, texts]) < MAX_TOLD;
    return this.#host.request(name, texts);
  }
}
