// fengari ships no types. These are the parts of its C-like API that the adapter uses.
declare module 'fengari' {
  export interface Thread {
    readonly id: number;
  }
  type Callback = (L: Thread) => number;

  const fengari: {
    to_luastring(text: string): Uint8Array;
    lua: {
      LUA_MASKCOUNT: number;
      lua_atnativeerror(L: Thread, handler: Callback): void;
      lua_call(L: Thread, args: number, results: number): void;
      lua_copy(L: Thread, from: number, to: number): void;
      lua_createtable(L: Thread, items: number, fields: number): void;
      lua_dump(
        L: Thread,
        write: (L: Thread, bytes: Uint8Array, size: number) => number,
        data: null,
        strip: false,
      ): void;
      lua_getfield(L: Thread, index: number, name: string): number;
      lua_type(L: Thread, index: number): number;
      lua_rawget(L: Thread, index: number): number;
      lua_next(L: Thread, index: number): number;
      lua_getmetatable(L: Thread, index: number): boolean;
      lua_pushnil(L: Thread): void;
      lua_gettop(L: Thread): number;
      lua_rotate(L: Thread, index: number, count: number): void;
      lua_upvalueindex(number: number): number;
      lua_pushcclosure(L: Thread, callback: Callback, upvalues: number): void;
      lua_pushcfunction(L: Thread, callback: Callback): void;
      lua_pushinteger(L: Thread, value: number): void;
      lua_pushnumber(L: Thread, value: number): void;
      lua_pushstring(L: Thread, bytes: Uint8Array | string): void;
      lua_pushvalue(L: Thread, index: number): void;
      lua_rawgeti(L: Thread, index: number, position: number): number;
      lua_rawseti(L: Thread, index: number, position: number): void;
      lua_setfield(L: Thread, index: number, name: string): void;
      lua_sethook(L: Thread, hook: () => void, mask: number, count: number): void;
      lua_settop(L: Thread, index: number): void;
      lua_toboolean(L: Thread, index: number): boolean;
      lua_tolstring(L: Thread, index: number): Uint8Array | null;
      lua_tonumber(L: Thread, index: number): number;
      lua_touserdata(L: Thread, index: number): unknown;
    };
    lauxlib: {
      luaL_argcheck(L: Thread, isGood: boolean, index: number, problem: Uint8Array): void;
      luaL_checkinteger(L: Thread, index: number): number;
      luaL_checknumber(L: Thread, index: number): number;
      luaL_checkstack(L: Thread, count: number, message: null): void;
      luaL_newstate(): Thread;
      luaL_loadbuffer(L: Thread, code: Uint8Array, size: number, name: Uint8Array): number;
    };
    lualib: Record<`luaopen_${'base' | 'coroutine' | 'table' | 'string' | 'utf8' | 'math' | 'debug'}`, Callback>;
  };
  export default fengari;
}
