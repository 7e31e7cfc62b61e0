import { expect, test } from 'vitest';
import { batchOf } from '../../../core/result.js';
import { eachEngine } from './engines.js';

eachEngine('the sandbox', ({ name, scalar, procedure, startFunction, pick, isLua }) => {
  const expectHealthy = async () => expect(await scalar('return 1 + 1')).toEqual(['2']);

  test('has no way to files, the network or the process', async () => {
    const [found] = await scalar({
      lua: `local names = {}
        for _, t in ipairs{ _G, os } do for name in pairs(t) do names[#names + 1] = name end end
        table.sort(names)
        return table.concat(names, ' ') .. ' ' .. tostring(string.dump or load('return io or debug or package')())`,
      js: `const global = (() => {}).constructor('return this')() ?? globalThis
        return Object.keys(global).join(' ') + ' ' + ['process', 'require', 'fetch', 'std', 'os', 'setTimeout', 'host'].find((name) => name in global)`,
    });
    expect(found).toBe(
      pick({
        lua: `_G _VERSION assert clock collectgarbage coroutine date difftime error getmetatable ipairs json load math next once os pairs pcall print rawequal rawget rawlen rawset require select setmetatable string table time tonumber tostring type utf8 warn xpcall nil`,
        js: 'print console once undefined',
      }),
    );
  });

  if (isLua) {
    test('loads no binary chunks and runs no finalizers', async () => {
      expect((await scalar("return select(2, load('\\27Lua', 'x', 'b'))"))[0]).toContain('binary chunk');
      await expect(scalar('\x1bLua')).rejects.toMatchObject({ code: 1064 });
      await expect(scalar('setmetatable({}, { __gc = print })')).rejects.toThrow('__gc is not available');
    });

    test('lets a coroutine emit', async () => {
      const source =
        'function row(ctx) local f = coroutine.wrap(function() for i = 1, 9000 do ctx.emit{ i } coroutine.yield() end end) for i = 1, 9000 do f() end end';
      expect((await procedure(source)).rows.at(-1)).toEqual([9000]);
    });
  }

  test('shows no statement what another left in globals or prototypes', async () => {
    const source = {
      lua: `local seen = tostring(left or string.left or ('').other or json.left)
        left, string.left, json.left, getmetatable('').__index = 1, 1, 1, { other = 1 }
        return seen`,
      js: `const seen = String(globalThis.left ?? {}.left ?? [].other ?? Math.other)
        globalThis.left = Object.prototype.left = Array.prototype.other = Math.other = 1
        return seen`,
    };
    const { routine, run, columns, values } = await startFunction('function', source);
    const start = () => routine.start({ name: 'demo', args: columns }, {});
    const seenBy = (by) => values(by.call(batchOf(columns, [[], []])));
    const fresh = [pick({ lua: 'nil', js: 'undefined' }), '1'];
    const beside = await start();
    expect([seenBy(run), seenBy(beside)]).toEqual([fresh, fresh]);
    run.close();
    beside.close();
    const after = await start();
    expect(seenBy(after)).toEqual(fresh);
    after.close();
  });

  test('gives each statement its own random numbers', async () => {
    const draw = () =>
      scalar({ lua: 'local r = math.random() math.randomseed(1) return r', js: 'return Math.random()' });
    const numbers = [await draw(), await draw(), await draw()].flat().map(Number);
    expect(new Set(numbers).size).toBe(3);
    expect(numbers.every((number) => number >= 0 && number < 1)).toBe(true);
  });

  test('works on when a script replaces built-ins', async () => {
    const source = {
      lua: 'type, next, pairs, error, table, string.format = 1, 1, 1, 1, 1, 1 function row(ctx, r) ctx.emit(r) end',
      js: 'Object.prototype.extra = 1; JSON.stringify = null; export function row(ctx, r) { ctx.emit(r) }',
    };
    expect((await procedure(source)).rows).toEqual([[1]]);
  });

  test.each([
    [
      'a function',
      { lua: 'local function f() return 1 + f() end return f()', js: 'const f = () => 1 + f(); return f()' },
    ],
    [
      'a built-in',
      { lua: "local function f() ('x'):gsub('.', f) end f()", js: 'const f = () => [1].map(f); return f()' },
    ],
    [
      'data',
      {
        lua: 'return setmetatable({}, { __index = function(t, k) return t[k] + 1 end }).x',
        js: 'let a = []; for (let i = 0; i < 1e5; i++) a = [a]; return JSON.stringify(a)',
      },
    ],
    ['the parser', { lua: "assert(load('return ' .. ('('):rep(1e5)))", js: "return eval('('.repeat(1e5))" }],
  ])('ends deep recursion in %s with an error', async (_, source) => {
    await expect(scalar(source, { memory: 128 })).rejects.toMatchObject({
      code: 1644,
      message: expect.stringMatching(/^Error in function 'demo'.*(stack overflow|too many|C levels)[\s\S]{0,400}$/),
    });
    await expectHealthy();
  });

  test('allows a thousand nested calls', async () => {
    const source = {
      lua: 'local function f(n) return n == 0 and 0 or 1 + f(n - 1) end return f(1000)',
      js: 'const f = (n) => n && 1 + f(n - 1); return f(1000)',
    };
    expect(await scalar(source)).toEqual(['1000']);
  });

  // Only the runner process has a cap for these: the tests through the host cover it.
  if (name === 'fengari' || name === 'v8') return;

  test.each([
    [
      'small values',
      { lua: 'local t = {} for i = 1, 1e9 do t[i] = { i } end', js: 'const a = []; for (;;) a.push({})' },
    ],
    [
      'large values',
      {
        lua: "local t = {} for i = 1, 1e9 do t[i] = ('x'):rep(1e6) .. i end",
        js: 'const a = []; for (;;) a.push(new Uint8Array(1e6))',
      },
    ],
    ['one value', { lua: "return #('xxxx'):rep(1e8)", js: 'return new ArrayBuffer(2e9).byteLength' }],
    [
      'values, under pcall or try',
      {
        lua: "local t = {} while true do pcall(function() for i = 1, 1e9 do t[#t + 1] = ('x'):rep(1e6) .. i end end) end",
        js: 'const a = []; for (;;) try { a.push(new Uint8Array(1e6)) } catch {}',
      },
    ],
  ])('ends a memory bomb of %s at the cap', async (_, source) => {
    await expect(scalar(source, { memory: 20 })).rejects.toMatchObject({
      code: 1037,
      message: "Out of memory in function 'demo': the limit is 20 MiB (--routine-memory)",
    });
    await expectHealthy();
  });

  test('counts its input against the cap', async () => {
    const options = { memory: 20, params: { x: 'LONGBLOB' }, rows: [[new Uint8Array(24 << 20)]] };
    await expect(scalar('return 1', options)).rejects.toMatchObject({ code: 1037 });
    await expectHealthy();
  });

  test('does not count garbage against the cap', async () => {
    const source = {
      lua: "local part, held = ('x'):rep(1e3):rep(1e3), {} for i = 1, 200 do held[i % 14] = part .. i end return #held",
      js: 'const held = []; for (let i = 0; i < 200; i++) held[i % 13] = new Uint8Array(1e6); return held.length',
    };
    expect(await scalar(source, { memory: 20 })).toEqual(['13']);
  });

  test('is as good as new after it was filled, but not grown', async () => {
    const source = {
      lua: "local t = {} for i = 1, 20000 do t['key' .. i] = { i } end big = t return t.key777[1]",
      js: "const o = {}; for (let i = 1; i <= 20000; i++) o['key' + i] = [i]; globalThis.big = o; return o.key777[0]",
    };
    for (let round = 0; round < 5; round++) expect(await scalar(source)).toEqual(['777']);
  });
});
