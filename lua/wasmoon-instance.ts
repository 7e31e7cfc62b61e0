import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { EngineLimit, OutOfMemory } from '../procedures/sandbox/sandbox.js';
import type { LIBRARIES } from './lua-state.js';
import { WasmoonHeap } from './wasmoon-heap.js';

type Pointer = number;

/** The parts of Lua's C API and of Emscripten's runtime that are used here. */
export type WasmoonExports = Record<`luaopen_${(typeof LIBRARIES)[number]}`, (L: Pointer) => number> & {
  readonly memory: WebAssembly.Memory;
  readonly __indirect_function_table: WebAssembly.Table;
  __wasm_call_ctors(): void;
  emscripten_stack_init(): void;
  emscripten_stack_get_base(): Pointer;
  emscripten_stack_get_end(): Pointer;
  stackSave(): Pointer;
  stackRestore(pointer: Pointer): void;
  setThrew(threw: number, value: number): void;
  malloc(size: number): Pointer;
  free(pointer: Pointer): void;
  luaL_newstate(): Pointer;
  luaL_loadbufferx(L: Pointer, code: Pointer, size: number, name: Pointer, mode: Pointer): number;
  lua_callk(L: Pointer, args: number, results: number, context: 0, continuation: 0): void;
  luaL_checkstack(L: Pointer, count: number, message: 0): void;
  lua_rawget(L: Pointer, index: number): number;
  lua_gettop(L: Pointer): number;
  lua_rotate(L: Pointer, index: number, count: number): void;
  lua_settop(L: Pointer, index: number): void;
  lua_pushvalue(L: Pointer, index: number): void;
  lua_pushinteger(L: Pointer, value: bigint): void;
  lua_pushlstring(L: Pointer, bytes: Pointer, size: number): Pointer;
  lua_pushcclosure(L: Pointer, tableIndex: number, upvalues: number): void;
  lua_createtable(L: Pointer, items: number, fields: number): void;
  lua_setfield(L: Pointer, index: number, name: Pointer): void;
  lua_getfield(L: Pointer, index: number, name: Pointer): number;
  lua_copy(L: Pointer, from: number, to: number): void;
  lua_rawseti(L: Pointer, index: number, position: bigint): void;
  lua_rawgeti(L: Pointer, index: number, position: bigint): number;
  lua_toboolean(L: Pointer, index: number): number;
  lua_tolstring(L: Pointer, index: number, size: Pointer): Pointer;
};

const PAGE_BYTES = 1 << 16;
const MAX_MEMORY_BYTES = 2 ** 31 - PAGE_BYTES;
const LONG_JUMP = Symbol('longjmp');

// A function table takes only WebAssembly functions, so a callback goes through this module:
// (module (func (export "f") (import "e" "f") (param i32) (result i32)))
const CALLBACK_MODULE = new WebAssembly.Module(
  Buffer.from('0061736d01000000 01060160017f017f 020701016501660000 07050101660000'.replaceAll(' ', ''), 'hex'),
);
const LUA_MODULE = new WebAssembly.Module(
  readFileSync(createRequire(import.meta.url).resolve('wasmoon/dist/glue.wasm')),
);

/**
 * wasmoon's build of Lua 5.4, without the package's JavaScript. That has no memory cap and links a file system; here
 * every system call but the clock traps.
 */
export class WasmoonInstance {
  readonly api: WasmoonExports;
  readonly heap = new WasmoonHeap();
  readonly #maxBytes: number;
  #wasRefusedMemory = false;

  constructor(memoryBytes: number) {
    const provided: Record<string, unknown> = {
      emscripten_date_now: Date.now,
      emscripten_resize_heap: (size: number) => this.#grow(size >>> 0),
      invoke_vii: (index: number, a: number, b: number) => this.#invoke(index, a, b),
      _emscripten_throw_longjmp: () => {
        throw LONG_JUMP;
      },
      environ_sizes_get: () => 0,
      environ_get: () => 0,
    };
    const imports: WebAssembly.Imports = {};
    for (const { module, name } of WebAssembly.Module.imports(LUA_MODULE)) {
      imports[module] = { ...imports[module], [name]: provided[name] ?? (() => this.#trap(name)) };
    }
    this.api = new WebAssembly.Instance<WasmoonExports>(LUA_MODULE, imports).exports;
    this.heap.show(this.api.memory.buffer);
    this.api.emscripten_stack_init();
    this.api.__wasm_call_ctors();
    this.#maxBytes = Math.min(this.api.emscripten_stack_get_base() + memoryBytes, MAX_MEMORY_BYTES);
  }

  /** Returns the function's address, as C knows it. */
  addFunction(callback: (L: Pointer) => number): Pointer {
    const table = this.api.__indirect_function_table;
    const index = table.grow(1);
    table.set(index, new WebAssembly.Instance<{ f: unknown }>(CALLBACK_MODULE, { e: { f: callback } }).exports.f);
    return index;
  }

  allocate(size: number): Pointer {
    const pointer = this.api.malloc(size);
    if (pointer === 0) throw new OutOfMemory();
    return pointer;
  }

  #grow(size: number): boolean {
    if (size > this.#maxBytes) {
      this.#wasRefusedMemory = true;
      return false;
    }
    const target = Math.min(Math.max(size, 1.25 * this.heap.bytes.length), this.#maxBytes);
    this.api.memory.grow(Math.ceil((target - this.heap.bytes.length) / PAGE_BYTES));
    this.heap.show(this.api.memory.buffer);
    return true;
  }

  /** Emscripten's `setjmp`. Any exception but a `longjmp` passes every `pcall`. */
  #invoke(index: number, a: number, b: number): void {
    const stack = this.api.stackSave();
    try {
      this.api.__indirect_function_table.get(index)(a, b);
    } catch (error) {
      if (error !== LONG_JUMP) throw error;
      this.api.stackRestore(stack);
      this.api.setThrew(1, 0);
    }
  }

  /** Lua comes here when it panics, which it does if memory runs out while the host pushes values. */
  #trap(call: string): never {
    throw this.#wasRefusedMemory ? new OutOfMemory() : new EngineLimit(`Lua asked the system for '${call}'`);
  }
}
