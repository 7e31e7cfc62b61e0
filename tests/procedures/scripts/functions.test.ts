import { expect, test } from 'vitest';
import { batchOf } from '../../../core/result.js';
import { eachEngine } from './engines.js';

eachEngine('a scalar function', ({ scalar, startFunction, load, messages }) => {
  test('has its parameters in scope, NULL included', async () => {
    const source = { lua: 'if a then return a * b end', js: 'if (a !== null) return a * b' };
    const rows = [
      [2, 1.5],
      [null, 1],
      [3, 2],
    ];
    expect(await scalar(source, { params: { a: 'INT', b: 'DOUBLE' }, returns: 'DOUBLE', rows })).toEqual([3, null, 6]);
  });

  test('may end in a comment, have no parameters and return nothing', async () => {
    expect(await scalar({ lua: 'return 7 -- seven', js: 'return 7 // seven' }, { rows: [[], []] })).toEqual(['7', '7']);
    expect(await scalar('')).toEqual([null]);
  });

  test('keeps order over many rows of mixed kinds', async () => {
    const source = {
      lua: "if n % 3 == 0 then return n elseif n % 3 == 1 then return n .. ('x'):rep(500) end",
      js: "return n % 3 === 0 ? n : n % 3 === 1 ? n + 'x'.repeat(500) : null",
    };
    const rows = Array.from({ length: 9000 }, (_, n) => [n]);
    const expected = rows.map(([n]) => [String(n), n + 'x'.repeat(500), null][n % 3]);
    expect(await scalar(source, { params: { n: 'INT' }, rows })).toEqual(expected);
  });

  test('does its set-up once per statement and key', async () => {
    const source = {
      lua: "return once(k, function(key) print(key) if key ~= 'b' then return key:upper() end end)",
      js: "return once(k, (key) => { print(key); if (key !== 'b') return key.toUpperCase() })",
    };
    const { run, routine, columns, values } = await startFunction('function', source, { params: { k: 'TEXT' } });
    const batch = batchOf(columns, [['a'], ['b'], ['a'], ['b']]);
    run.call(batch);
    expect(values(run.call(batch))).toEqual(['A', null, 'A', null]);
    run.close();
    const again = await routine.start({ name: 'demo', args: columns }, { note: (text) => messages.push(text) });
    again.call(batch);
    again.close();
    expect(messages).toEqual(['note: a', 'note: b', 'a', 'b']);
  });

  test.each([
    { lua: 'end', js: 'class' },
    { lua: 'a b', js: 'a b' },
  ])('refuses a parameter that the language cannot name (%#)', async (names) => {
    const params = [
      [names.lua, 'INT'],
      [names.js, 'INT'],
    ];
    await expect(load('function', 'return 1', { params })).rejects.toMatchObject({
      code: 1064,
      message: expect.stringContaining('needs another name'),
    });
  });
});

const MEAN = {
  lua: `function init() return { sum = 0, n = 0 } end
    function add(s, x) if x then s.sum, s.n = s.sum + x, s.n + 1 end end
    function result(s) if s.n > 0 then return s.sum / s.n end end`,
  js: `export function init() { return { sum: 0, n: 0 } }
    export function add(s, x) { if (x !== null) { s.sum += x; s.n++ } }
    export function result(s) { return s.n ? s.sum / s.n : null }`,
};

eachEngine('an aggregate', ({ aggregate, startFunction }) => {
  const options = { params: { x: 'DOUBLE' }, returns: 'DOUBLE' };

  test('keeps a state per group, also for groups without rows', async () => {
    const rows = [[1], [10], [null], [2]];
    expect(await aggregate(MEAN, { ...options, rows, groups: [2, 0, 2, 2], count: 4 })).toEqual([10, null, 1.5, null]);
  });

  test('takes the state that add returns, and needs neither init nor result', async () => {
    const source = {
      lua: 'function add(s, x) if x ~= 2 then return (s or 0) + (x or 100) end end',
      js: 'export function add(s, x) { if (x !== 2) return (s ?? 0) + (x ?? 100) }',
    };
    expect(await aggregate(source, { ...options, rows: [[1], [2], [null]], count: 2 })).toEqual([101, null]);
  });

  test('may have no parameters', async () => {
    const source = { lua: 'function add(n) return (n or 0) + 1 end', js: 'export const add = (n) => n + 1' };
    expect(await aggregate(source, { returns: 'INT', rows: [[], [], []] })).toEqual([3]);
  });

  test('starts each round afresh, with any number of groups', async () => {
    const { run, columns, values } = await startFunction('aggregate', MEAN, options);
    for (const count of [9000, 2]) {
      const numbers = Array.from({ length: count }, (_, n) => n);
      run.add(
        Int32Array.from(numbers),
        batchOf(
          columns,
          numbers.map((n) => [n + count]),
        ),
      );
      run.add(
        Int32Array.from(numbers).reverse(),
        batchOf(
          columns,
          numbers.map(() => [0]),
        ),
      );
      expect(values(run.take(count))).toEqual(numbers.map((n) => (n + count) / 2));
    }
    run.close();
  });
});
