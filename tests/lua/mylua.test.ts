import { expect, test } from 'vitest';
import { formatType } from '../../core/type-text.js';
import { eachEngine, failure, LUA_ENGINES } from '../procedures/scripts/engines.js';

eachEngine(
  'a mylua script',
  ({ name, procedure, messages }) => {
    const types = { day: 'DATE', n: 'TINYINT', price: 'DECIMAL(30,2)', x: 'DOUBLE', b: 'VARBINARY(4)' };
    const rows = [
      ['2024-01-31', 100, '1234567890123456789.01', 0.5, Uint8Array.of(255)],
      [null, 100, '1.50', null, null],
    ];
    const headsOf = ({ columns }) => columns.map((column) => `${column.name} ${formatType(column.type)}`);

    test('sees its parameters, fields and rows, in the order of its hooks', async () => {
      const source = `
        function end_of_records() print(ROWS.num, ROWS[1][1], ROWS[2][1], ROWS[2][3], ROWS[3]) end
        function change_columns()
          for i = 1, FIELDS.num do print(FIELDS[i].name, FIELDS[i].type, FIELDS[i].length) end
        end
        function init(...) print(select('#', ...), PARAMETERS[1], PARAMETERS[2], PARAMETERS[3]) end`;
      const args = [
        ['TEXT', 'a'],
        ['INT', 2],
      ];
      const result = await procedure(source, { types, rows, args, step: 1 });
      expect(messages.map((message) => message.slice(6).replaceAll('\t', ' '))).toEqual([
        '0 a 2 nil',
        'day STRING 10',
        'n INTEGER 4',
        'price REAL 2',
        'x REAL 31',
        'b STRING 4',
        '2 2024-01-31 nil 1.5 nil',
      ]);
      expect(result.rows).toEqual([
        ['2024-01-31', 100, '1234567890123456789.01', 0.5, Uint8Array.of(255)],
        [null, 100, 1.5, null, null],
      ]);
    });

    test('adds and drops fields and rows', async () => {
      const source = `
        function change_columns()
          FIELDS.num = 4
          FIELDS[3] = { name = 'half', type = 'REAL', length = 1 }
          FIELDS[4].name, FIELDS[4].type = 'other', 'DATE'
        end
        function end_of_records()
          ROWS[1] = { 'a label that is no date', ROWS[1][2] + ROWS[2][2] + 0.9, 0.5, 7, 'past the fields' }
          ROWS.num = 1
        end`;
      const result = await procedure(source, { types, rows });
      expect(headsOf(result)).toEqual(['day VARCHAR(23)', 'n BIGINT', 'half DOUBLE(255,1)', 'other VARCHAR(31)']);
      expect(result.rows).toEqual([['a label that is no date', 200, 0.5, '7']]);
    });

    test('runs with no rows, may use Lua 5.1, and makes room by raising num', async () => {
      const source = `local getn = table.getn
        row = {}
        function end_of_records() ROWS.num = ROWS.num + 1  ROWS[1][1] = getn{ unpack{ 1, 2 } } + math.mod(7, 4) end`;
      expect((await procedure(source, { rows: [] })).rows).toEqual([[5]]);
    });

    test.each([
      ["('%d%% %5.1f %s %x'):format(7 / 2, 7 / 2, 6 / 2, 31 / 2)", '3%   3.5 3 f'],
      ["string.rep('*', 7 / 2) .. ('abcde'):sub(1, 5 / 2) .. ('abcde'):sub(-3 / 2)", '***abe'],
      ["tostring(6 / 2) .. table.concat({ 2 ^ 3, 'a', 1 / 4 }, ' ')", '38 a 0.25'],
      ['6 / 2', '3'],
    ])('has the numbers of Lua 5.1 in %s', async (expression, expected) => {
      const source = `function end_of_records() ROWS[1][1] = ${expression} end`;
      expect((await procedure(source, { types: { s: 'TEXT' }, rows: [['']] })).rows).toEqual([[expected]]);
    });

    test.each([
      ["function end_of_records()\n  return ('%d'):format('x')\nend", {}, 'at line 2: bad argument'],
      ["function end_of_records()\n  error('no')\nend", {}, 'at line 2: no'],
      ['function end_of_records() ROWS.num = -1 end', {}, 'ROWS.num cannot be -1'],
      ['function end_of_records() ROWS[1] = 5 end', {}, 'ROWS[1] must be a table'],
      ["function end_of_records() ROWS[1][1] = 'pear' end", {}, "'pear' does not fit BIGINT"],
      ['function change_columns() FIELDS.num = 2 end', {}, 'FIELDS[2] needs a name'],
      ['function change_columns() end function end_of_record() end', {}, "did you mean 'end_of_records'?"],
      ['function end_of_records() end', { partition: [0] }, 'takes no PARTITION BY'],
    ])('%s is refused', async (source, options, expected) => {
      expect(await failure(procedure(source, options))).toContain(expected);
    });

    test('is not one that has a helper of such a name beside hooks of ours', async () => {
      const source = 'function end_of_records() return 2 end function row(ctx) ctx.emit{ end_of_records() } end';
      expect((await procedure(source)).rows).toEqual([[2]]);
      expect((await procedure(source.replace('return 2', 'return #tostring(2.0)'))).rows).toEqual([[3]]);
    });

    test.runIf(name === 'wasmoon')('holds its rows within the memory limit', async () => {
      const many = Array.from({ length: 30_000 }, (_, n) => [String(n).padEnd(1000)]);
      const options = { memory: 16, types: { s: 'TEXT' }, rows: many, step: 1000 };
      expect(await failure(procedure('function end_of_records() end', options))).toMatch(/^1037 /);
    });
  },
  LUA_ENGINES,
);

eachEngine('a script with no hook', ({ procedure, messages }) => {
  test('passes its rows through, and warns', async () => {
    expect((await procedure('')).rows).toEqual([[1]]);
    expect(messages).toEqual([expect.stringMatching(/^warning: .* has no hook, so its rows pass through/)]);
  });
});
