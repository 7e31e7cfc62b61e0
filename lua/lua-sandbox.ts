import type { BytesVector, IntVector, Vector } from '../core/batch.js';
import { integerAt } from '../core/cells.js';
import type { Column } from '../core/column.js';
import { decimalAsShortNumber } from '../core/decimal-text.js';
import {
  type DriverArgument,
  type DriverEntry,
  EngineLimit,
  OutOfMemory,
  type Sandbox,
  type SandboxHost,
  type ScriptSource,
} from '../procedures/sandbox/sandbox.js';
import type { CallbackName, Callbacks, LuaState } from './lua-state.js';
import { ResultReader } from './result-reader.js';

/** Moves values between the host and the Lua driver, on either engine. */
export class LuaSandbox implements Sandbox, Callbacks {
  readonly #state: LuaState;
  readonly #host: SandboxHost;
  readonly #results: ResultReader;

  constructor(state: LuaState, host: SandboxHost) {
    this.#state = state;
    this.#host = host;
    this.#results = new ResultReader(state, host);
    state.callbacks = this;
  }

  load({ kind, body, parameters }: ScriptSource): void {
    this.call('load', kind, body, parameters);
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
    const texts = Array.from({ length: state.numberOf(state.argument(3)) }, (_, index) => state.itemText(2, index + 1));
    this.#push(this.#host.request(name, texts));
    return 1;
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
