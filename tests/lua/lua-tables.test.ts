import { expect, test } from 'vitest';
import { eachEngine } from '../procedures/scripts/engines.js';

const LONG = 'a'.repeat(60);
const emitted = (procedure, names, code) =>
  procedure(`function init(ctx)
      local columns = {}
      for i, name in ipairs{ ${names.map((name) => `'${name}'`)} } do columns[i] = { name = name, type = 'BIGINT' } end
      ctx.output(columns)
    end
    function row(ctx) ${code} end`).then(({ rows }) =>
    rows.map((row) => row.map((cell) => (cell === null ? null : Number(cell)))),
  );

eachEngine(
  'an emitted table is read whichever way Lua keeps it',
  ({ procedure }) => {
    test.each([
      ['a long name', [LONG, 'b'], `ctx.emit{ ${LONG} = 1, b = 2 }`, [[1, 2]]],
      ['a long name built at run time', [LONG], `ctx.emit{ [('a'):rep(60)] = 1 }`, [[1]]],
      ['a list with a hole', ['a', 'b', 'c'], 'ctx.emit{ 1, nil, 3 }', [[1, null, 3]]],
      ['items among the keys', ['a', 'b', 'c'], 'ctx.emit{ [3] = 3, [1] = 1 }', [[1, null, 3]]],
      ['a deleted key', ['a', 'b'], 'local r = { a = 1, b = 2, x = 3 } r.x = nil r.a = nil ctx.emit(r)', [[null, 2]]],
      [
        'a deleted key after a collection',
        ['a', 'b'],
        "local r = { a = 1, b = 2 } for i = 1, 50 do r['k' .. i] = i end for i = 1, 50 do r['k' .. i] = nil end collectgarbage() ctx.emit(r)",
        [[1, 2]],
      ],
      [
        'a list whose length was asked while it had a hole',
        [...'abcdefgh'],
        'local r = { 1, 2, 3, 4, 5, 6, 7, 8 } r[8] = nil r[7] = nil local _ = #r ctx.emit(r) r[8] = 8 ctx.emit(r)',
        [
          [1, 2, 3, 4, 5, 6, null, null],
          [1, 2, 3, 4, 5, 6, null, 8],
        ],
      ],
      ['a coroutine', ['a'], 'coroutine.wrap(function() ctx.emit{ a = 1 } ctx.emit{ 2 } end)()', [[1], [2]]],
      ['a metatable', ['a', 'b'], 'ctx.emit(setmetatable({ a = 1 }, { __index = { b = 2 } }))', [[1, 2]]],
    ])('%s', async (_, names, code, rows) => {
      expect(await emitted(procedure, names, code)).toEqual(rows);
    });

    test('many names that collide', async () => {
      const names = Array.from({ length: 300 }, (_, i) => `c${i + 1}`);
      const code = "local r = {} for i = 300, 1, -1 do r['c' .. i] = i end ctx.emit(r)";
      expect(await emitted(procedure, names, code)).toEqual([names.map((_, i) => i + 1)]);
    });

    test('an item past the last column is noticed behind a hole', async () => {
      const code = 'local r = { 1, 2, 3, 4, 5, 6, 7, 8 } r[8] = nil r[7] = nil local _ = #r r[8] = 8 ctx.emit(r)';
      await expect(emitted(procedure, [...'abcdef'], code)).rejects.toThrow(/demo/);
    });
  },
  ['wasmoon', 'fengari'],
);
