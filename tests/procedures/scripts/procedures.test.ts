import { expect, test } from 'vitest';
import { BATCH_ROWS } from '../../../core/batch.js';
import { batchValues } from '../../../core/cells.js';
import { batchOf } from '../../../core/result.js';
import { formatType } from '../../../core/type-text.js';
import { columnsOf, eachEngine } from './engines.js';

const SALES = {
  types: { region: 'VARCHAR(8)', n: 'INT' },
  rows: [
    ['a', 1],
    ['a', 2],
    [null, 3],
    ['b', 4],
  ],
  partition: [0],
  starts: [0, 2, 3],
};

/** Emits a line from every hook, and stops at the line that is its argument. */
const TRACE = {
  lua: `local function log(ctx, line) ctx.emit{ line } if line == ctx.args[1] then ctx.stop() end end
    function init(ctx) ctx.output{ { name = 'line', type = 'TEXT' } } log(ctx, 'init') end
    function begin_group(ctx, key) log(ctx, 'begin ' .. (key.region or 'null')) end
    function row(ctx, r) log(ctx, 'row ' .. r.n) end
    function end_group(ctx, key) log(ctx, 'end ' .. (key.region or 'null')) end
    function finish(ctx) log(ctx, 'finish') end`,
  js: `function log(ctx, line) { ctx.emit([line]); if (line === ctx.args[0]) ctx.stop() }
    export function init(ctx) { ctx.output([{ name: 'line', type: 'TEXT' }]); log(ctx, 'init') }
    export function beginGroup(ctx, key) { log(ctx, 'begin ' + key.region) }
    export function row(ctx, r) { log(ctx, 'row ' + r.n) }
    export function endGroup(ctx, key) { log(ctx, 'end ' + key.region) }
    export function finish(ctx) { log(ctx, 'finish') }`,
};

const onRow = (lua, js) => ({ lua: `function row(ctx, r) ${lua} end`, js: `export function row(ctx, r) { ${js} }` });

