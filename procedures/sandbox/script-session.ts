import type { CellWriter } from '../../core/cell-writer.js';
import { sqlError } from '../../core/errors.js';
import type { Diagnostics } from '../diagnostics.js';
import { type FailureListener, raiseFailure } from '../function.js';
import {
  type DriverArgument,
  type DriverEntry,
  EngineLimit,
  type Frame,
  type InputCells,
  isCells,
  OutOfMemory,
  type Program,
  type Sandbox,
  type SandboxHost,
  ScriptFault,
} from './sandbox.js';
import type { Script } from './script.js';
import { hasLongDecimal, withDecimalsAsText } from './typed-values.js';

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
  /** Set at the driver's request, since the script's own top level may ask for it. */
  hasTypedValues = false;
  /** Likewise, for a procedure that has mylua's hooks. */
  isMylua = false;
  hasIndependentGroups = false;
  readonly #memoryBytes: number;
  readonly #diagnostics: Diagnostics;
  #warnsOfDecimals: boolean;
  #sandbox: Sandbox | undefined;

  constructor(script: Script, terms: { memoryBytes: number; joinsDecimalText: boolean }, diagnostics: Diagnostics) {
    this.script = script;
    this.#memoryBytes = terms.memoryBytes;
    this.#warnsOfDecimals = terms.joinsDecimalText;
    this.#diagnostics = diagnostics;
  }

  /** Opens the sandbox and runs the script's top level. */
  async load(program: Program): Promise<void> {
    this.#sandbox = await program.open(this);
    try {
      await this.#sandbox.load();
    } catch (error) {
      throw this.#ending(error);
    }
  }

  call(entry: DriverEntry, ...args: DriverArgument[]): boolean {
    const sent = args.map((argument) => (isCells(argument) ? this.#prepared(argument) : argument));
    return this.#enter((sandbox) => sandbox.call(entry, ...sent));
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
      case 'typedValues':
        this.hasTypedValues = true;
        return [''];
      case 'independentGroups':
        this.hasIndependentGroups = true;
        return [''];
      case 'mylua':
        this.isMylua = true;
        return [''];
      default:
        return this.receiver?.request?.(name, texts) ?? [`'${name}' is not available here`];
    }
  }

  #prepared(cells: InputCells): InputCells {
    if (this.hasTypedValues) return withDecimalsAsText(cells);
    if (this.#warnsOfDecimals && hasLongDecimal(cells)) {
      this.#warnsOfDecimals = false;
      const problem = `A DECIMAL of more than 15 digits reached ${this.script.label} as text, which + joins instead of adding`;
      (this.#diagnostics.warnOnce ?? this.#diagnostics.warn).call(this.#diagnostics, `${problem}: use TYPED VALUES`);
    }
    return cells;
  }

  #enter<Result>(work: (sandbox: Sandbox) => Result): Result {
    if (!this.#sandbox) throw this.script.runtimeError('it has already ended');
    try {
      return work(this.#sandbox);
    } catch (error) {
      throw this.#ending(error);
    }
  }

  /** Closes the sandbox, and words the error. */
  #ending(error: unknown): unknown {
    this.close();
    if (error instanceof ScriptFault) return this.script.errorOf(error);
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

/** After the message come a file, a line and a function's name for each frame, the innermost first. */
function framesOf(texts: readonly string[]): Frame[] {
  const frames: Frame[] = [];
  for (let at = 1; at + 2 < texts.length; at += 3) {
    frames.push({ file: texts[at]!, line: Number(texts[at + 1]), name: texts[at + 2]! });
  }
  return frames;
}
