import { BATCH_ROWS } from '../core/batch.js';
import type { CellWriter } from '../core/cell-writer.js';
import { MemoryImage } from '../procedures/sandbox/memory-image.js';
import { Spares } from '../procedures/sandbox/spares.js';
import {
  CALLBACK_NAMES,
  type CallbackName,
  type Callbacks,
  GUEST_CHUNK,
  LIBRARIES,
  type LuaState,
  readGuestFiles,
  type Slot,
} from './lua-state.js';
import type { WasmoonHeap } from './wasmoon-heap.js';
import { type WasmoonExports, WasmoonInstance } from './wasmoon-instance.js';

const FIRST_UPVALUE = -1001001;
const WINDOW_BYTES = 1 << 15;
// Lua's integers cross as BigInts, and making one costs more than the call that takes it.
const POSITIONS = Array.from({ length: BATCH_ROWS + 1 }, (_, position) => BigInt(position));
const bigPosition = (position: number): bigint => POSITIONS[position] ?? BigInt(position);

const guestFiles = readGuestFiles();
const spares = new Spares<WasmoonState>();

export function openWasmoonState(memoryBytes: number): LuaState {
  return spares.take(memoryBytes) ?? new WasmoonState(memoryBytes);
}

class WasmoonState implements LuaState {
  readonly memoryBytes: number;
  callbacks: Callbacks | undefined;
  readonly #instance: WasmoonInstance;
  readonly #api: WasmoonExports;
  readonly #heap: WasmoonHeap;
  readonly #fresh: MemoryImage;
  readonly #freshSize: number;
  readonly #sizeSlot: number;
  /** Strings enter through this part of the memory, which shows `#shown` from `#shownStart` on. */
  readonly #window: number;
  #shown: Uint8Array | undefined;
  #shownStart = 0;
  /** The thread whose stack is in use: a coroutine can call the host too. */
  #L: number;
  #isIdle = true;

