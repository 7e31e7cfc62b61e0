import type { CellWriter } from '../../core/cell-writer.js';
import { messageOf, SqlError, sqlError } from '../../core/errors.js';
import type { Diagnostics } from '../diagnostics.js';
import { type FailureListener, raiseFailure } from '../function.js';
import type { RoutineDefinition, RoutineSettings } from '../language.js';
import {
  type DriverArgument,
  type DriverEntry,
  type Engine,
  EngineLimit,
  OutOfMemory,
  type Sandbox,
  type SandboxHost,
} from './sandbox.js';
import { type Frame, Script } from './script.js';

/** Takes the cells that a script sends, and answers the requests that only its kind of routine makes. */
export interface CellReceiver {
  nextCell(): CellWriter;
  rowFailed?: FailureListener;
  request?(name: string, texts: readonly string[]): readonly string[];
}

/** One use of a script: its sandbox, and the host's side of the talk with the driver in it. */
export class ScriptSession implements SandboxHost {
  readonly script: Script;
  receiver: CellReceiver | undefined;
  /** The script's global or exported functions. */
  functions: readonly string[] = [];
  readonly #memoryBytes: number;
  readonly #diagnostics: Diagnostics;
  #sandbox: Sandbox | undefined;

  constructor(definition: RoutineDefinition, settings: RoutineSettings, diagnostics: Diagnostics) {
    this.script = new Script(definition, settings.pluginDir);
    this.#memoryBytes = settings.memoryBytes;
    this.#diagnostics = diagnostics;
  }

  /** Opens the sandbox and runs the script's top level. */
  async load(engine: Engine): Promise<void> {
    const { kind, body, parameters = [] } = this.script.definition;
    this.#sandbox = await engine.open(this, this.#memoryBytes);
    const names = parameters.map(({ name }) => name);
    this.#enter((sandbox) => sandbox.load({ kind, body, parameters: names }));
  }

  call(entry: DriverEntry, ...args: DriverArgument[]): boolean {
    return this.#enter((sandbox) => sandbox.call(entry, ...args));
  }

  close(): void {
    this.#sandbox?.close();
    this.#sandbox = undefined;
  }

  nextCell(): CellWriter {
    if (!this.receiver) throw this.script.runtimeError('it sent a value before it was started');
    return this.receiver.nextCell();
  }

  request(name: string, texts: readonly string[]): readonly string[] {
    const [text = ''] = texts;
    switch (name) {
      case 'syntaxError':
        throw this.script.syntaxError(text, framesOf(texts));
      case 'runtimeError':
        throw this.script.runtimeError(text, framesOf(texts));
      case 'rowFailed': {
        const report = texts.slice(1);
        const onFailure = this.receiver?.rowFailed ?? raiseFailure;
        onFailure(Number(text), this.script.runtimeError(report[0] ?? '', framesOf(report)));
        return [''];
      }
      case 'hooks':
        this.functions = texts;
        return [''];
      case 'warn':
      case 'note':
        this.#diagnostics[name](text);
        return [''];
      case 'seeds':
        // Fresh state is a copy of one snapshot, so it cannot draw its own.
        return ['', ...Array.from({ length: 4 }, () => String(Math.floor(Math.random() * 2 ** 31)))];
      case 'clock':
        return ['', (Date.now() / 1000).toFixed(3)];
      case 'module':
        return answer(() => [this.script.readModule(text)]);
      default:
        return this.receiver?.request?.(name, texts) ?? [`'${name}' is not available here`];
    }
  }

  #enter<Result>(work: (sandbox: Sandbox) => Result): Result {
    if (!this.#sandbox) throw this.script.runtimeError('it has already ended');
    try {
      return work(this.#sandbox);
    } catch (error) {
      this.close();
      throw this.#explained(error);
    }
  }

  #explained(error: unknown): unknown {
    if (error instanceof OutOfMemory) {
      const limit = `the limit is ${Math.round(this.#memoryBytes / 2 ** 20)} MiB (--routine-memory)`;
      return sqlError('outOfMemory', `Out of memory in ${this.script.label}: ${limit}`);
    }
    if (error instanceof RangeError && error.message.includes('call stack')) {
      return this.script.runtimeError('stack overflow');
    }
    const isEngines = error instanceof EngineLimit || (error instanceof Error && error.name === 'RuntimeError');
    return isEngines ? this.script.runtimeError(error.message) : error;
  }
}

/** The answer to a request whose faults are the script's own. */
export function answer(results: () => readonly string[]): readonly string[] {
  try {
    return ['', ...results()];
  } catch (error) {
    if (error instanceof SqlError) return [messageOf(error)];
    throw error;
  }
}

/** After the message come a file, a line and a function's name for each frame, the innermost first. */
function framesOf(texts: readonly string[]): Frame[] {
  const frames: Frame[] = [];
  for (let at = 1; at + 2 < texts.length; at += 3) {
    frames.push({ file: texts[at]!, line: Number(texts[at + 1]), name: texts[at + 2]! });
  }
  return frames;
}
