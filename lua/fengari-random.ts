import fengari, { type Thread } from 'fengari';

const { lua, lauxlib } = fengari;

/**
 * Replaces `random` and `randomseed` in the `math` table on top of the stack. fengari's own keep one generator for
 * the whole process, through which one statement would see and set the numbers of another.
 */
export function setRandomFunctions(L: Thread): void {
  let [a, b, c, counter] = [0, 0, 0, 0];

  // A small chaotic generator, the same as in the JavaScript sandbox.
  function nextWord(): number {
    const word = (a + b + counter++) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + word) | 0;
    return word;
  }

  lua.lua_pushcfunction(L, (thread) => {
    [a, b, c, counter] = [0, lauxlib.luaL_checknumber(thread, 1) | 0, lua.lua_tonumber(thread, 2) | 0, 1];
    for (let round = 0; round < 12; round++) nextWord();
    return 0;
  });
  lua.lua_setfield(L, -2, 'randomseed');

  lua.lua_pushcfunction(L, (thread) => {
    const fraction = ((nextWord() >>> 5) * 2 ** 26 + (nextWord() >>> 6)) / 2 ** 53;
    const count = lua.lua_gettop(thread);
    if (count === 0) lua.lua_pushnumber(thread, fraction);
    else {
      const low = count > 1 ? lauxlib.luaL_checkinteger(thread, 1) : 1;
      const high = lauxlib.luaL_checkinteger(thread, count);
      lauxlib.luaL_argcheck(thread, low <= high, count, fengari.to_luastring('interval is empty'));
      lua.lua_pushinteger(thread, low + Math.floor(fraction * (high - low + 1)));
    }
    return 1;
  });
  lua.lua_setfield(L, -2, 'random');
}