  constructor(memoryBytes: number) {
    this.memoryBytes = memoryBytes;
    this.#instance = new WasmoonInstance(memoryBytes);
    this.#api = this.#instance.api;
    this.#heap = this.#instance.heap;
    this.#sizeSlot = this.#instance.allocate(4);
    this.#window = this.#instance.allocate(WINDOW_BYTES);
    this.#L = this.#api.luaL_newstate();
    this.#loadDriver();
    this.#freshSize = this.#api.memory.buffer.byteLength;
    this.#fresh = new MemoryImage(this.#api.memory, {
      dataEnd: this.#api.emscripten_stack_get_end(),
      heapStart: this.#api.emscripten_stack_get_base(),
    });
  }

  pushInteger(value: number): void {
    this.#api.lua_pushinteger(this.#L, BigInt(value));
  }

  pushBytes(data: Uint8Array, start: number, end: number): void {
    if (end - start > WINDOW_BYTES) {
      const copy = this.#copy(data.subarray(start, end));
      this.#api.lua_pushlstring(this.#L, copy, end - start);
      this.#api.free(copy);
      return;
    }
    if (data !== this.#shown || start < this.#shownStart || end > this.#shownStart + WINDOW_BYTES) {
      this.#heap.bytes.set(data.subarray(start, start + WINDOW_BYTES), this.#window);
      this.#shown = data;
      this.#shownStart = start;
    }
    this.#api.lua_pushlstring(this.#L, this.#window + start - this.#shownStart, end - start);
  }

  pushList(length: number): void {
    this.#api.lua_createtable(this.#L, length, 0);
  }

  setItem(position: number): void {
    this.#api.lua_rawseti(this.#L, -2, bigPosition(position));
  }

  setInteger(position: number, low: number, high: number): boolean {
    this.#heap.setInteger(this.argument(-1), position, low, high);
    return true;
  }

  setFloat(position: number, value: number): void {
    this.#heap.setFloat(this.argument(-1), position, value);
  }

  textAt(index: number): string {
    return this.#bytesAt(index).toString();
  }

  itemBytes(index: number, position: number): Buffer {
    this.#api.lua_rawgeti(this.#L, index, BigInt(position));
    const bytes = this.#bytesAt(-1);
    this.#api.lua_settop(this.#L, -2);
    return bytes;
  }

  argument(index: number): Slot {
    return this.#heap.stackSlot(this.#L, index);
  }

  findItems(index: number, slots: Int32Array): void {
    if (this.#heap.findItems(this.argument(index), slots)) return;
    this.#findByPushing(slots, (position) => this.#api.lua_rawgeti(this.#L, index, position));
  }

  findFields(index: number, namesIndex: number, slots: Int32Array): void {
    if (this.#heap.findFields(this.argument(index), this.argument(namesIndex), slots)) return;
    this.#findByPushing(slots, (position) => {
      this.#api.lua_rawgeti(this.#L, namesIndex, position);
      this.#api.lua_rawget(this.#L, index);
    });
  }

  countKeys(index: number): number {
    return this.#heap.countKeys(this.argument(index));
  }

  hasMetatable(index: number): boolean {
    return this.#heap.hasMetatable(this.argument(index));
  }

  typeOf(slot: Slot): number {
    return this.#heap.typeOf(slot);
  }

  numberOf(slot: Slot): number {
    return this.#heap.numberOf(slot);
  }

  write(slot: Slot, writer: CellWriter): void {
    this.#heap.write(slot, writer);
  }

  dispatch(pushArguments: () => number): boolean {
    this.#isIdle = false;
    this.#api.lua_pushvalue(this.#L, 1);
    this.#api.lua_callk(this.#L, pushArguments(), 1, 0, 0);
    const result = this.#api.lua_toboolean(this.#L, -1) !== 0;
    this.#api.lua_settop(this.#L, 1);
    this.#isIdle = true;
    return result;
  }

  close(): void {
    // Memory never shrinks, so an interpreter that has grown is not worth keeping.
    if (!this.#isIdle || this.#api.memory.buffer.byteLength > this.#freshSize) return;
    this.callbacks = undefined;
    this.#shown = undefined;
    this.#fresh.copyTo(this.#api.memory);
    spares.keep(this);
  }

  #bytesAt(index: number): Buffer {
    const start = this.#api.lua_tolstring(this.#L, index, this.#sizeSlot);
    const { bytes } = this.#heap;
    return bytes.subarray(start, start + bytes.readUInt32LE(this.#sizeSlot));
  }

  #findByPushing(slots: Int32Array, push: (position: bigint) => void): void {
    this.#api.luaL_checkstack(this.#L, slots.length, 0);
    for (let i = 0; i < slots.length; i++) {
      push(bigPosition(i + 1));
      slots[i] = this.argument(-1);
    }
  }

  #loadDriver(): void {
    const api = this.#api;
    const L = this.#L;
    const text = (name: string): number => this.#copy(Buffer.from(`${name}\0`));
    this.pushList(0);
    for (const library of LIBRARIES) {
      api[`luaopen_${library}`](L);
      api.lua_setfield(L, 1, text(library));
      api.lua_settop(L, 1);
    }
    for (const name of CALLBACK_NAMES) {
      api.lua_pushcclosure(
        L,
        this.#instance.addFunction((thread) => this.#callBack(thread, name)),
        0,
      );
      api.lua_setfield(L, 1, text(name));
    }
    api.lua_pushcclosure(L, this.#addPinned(), 0);
    api.lua_setfield(L, 1, text('pinned'));
    for (const source of guestFiles) {
      const code = this.#copy(source);
      if (api.luaL_loadbufferx(L, code, source.length, text(GUEST_CHUNK), 0) !== 0) throw new Error(this.textAt(-1));
      api.free(code);
      api.lua_pushvalue(L, 1);
      api.lua_callk(L, 1, 0, 0, 0);
    }
    api.lua_getfield(L, 1, text('dispatch'));
    api.lua_copy(L, -1, 1);
    api.lua_settop(L, 1);
  }

  #addPinned(): number {
    const api = this.#api;
    const callUpvalue = this.#instance.addFunction((L) => {
      api.lua_pushvalue(L, FIRST_UPVALUE);
      api.lua_rotate(L, 1, 1);
      api.lua_callk(L, api.lua_gettop(L) - 1, 1, 0, 0);
      return 1;
    });
    return this.#instance.addFunction((L) => {
      api.lua_pushcclosure(L, callUpvalue, 1);
      return 1;
    });
  }

  #callBack(thread: number, name: CallbackName): number {
    const caller = this.#L;
    this.#L = thread;
    try {
      return this.callbacks?.serve(name) ?? 0;
    } finally {
      this.#L = caller;
    }
  }

  #copy(bytes: Uint8Array): number {
    const pointer = this.#instance.allocate(bytes.length);
    this.#heap.bytes.set(bytes, pointer);
    return pointer;
  }
}
