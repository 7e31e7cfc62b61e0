import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { startHost } from '../../support/hosts.js';
import { ENGINES, LUA_ENGINES } from './engines.js';

const LOOPS = [
  { lua: 'while true do end', js: 'for (;;);' },
  { lua: 'while true do pcall(function() while true do end end) end', js: 'for (;;) try { for (;;); } catch {}' },
  // No interrupt hook fires inside these built-ins.
  { lua: "return (('a'):rep(100)):find(('a-'):rep(50) .. 'b')", js: "for (;;) Array(2 ** 32 - 1).join('')" },
];

const FAULTS = [
  [
    'a memory bomb',
    1037,
    {
      lua: "local t, s = {}, ('x'):rep(1e5) for i = 1, 1e9 do t[i] = s .. i end",
      js: 'const a = []; for (;;) a.push(new Uint8Array(1e6))',
    },
  ],
  [
    'a string that doubles',
    /Out of memory|too much memory|too long/,
    { lua: "local s = 'x' while true do s = s .. s end", js: "let s = 'x'; for (;;) s += s" },
  ],
  [
    'deep recursion',
    /stack overflow/,
    { lua: "local function f() ('x'):gsub('.', f) end f()", js: 'const f = () => 1 + f(); f()' },
  ],
  [
    'a huge result',
    /too much memory|Out of memory/,
    { lua: "return ('x'):rep(1e4):rep(3e4)", js: "return 'x'.repeat(3e8)" },
  ],
  ['a thrown non-error', /it threw \{"a":1\}/, { lua: 'error{ a = 1 }', js: 'throw { a: 1 }' }],
];

for (const engine of ENGINES) {
  const isLua = LUA_ENGINES.includes(engine);
  const pick = (source) => source[isLua ? 'lua' : 'js'];
  const language = `LANGUAGE ${isLua ? 'LUA' : 'JAVASCRIPT'}`;

  function withHost(options) {
    const context = {};
    beforeAll(async () =>
      Object.assign(context, await startHost({ [isLua ? 'luaEngine' : 'jsEngine']: engine, ...options })),
    );
    afterAll(() => context.stop());
    const create = (name, body) =>
      context.rows(`CREATE OR REPLACE FUNCTION ${name}() RETURNS INT ${language} AS $$ ${body} $$`);
    return { context, create };
  }

  describe(`endless loops, through the host (${engine})`, () => {
    const { context, create } = withHost({ routineTimeout: 2 });

    test('each end one statement at the time limit, while other connections answer', async () => {
      // On a busy machine even a sound statement can meet so short a limit.
      const patiently = (work) => vi.waitFor(work, { timeout: 30_000 });
      for (const [index, source] of LOOPS.entries()) await patiently(() => create(`spin${index}`, pick(source)));
      await patiently(() => create('fine', 'return 7'));
      const clients = await Promise.all(LOOPS.map(() => context.connect()));
      let ended = 0;
      const failures = clients.map((client, index) =>
        client
          .query(`SELECT spin${index}()`)
          .catch((error) => error)
          .finally(() => ended++),
      );
      expect(await context.rows('SELECT 1')).toEqual([['1']]);
      expect(ended).toBe(0);
      for (const [index, client] of clients.entries()) {
        expect(await failures[index]).toMatchObject({ errno: 1969, message: expect.stringContaining(`spin${index}`) });
        await Promise.all(failures);
        expect((await patiently(() => client.query('SELECT fine() AS n')))[0]).toEqual([{ n: 7 }]);
      }
    });
  });

  describe(`faults, through the host (${engine})`, () => {
    const { context, create } = withHost({ routineMemory: 32 });
    beforeAll(() => create('fine', 'return 7'));

    test.each(FAULTS)('%s ends one statement', async (_, expected, source) => {
      await create('faulty', pick(source));
      const error = await context.rows('SELECT faulty()').catch((thrown) => thrown);
      expect(error.message).toContain('faulty');
      if (typeof expected === 'number') expect(error.errno).toBe(expected);
      else expect(error.message).toMatch(expected);
      expect(await context.rows('SELECT fine()')).toEqual([['7']]);
    });

    test('an error in the middle of a result is no short result', async () => {
      const body = pick({
        lua: "function finish(ctx) for i = 1, 20000 do ctx.emit{ i } end\nerror('late') end",
        js: "export function finish(ctx) { for (let i = 0; i < 20000; i++) ctx.emit([i])\nthrow new Error('late') }",
      });
      await context.rows(`CREATE PROCEDURE late() ${language} AS $$${body}$$`);
      await expect(context.rows('SELECT 100000 PROCEDURE late()')).rejects.toThrow("procedure 'late' at line 2: late");
      expect(await context.rows('SELECT fine()')).toEqual([['7']]);
    });

    test('a script that does not compile leaves the old routine', async () => {
      await expect(create('fine', 'return (')).rejects.toMatchObject({ errno: 1064 });
      expect(await context.rows('SELECT fine()')).toEqual([['7']]);
    });

    test('no use of a routine sees the state of another', async () => {
      await create(
        'counter',
        pick({ lua: 'n = (n or 0) + 1 return n', js: 'return Object.prototype.n = ({}.n ?? 0) + 1' }),
      );
      for (let round = 0; round < 2; round++) {
        const rows = await context.rows('SELECT counter() FROM (SELECT 1 UNION ALL SELECT 2) AS t');
        expect(rows).toEqual([['1'], ['2']]);
      }
    });

    test('what a script prints reaches SHOW WARNINGS, within bounds', async () => {
      await create(
        'chatty',
        pick({
          lua: "for i = 1, 5000 do print('line', i) end",
          js: "for (let i = 1; i <= 5000; i++) console.log('line\\t' + i)",
        }),
      );
      await context.rows('SELECT chatty()');
      const notes = await context.rows('SHOW WARNINGS');
      expect(notes[0]).toEqual(['Note', expect.any(String), expect.stringContaining('line\t1')]);
      expect(notes.length).toBeLessThan(1100);
    });
  });
}
