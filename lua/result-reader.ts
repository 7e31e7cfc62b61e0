import type { SandboxHost } from '../procedures/sandbox/sandbox.js';
import { LUA_TYPES, type LuaState } from './lua-state.js';

const ROW = 1;
const WIDTH = 2;
const NAMES = 3;

/**
 * Takes what a script returns or emits. Where it takes Lua code to read a value or to say what is wrong with it,
 * nothing is sent, and the driver comes back with the value prepared.
 */
export class ResultReader {
  readonly #state: LuaState;
  readonly #host: SandboxHost;
  /** Where each cell of the row lies. */
  #slots = new Int32Array(0);

  constructor(state: LuaState, host: SandboxHost) {
    this.#state = state;
    this.#host = host;
  }

  /** `send_cell(value)`, or `send_cell(prepared, true)` */
  sendCell(): boolean {
    const state = this.#state;
    const value = state.argument(1);
    if (!isPlain(state.typeOf(value)) && state.typeOf(state.argument(2)) !== LUA_TYPES.boolean) return false;
    state.write(value, this.#host.nextCell());
    return true;
  }

  /** `send_row(row, width, names)`, or `send_row(prepared, width)` */
  sendRow(): boolean {
    const state = this.#state;
    const width = state.numberOf(state.argument(WIDTH));
    if (width !== this.#slots.length) this.#slots = new Int32Array(width);
    const slots = this.#slots;
    if (state.typeOf(state.argument(NAMES)) !== LUA_TYPES.table) state.findItems(ROW, slots);
    else if (!this.#findPlainCells()) return false;
    for (let column = 0; column < width; column++) state.write(slots[column]!, this.#host.nextCell());
    return true;
  }

  #findPlainCells(): boolean {
    const state = this.#state;
    if (state.typeOf(state.argument(ROW)) !== LUA_TYPES.table) return false;
    state.findFields(ROW, NAMES, this.#slots);
    let found = this.#countFound();
    if (found === 0) {
      state.findItems(ROW, this.#slots);
      found = this.#countFound();
    }
    return found === state.countKeys(ROW) && (found === this.#slots.length || !state.hasMetatable(ROW));
  }

  /** How many cells are not nil, or -1 if one is not plain. */
  #countFound(): number {
    const slots = this.#slots;
    let found = 0;
    for (let column = 0; column < slots.length; column++) {
      const type = this.#state.typeOf(slots[column]!);
      if (!isPlain(type)) return -1;
      if (type !== LUA_TYPES.nil) found++;
    }
    return found;
  }
}

function isPlain(type: number): boolean {
  return type === LUA_TYPES.number || type === LUA_TYPES.string || type === LUA_TYPES.nil || type === LUA_TYPES.boolean;
}