eachEngine('a procedure', ({ name, procedure, startProcedure, messages, isLua }) => {
  const trace = async (options) => (await procedure(TRACE, { ...SALES, ...options })).rows.join(', ');

  test.each([1, 2, 3, 4])('calls its hooks in order, with %i row(s) a batch', async (step) => {
    expect(await trace({ step })).toBe(
      'init, begin a, row 1, row 2, end a, begin null, row 3, end null, begin b, row 4, end b, finish',
    );
  });

  test('has no group without rows', async () => {
    expect(await trace({ rows: [] })).toBe('init, finish');
  });

  test.each([
    ['init', 'init, finish'],
    ['begin a', 'init, begin a, end a, finish'],
    ['row 1', 'init, begin a, row 1, end a, finish'],
    ['row 2', 'init, begin a, row 1, row 2, end a, finish'],
    ['end a', 'init, begin a, row 1, row 2, end a, finish'],
  ])('closes the group and the run after a stop at %s', async (line, expected) => {
    for (const step of [1, 4]) expect(await trace({ args: [['TEXT', line]], step })).toBe(expected);
  });

  test('passes rows through without a row hook, in order with what the others emit', async () => {
    const source = {
      lua: 'function end_group(ctx, key) ctx.emit{ region = key.region } end',
      js: 'export function endGroup(ctx, key) { ctx.emit({ region: key.region }) }',
    };
    expect((await procedure(source, SALES)).rows.join(' ')).toBe('a,1 a,2 a, ,3 , b,4 b,');
    expect((await procedure('', SALES)).rows).toEqual(SALES.rows);
  });

  test('sends a row as it is at the emit, and lets rows be kept across batches', async () => {
    const source = {
      lua: `local kept = {}
        function row(ctx, r) kept[#kept + 1] = r end
        function finish(ctx) for _, r in ipairs(kept) do ctx.emit(r) r.n = -r.n r.j = { 1 } ctx.emit(r) r.j[1] = 2 end end`,
      js: `const kept = []
        export function row(ctx, r) { kept.push(r) }
        export function finish(ctx) { for (const r of kept) { ctx.emit(r); r.n = -r.n; r.j = [1]; ctx.emit(r); r.j[0] = 2 } }`,
    };
    const { rows } = await procedure(source, { types: { n: 'INT', j: 'JSON' }, rows: [[1], [2]], step: 1 });
    expect(rows.join(' ')).toBe('1, -1,[1] 2, -2,[1]');
  });

  test('gets its arguments as a list, NULL included', async () => {
    const source = onRow(
      'ctx.emit{ #ctx.args .. json.encode(ctx.args[3]) }',
      'ctx.emit([ctx.args.length + JSON.stringify(ctx.args[2])])',
    );
    const args = [
      ['INT', 1],
      ['NULL', null],
      ['DECIMAL(2,1)', '1.5'],
      ['NULL', null],
    ];
    expect((await procedure(source, { types: { n: 'TEXT' }, args })).rows).toEqual([['41.5']]);
  });

  test('sees a repeated name with a number, and the client sees it as it was', async () => {
    const types = [
      ['id', 'INT'],
      ['id', 'INT'],
      ['a "b"\n\\', 'INT'],
      ['__proto__', 'INT'],
      ['constructor', 'INT'],
      ['1', 'INT'],
    ];
    const result = await procedure(onRow('r.id_2 = r.id_2 * 10 ctx.emit(r)', 'r.id_2 *= 10; ctx.emit(r)'), {
      types,
      rows: [[1, 2, 3, 4, null, 6]],
    });
    expect(result.rows).toEqual([[1, 20, 3, 4, null, 6]]);
    expect(result.columns.map(({ name }) => name)).toEqual(types.map(([name]) => name));
  });

  test('takes back what ctx.columns gives, and makes every column nullable', async () => {
    const types = {
      a: 'TINYINT(1)',
      b: 'INT(5) ZEROFILL',
      c: 'DECIMAL(10,2)',
      d: "ENUM('x','y''s')",
      e: 'DATETIME(3)',
      f: 'FLOAT(7,2)',
      g: 'NULL',
      h: 'SET',
      i: 'BIT(9)',
    };
    const columns = columnsOf(types).map((column) => ({ ...column, nullable: false, collation: 'latin1_bin' }));
    const source = {
      lua: 'function init(ctx) print(json.encode(ctx.columns[3])) ctx.output(ctx.columns) end',
      js: 'export function init(ctx) { const { name, nullable, type } = ctx.columns[2]; console.log({ name, nullable, type }); ctx.output(ctx.columns) }',
    };
    const result = await procedure(source, { columns, rows: [] });
    expect(result.columns).toEqual(columns.map((column) => ({ ...column, nullable: true })));
    expect(messages).toEqual(['note: {"name":"c","nullable":false,"type":"DECIMAL(10,2)"}']);
  });

  test('may choose its columns late, and leave input columns out', async () => {
    const source = onRow(
      "if r.n == 1 then ctx.output{ { name = 'n', type = 'BIGINT' }, { name = 'half', type = 'DECIMAL(3,1)' } } end r.half = r.n / 2 ctx.emit(r)",
      "if (r.n === 1) ctx.output([{ name: 'n', type: 'BIGINT' }, { name: 'half', type: 'DECIMAL(3,1)' }]); r.half = r.n / 2; ctx.emit(r)",
    );
    const { columns, rows } = await procedure(source, SALES);
    expect(columns.map(({ name, type }) => `${name} ${formatType(type)}`)).toEqual(['n BIGINT', 'half DECIMAL(3,1)']);
    expect(rows.join(' ')).toBe('1,0.5 2,1 3,1.5 4,2');
  });

  test('reads the cells that a row inherits', async () => {
    const source = onRow('ctx.emit(setmetatable({ n = 9 }, { __index = r }))', 'ctx.emit({ __proto__: r, n: 9 })');
    expect((await procedure(source, SALES)).rows.join(' ')).toBe('a,9 a,9 ,9 b,9');
  });

  test.each([
    [
      onRow('r.regoin = 1 ctx.emit(r)', 'r.regoin = 1; ctx.emit(r)'),
      "'regoin' is not an output column: did you mean 'region'?",
    ],
    [
      onRow('ctx.emit{ n = 1, total = 2 }', 'ctx.emit({ n: 1, total: 2 })'),
      "'total' is not an output column: there are region, n",
    ],
    [onRow('ctx.emit{ 1, 2, 3 }', 'ctx.emit([1, 2, 3])'), 'but the output has 2 column(s)'],
    [onRow('ctx.emit(5)', 'ctx.emit(5)'), 'not number'],
    [
      onRow('ctx.emit(r) ctx.output(ctx.columns)', 'ctx.emit(r); ctx.output(ctx.columns)'),
      'must come before the first ctx.emit',
    ],
    [onRow("ctx.output{ 'n' }", "ctx.output(['n'])"), 'takes a list of columns'],
    [onRow('ctx.output{}', 'ctx.output([])'), 'takes 1 to 4096 columns'],
    [
      onRow("ctx.output{ { name = 'n', type = 'NUMBER' } }", "ctx.output([{ name: 'n', type: 'NUMBER' }])"),
      "'n' cannot have the type 'NUMBER'",
    ],
    [onRow('ctx:emit(r)', 'ctx.emit(new Map())'), isLua ? 'with a dot' : 'not Map'],
  ])('points out a wrong use of ctx (%#)', async (source, problem) => {
    const error = await procedure(source, SALES).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 1644, message: expect.stringContaining(problem) });
    expect(error.message).toContain("procedure 'demo' at line 1");
  });

  test('leaves nothing of a refused row behind', async () => {
    const source = onRow(
      "pcall(ctx.emit, { region = 'x', n = 1, other = 2 }) ctx.emit{}",
      "try { ctx.emit({ region: 'x', n: print }) } catch {} ctx.emit({})",
    );
    expect((await procedure(source, { ...SALES, rows: [['a', 1]] })).rows).toEqual([[null, null]]);
  });

  test('names the routine and the column of a value that does not fit, also under pcall or try', async () => {
    const source = onRow(
      "while true do pcall(ctx.emit, { region = 'far too long' }) end",
      // V8 cannot leave a script that catches everything: only the time limit would end that loop.
      `for (let i = 0; i < ${name === 'v8' ? 9 : Infinity}; i++) try { ctx.emit({ region: 'far too long' }) } catch {}`,
    );
    await expect(procedure(source, SALES)).rejects.toMatchObject({
      code: 1406,
      message: expect.stringContaining("column 'region' of procedure 'demo'"),
    });
  });

  test('sends many rows in bounded batches, while the hook still runs', async () => {
    const source = onRow(
      "for i = 1, 10000 do ctx.emit{ i } end for i = 1, 100 do ctx.emit{ i .. ('x'):rep(300000) } end",
      "for (let i = 1; i <= 10000; i++) ctx.emit([i]); for (let i = 1; i <= 100; i++) ctx.emit([i + 'x'.repeat(300000)])",
    );
    const { batches, rows } = await procedure(source, { types: { n: 'LONGTEXT' }, memory: 16 });
    expect([rows.length, rows[9999][0], rows[10099][0].length]).toEqual([10100, '10000', 300003]);
    for (const batch of batches) expect(batch.rows <= BATCH_ROWS && batch.vectors[0].data.length < 2 << 20).toBe(true);
  });

  test('takes a batch of any size, and 4096 columns', async () => {
    const rows = Array.from({ length: 20000 }, (_, n) => [String(n >> 12), n]);
    const lines = await trace({ rows, starts: [0, 4096, 8192, 12288, 16384] });
    expect(lines).toContain('row 12287, end 2, begin 3, row 12288');
    const wide = Array.from({ length: 4096 }, (_, n) => n);
    const result = await procedure('', { types: wide.map((n) => [`c${n}`, 'INT']), rows: [wide] });
    expect(result.rows).toEqual([wide]);
  });

  test('can feed another run of itself from its emit', async () => {
    const source = {
      lua: 'local sum = 0 function row(ctx, r) for i = 1, 100 do sum = sum + 1 ctx.emit{ sum } end end',
      js: 'let sum = 0; export function row(ctx, r) { for (let i = 0; i < 100; i++) ctx.emit([++sum]) }',
    };
    const last = await startProcedure(source, {});
    const first = await startProcedure(source, {}, (batch) => last.run.push(batch, []));
    first.run.push(batchOf(first.columns, [[1], [2]]), [0]);
    for (const { run } of [first, last]) run.finish();
    for (const { run } of [first, last]) run.close();
    const sums = last.result.batches.flatMap((batch) => batchValues(batch, last.columns)).flat();
    expect(sums).toEqual(Array.from({ length: 20000 }, (_, n) => n + 1));
  });
});
