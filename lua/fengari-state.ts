import fengari, { type Thread } from 'fengari';
import type { CellWriter } from '../core/cell-writer.js';
import { messageOf } from '../core/errors.js';
import { setRandomFunctions } from './fengari-random.js';
import {
  CALLBACK_NAMES,
  type CallbackName,
  type Callbacks,
  GUEST_CHUNK,
  LIBRARIES,
  LUA_TYPES,
  type LuaState,
  readGuestFiles,
  type Slot,
} from './lua-state.js';

const { lua, lauxlib, lualib } = fengari;
/** `countKeys` needs so many. */
const SPARE_SLOTS = 2;
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** Each file is compiled once, and then loaded as bytecode. */
const guestFiles = readGuestFiles().map((source) => {
  const L = lauxlib.luaL_newstate();
  const parts: Uint8Array[] = [];
  loadChunk(L, source);
  const write = (_: Thread, bytes: Uint8Array, size: number): number => {
    parts.push(bytes.slice(0, size));
    return 0;
  };
  lua.lua_dump(L, write, null, false);
  return new Uint8Array(Buffer.concat(parts));
});

/** A state takes milliseconds to make, so the next one is made while the process has nothing to do. */
let spare: FengariState | undefined;

/** fengari's values live on the JavaScript heap, so only the cap on the runner process bounds them. */
export function openFengariState(): LuaState {
  const state = spare ?? new FengariState();
  spare = undefined;
  return state;
}

class FengariState implements LuaState {
  callbacks: Callbacks | undefined;
  readonly #main = lauxlib.luaL_newstate();
  /** The thread whose stack is in use: a coroutine can call the host too. */
  #L = this.#main;
  #failure: { readonly error: unknown } | undefined;

