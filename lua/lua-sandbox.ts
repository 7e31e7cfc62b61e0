import { randomUUID } from 'node:crypto';
import type { BytesVector, IntVector, Vector } from '../core/batch.js';
import { integerAt } from '../core/cells.js';
import type { Column } from '../core/column.js';
import { decimalAsShortNumber } from '../core/decimal-text.js';
import type { RoutineDefinition } from '../procedures/language.js';
import { digestOf } from '../procedures/sandbox/digest.js';
import { checkLibraries, libraryChunk } from '../procedures/sandbox/libraries.js';
import {
  answer,
  type DriverArgument,
  type DriverEntry,
  EngineLimit,
  OutOfMemory,
  type Sandbox,
  type SandboxHost,
} from '../procedures/sandbox/sandbox.js';
import { calculate } from './decimal-arithmetic.js';
import type { LuaModules } from './lua-modules.js';
import type { CallbackName, Callbacks, LuaState } from './lua-state.js';
import { ResultReader } from './result-reader.js';

const NAME =
  /^(?!(?:and|break|do|else|elseif|end|false|for|function|goto|if|in|local|nil|not|or|repeat|return|then|true|until|while)$)[A-Za-z_]\w*$/;

export interface LuaScript {
  readonly definition: RoutineDefinition;
  readonly modules: LuaModules;
}

/** Moves values between the host and the Lua driver, on either engine. */
export class LuaSandbox implements Sandbox, Callbacks {
  readonly #state: LuaState;
  readonly #host: SandboxHost;
  readonly #results: ResultReader;
  readonly #script: LuaScript;

  constructor(state: LuaState, host: SandboxHost, script: LuaScript) {
    this.#script = script;
    this.#state = state;
    this.#host = host;
    this.#results = new ResultReader(state, host);
    state.callbacks = this;
  }

  load(): void {
    const { definition } = this.#script;
    const { kind, body, parameters = [], libraries = [], typedValues } = definition;
    checkLibraries(definition, (name) => NAME.test(name));
    const names = parameters.map(({ name }) => name);
    const aliases = libraries.map(({ alias }) => alias);
    this.call('load', kind, body, names, aliases, libraries.map(libraryChunk), typedValues ? 1 : 0);
  }

  call(entry: DriverEntry | 'load', ...args: DriverArgument[]): boolean {
    return this.#state.dispatch(() => {
      for (const argument of [entry, ...args]) this.#push(argument);
      return 1 + args.length;
    });
  }

  close(): void {
    this.#state.close();
  }

  serve(name: CallbackName): number {
    if (name === 'host') return this.#answer();
    if (name === 'send_row' ? this.#results.sendRow() : this.#results.sendCell()) return 0;
    // A true value tells the driver to prepare what it sent.
    this.#state.pushInteger(1);
    return 1;
  }

  /** `host(request, texts, count)` */
  #answer(): number {
    const state = this.#state;
    const name = state.textAt(1);
    if (name === 'outOfMemory') throw new OutOfMemory();
    const positions = Array.from({ length: state.numberOf(state.argument(3)) }, (_, index) => index + 1);
    if (name === 'digest') this.#push(answer(() => [hexDigest(positions.map((at) => state.itemBytes(2, at)))]));
    else
      this.#push(
        this.#request(
          name,
          positions.map((at) => state.itemBytes(2, at).toString()),
        ),
      );
    return 1;
  }

  #request(name: string, texts: readonly string[]): readonly string[] {
    const { modules } = this.#script;
    const [first = '', second = ''] = texts;
    switch (name) {
      case 'module':
        return answer(() => [modules.resolve(first, second) ?? []].flat());
      case 'source':
        return ['', modules.sourceOf(first) ?? ''];
      case 'decimal':
        return answer(() => [calculate(texts)]);
      case 'randomUuid':
        return ['', randomUUID()];
      default:
        return this.#host.request(name, texts);
    }
  }

  #push(argument: DriverArgument): void {
    const state = this.#state;
    if (typeof argument === 'number') state.pushInteger(argument);
    else if (typeof argument === 'string') this.#pushText(argument);
    else if (argument instanceof Int32Array) {
      state.pushList(argument.length);
      for (let index = 0; index < argument.length; index++) state.setInteger(index + 1, argument[index]! + 1, 0);
    } else if ('batch' in argument) {
      this.#pushList(argument.batch.vectors, (vector, index) => this.#pushColumn(vector, argument.columns[index]!));
    } else this.#pushList(argument, (text) => this.#pushText(text));
  }

  #pushList<Item>(items: readonly Item[], push: (item: Item, index: number) => void): void {
    this.#state.pushList(items.length);
    items.forEach((item, index) => {
      push(item, index);
      this.#state.setItem(index + 1);
    });
  }

  #pushText(text: string): void {
    const bytes = Buffer.from(text);
    this.#state.pushBytes(bytes, 0, bytes.length);
  }

  #pushColumn(vector: Vector, column: Column): void {
    const state = this.#state;
    const { nulls } = vector;
    state.pushList(nulls.length);
    for (let row = 0; row < nulls.length; row++) {
      if (nulls[row]) continue;
      if (vector.kind === 'int') this.#setInteger(vector, row, column);
      else if (vector.kind === 'double') state.setFloat(row + 1, vector.values[row]!);
      else this.#setString(vector, row, column);
    }
  }

  #setInteger(vector: IntVector, row: number, { name, type }: Column): void {
    const high = vector.words[2 * row + 1]!;
    if (type.unsigned && high < 0) {
      this.#pushText(String(integerAt(vector, row, true)));
      this.#state.setItem(row + 1);
    } else if (!this.#state.setInteger(row + 1, vector.words[2 * row]!, high)) {
      throw new EngineLimit(
        `${integerAt(vector, row, false)} in '${name}' is beyond the 32-bit integers of fengari: use --lua-engine wasmoon`,
      );
    }
  }

  #setString({ data, offsets }: BytesVector, row: number, { type }: Column): void {
    const start = offsets[row]!;
    const end = offsets[row + 1]!;
    const number = type.name === 'DECIMAL' ? decimalAsShortNumber(data, start, end) : Number.NaN;
    if (Number.isNaN(number)) {
      this.#state.pushBytes(data, start, end);
      this.#state.setItem(row + 1);
    } else this.#state.setFloat(row + 1, number);
  }
}

function hexDigest([algorithm, data, key]: readonly Buffer[]): string {
  return digestOf(String(algorithm), key, data ? [data] : []).toString('hex');
}