  constructor() {
    const L = this.#L;
    // Without this a script's `pcall` would be handed the JavaScript exception itself.
    lua.lua_atnativeerror(L, (thread) => {
      lua.lua_pushstring(thread, nativeMessage(lua.lua_touserdata(thread, 1)));
      return 1;
    });
    this.pushList(0);
    for (const library of LIBRARIES) {
      lua.lua_pushcfunction(L, lualib[`luaopen_${library}`]);
      lua.lua_call(L, 0, 1);
      if (library === 'math') setRandomFunctions(L);
      lua.lua_setfield(L, 1, library);
    }
    for (const name of CALLBACK_NAMES) {
      lua.lua_pushcfunction(L, (thread) => this.#callBack(thread, name));
      lua.lua_setfield(L, 1, name);
    }
    lua.lua_pushcfunction(L, pinned);
    lua.lua_setfield(L, 1, 'pinned');
    for (const code of guestFiles) {
      loadChunk(L, code);
      lua.lua_pushvalue(L, 1);
      lua.lua_call(L, 1, 0);
    }
    lua.lua_getfield(L, 1, 'dispatch');
    lua.lua_copy(L, -1, 1);
    lua.lua_settop(L, 1);
  }

  pushInteger(value: number): void {
    lua.lua_pushinteger(this.#L, value);
  }

  pushBytes(data: Uint8Array, start: number, end: number): void {
    lua.lua_pushstring(this.#L, new Uint8Array(data.buffer, data.byteOffset + start, end - start));
  }

  pushList(length: number): void {
    lua.lua_createtable(this.#L, length, 0);
  }

  setItem(position: number): void {
    lua.lua_rawseti(this.#L, -2, position);
  }

  setInteger(position: number, low: number, high: number): boolean {
    if (high !== low >> 31) return false;
    this.pushInteger(low);
    this.setItem(position);
    return true;
  }

  setFloat(position: number, value: number): void {
    lua.lua_pushnumber(this.#L, value);
    this.setItem(position);
  }

  textAt(index: number): string {
    return textAt(this.#L, index);
  }

  itemBytes(index: number, position: number): Buffer {
    lua.lua_rawgeti(this.#L, index, position);
    const bytes = Buffer.from(lua.lua_tolstring(this.#L, -1) ?? []);
    lua.lua_settop(this.#L, -2);
    return bytes;
  }

  // A slot is an index into the stack.
  argument(index: number): Slot {
    return index;
  }

  findItems(index: number, slots: Int32Array): void {
    lauxlib.luaL_checkstack(this.#L, slots.length + SPARE_SLOTS, null);
    for (let i = 0; i < slots.length; i++) {
      lua.lua_rawgeti(this.#L, index, i + 1);
      slots[i] = lua.lua_gettop(this.#L);
    }
  }

  findFields(index: number, namesIndex: number, slots: Int32Array): void {
    lauxlib.luaL_checkstack(this.#L, slots.length + SPARE_SLOTS, null);
    for (let i = 0; i < slots.length; i++) {
      lua.lua_rawgeti(this.#L, namesIndex, i + 1);
      lua.lua_rawget(this.#L, index);
      slots[i] = lua.lua_gettop(this.#L);
    }
  }

  countKeys(index: number): number {
    let count = 0;
    for (lua.lua_pushnil(this.#L); lua.lua_next(this.#L, index); count++) lua.lua_settop(this.#L, -2);
    return count;
  }

  hasMetatable(index: number): boolean {
    if (!lua.lua_getmetatable(this.#L, index)) return false;
    lua.lua_settop(this.#L, -2);
    return true;
  }

  typeOf(index: Slot): number {
    return lua.lua_type(this.#L, index);
  }

  numberOf(index: Slot): number {
    return lua.lua_tonumber(this.#L, index);
  }

  write(index: Slot, writer: CellWriter): void {
    const L = this.#L;
    const type = this.typeOf(index);
    if (type === LUA_TYPES.number) writer.writeNumber(lua.lua_tonumber(L, index));
    else if (type === LUA_TYPES.string) writer.writeBytes(lua.lua_tolstring(L, index)!);
    else if (type === LUA_TYPES.boolean) writer.writeBoolean(lua.lua_toboolean(L, index));
    else if (type === LUA_TYPES.table) writer.writeJson(this.itemBytes(index, 1).toString());
    else writer.writeNull();
  }

  dispatch(pushArguments: () => number): boolean {
    const L = this.#main;
    try {
      lua.lua_pushvalue(L, 1);
      lua.lua_call(L, pushArguments(), 1);
    } catch (error) {
      this.#failure ??= { error };
    }
    if (this.#failure) throw this.#failure.error;
    const result = lua.lua_toboolean(L, -1);
    lua.lua_settop(L, 1);
    return result;
  }

  close(): void {
    setTimeout(() => {
      spare ??= new FengariState();
    }).unref();
  }

  #callBack(thread: Thread, name: CallbackName): number {
    const caller = this.#L;
    this.#L = thread;
    try {
      if (this.#failure) throw this.#failure.error;
      return this.callbacks?.serve(name) ?? 0;
    } catch (error) {
      // Here `pcall` catches the host's exceptions too, so every further instruction must throw again.
      this.#failure ??= { error };
      const throwAgain = (): never => {
        throw error;
      };
      for (const L of [thread, this.#main]) lua.lua_sethook(L, throwAgain, lua.LUA_MASKCOUNT, 1);
      throw error;
    } finally {
      this.#L = caller;
    }
  }
}

function pinned(L: Thread): number {
  lua.lua_pushcclosure(L, callUpvalue, 1);
  return 1;
}

function callUpvalue(L: Thread): number {
  lua.lua_pushvalue(L, lua.lua_upvalueindex(1));
  lua.lua_rotate(L, 1, 1);
  lua.lua_call(L, lua.lua_gettop(L) - 1, 1);
  return 1;
}

function loadChunk(L: Thread, code: Uint8Array): void {
  const status = lauxlib.luaL_loadbuffer(L, code, code.length, fengari.to_luastring(GUEST_CHUNK));
  if (status !== 0) throw new Error(textAt(L, -1));
}

function textAt(L: Thread, index: number): string {
  return decoder.decode(lua.lua_tolstring(L, index) ?? undefined);
}

/** In Lua's own words, where it has some. */
function nativeMessage(error: unknown): string {
  if (!(error instanceof RangeError)) return messageOf(error);
  return error.message.includes('call stack') ? 'stack overflow' : 'not enough memory';
}
