import fc from 'fast-check';
import { expect, test } from 'vitest';
import { textAt } from '../../../core/cells.js';
import { formatScaled } from '../../../core/decimal-text.js';
import { batchOf } from '../../../core/result.js';
import { parseType } from '../../../core/type-text.js';
import { columnsOf, eachEngine, failure, JS_ENGINES, LUA_ENGINES } from './engines.js';

const more = { typedValues: true };
const WIDE = 'DECIMAL(30,18)';
const SUM = { lua: 'return a + b', js: 'return a.plus(b)' };

eachEngine('TYPED VALUES', ({ load, scalar, aggregate, procedure, messages, pick, isLua }) => {
  const pair = { more, params: { a: WIDE, b: WIDE }, returns: WIDE };

  test('adds a short and a long DECIMAL', async () => {
    expect(await scalar(SUM, { ...pair, rows: [['5', '1.234567890123456789']] })).toEqual(['6.234567890123456789']);
    expect(messages).toEqual([]);
  });

  test('computes as whole numbers of units do', async () => {
    const units = fc.sample(fc.tuple(fc.bigInt(-(10n ** 24n), 10n ** 24n), fc.bigInt(-(10n ** 19n), 10n ** 19n)), {
      seed: 3,
      numRuns: 100,
    });
    const source = {
      lua: 'return (a * b - a + b):to_fixed(36) .. " " .. a:cmp(b)',
      js: 'return a.times(b).minus(a).plus(b).toFixed(36) + " " + a.cmp(b)',
    };
    const rows = units.map((both) => both.map((unit) => formatScaled(unit, 18)));
    expect(await scalar(source, { ...pair, returns: 'TEXT', rows })).toEqual(
      units.map(([a, b]) => `${formatScaled(a * b + (b - a) * 10n ** 18n, 36)} ${Math.sign(Number(a - b))}`),
    );
  });

  test('passes NULL on, and takes a Decimal, a number or text back', async () => {
    const source = {
      lua: "return ({ a, 1.5, '2.25', Decimal('1') / 3 })[n]",
      js: "return [a, 1.5, '2.25', Decimal('1').div(3)][n - 1]",
    };
    const rows = [1, 2, 3, 4].map((n) => [null, n]);
    const results = await scalar(source, { ...pair, params: { a: WIDE, n: 'INT' }, rows });
    expect(results).toEqual([null, 1.5, 2.25, '0.333333333333333333']);
  });

  test('encodes whatever goes into JSON', async () => {
    const options = { more, params: { s: 'TEXT' }, returns: 'JSON', rows: [['12'], ['pear'], [null]] };
    expect(await scalar('return s', options)).toEqual(['"12"', '"pear"', null]);
  });

  test('parses JSON, and keeps whole numbers and nulls', async () => {
    const doc = '{"a":[9007199254740993,-123456789012345678901234567890,null,0.5],"b":"9007199254740993"}';
    expect(await scalar('return doc', { more, params: { doc: 'JSON' }, returns: 'JSON', rows: [[doc]] })).toEqual([
      doc,
    ]);
    expect(await scalar('return doc.b', { more, params: { doc: 'JSON' }, rows: [[doc]] })).toEqual([
      '9007199254740993',
    ]);
  });

  test('writes a large BIGINT and a Decimal as JSON numbers', async () => {
    const source = { lua: 'return json.encode({ d, n })', js: 'return JSON.stringify([d, n])' };
    const options = {
      more,
      params: { d: WIDE, n: 'BIGINT UNSIGNED' },
      rows: [['1.234567890123456789', 2n ** 64n - 1n]],
    };
    expect(await scalar(source, options)).toEqual(['[1.234567890123456789,18446744073709551615]']);
  });

  test.each([10, 2000])('gives each call the constant JSON as it was written (%i items)', async (count) => {
    const source = { lua: 'doc.list[1] = doc.list[1] + 1 return doc.list[1]', js: 'return ++doc.list[0]' };
    const routine = await load('function', source, { more, params: { doc: 'JSON' }, returns: 'INT' });
    const [column] = columnsOf({ doc: 'JSON' });
    const [constant] = batchOf([column], [[JSON.stringify({ list: Array(count).fill(7) })]]).vectors;
    const run = await routine.start({ name: 'demo', args: [{ ...column, constant }] }, {});
    const results = run.call({ rows: 3, vectors: [null] });
    run.close();
    expect([0, 1, 2].map((row) => textAt(results, row, parseType('INT')))).toEqual(['8', '8', '8']);
  });

  test('serves an aggregate', async () => {
    const source = {
      lua: 'function add(sum, x) return x + (sum or 0) end',
      js: 'export function add(sum, x) { return x.plus(sum ?? 0) }',
    };
    const rows = [['0.1'], ['0.2'], ['1.000000000000000001']];
    expect(await aggregate(source, { more, params: { x: WIDE }, returns: WIDE, rows })).toEqual([
      '1.300000000000000001',
    ]);
  });

  test("is switched on by a procedure's file, for rows, keys and arguments", async () => {
    const source = {
      lua: `typed_values = true
        local one, seen = Decimal(1)
        function begin_group(ctx, key) seen = key.d end
        function row(ctx, r) r.d = r.d + seen + ctx.args[1] + one  r.b.n = r.b.n + 1  ctx.emit(r) end`,
      js: `export const typedValues = true
        let one = Decimal(1), seen
        export function beginGroup(ctx, key) { seen = key.d }
        export function row(ctx, r) { r.d = r.d.plus(seen).plus(ctx.args[0]).plus(one); r.b.n++; ctx.emit(r) }`,
    };
    const untouched = '{"z": 1.00000000000000000001, "a": null}';
    const { rows } = await procedure(source, {
      ...{ types: { d: WIDE, a: 'JSON', b: 'JSON' }, partition: [0], args: [[WIDE, '0.5']] },
      rows: [['1.000000000000000001', untouched, '{"n": 1}']],
    });
    expect(rows).toEqual([['3.500000000000000002', untouched, '{"n":2}']]);
  });

  test('is off unless asked for, and JavaScript then warns once of a DECIMAL as text', async () => {
    const rows = Array(3).fill(['5', '1.234567890123456789']);
    const source = { lua: 'return type(a) .. type(b) .. tostring(Decimal)', js: 'return typeof a + typeof b' };
    const [types] = await scalar(source, { params: pair.params, rows });
    expect(types).toBe(pick({ lua: 'numberstringnil', js: 'numberstring' }));
    expect(messages).toEqual(isLua ? [] : [expect.stringMatching(/^warning: A DECIMAL .* use TYPED VALUES$/)]);
  });

  test('makes a division by zero an error', async () => {
    const source = { lua: '\nreturn a / b', js: '\nreturn a.div(b)' };
    expect(await failure(scalar(source, { ...pair, rows: [['1', '0']] }))).toMatch(
      /^1644 .* line 2: .*Division by zero/,
    );
  });
});

eachEngine(
  'a Decimal in JavaScript',
  ({ scalar }) => {
    test.each(['a + 1', 'a > 1', '-a', 'Math.round(a)', 'a == 1'])(
      'refuses %s, and names its methods',
      async (code) => {
        const text = await failure(scalar(`return ${code}`, { more, params: { a: WIDE }, rows: [['1']] }));
        expect(text).toContain('plus, minus, times, div, cmp or toNumber');
      },
    );
  },
  JS_ENGINES,
);

eachEngine(
  'a Decimal in Lua',
  ({ scalar }) => {
    const options = { more, params: { a: 'DECIMAL(10,2)', z: 'DECIMAL(5,0)' }, rows: [['-7.50', '100']] };

    test.each([
      ['a // 2', '-4'],
      ['a % 2', '0.5'],
      ['a ^ 2', '56.25'],
      ['-a', '7.5'],
      ["0.1 + a - '0.2'", '-7.6'],
      ["z .. '|' .. a", '100|-7.5'],
      ['tostring(a < 0 and a <= a and 5 > a and a == Decimal(-7.5) and a ~= z)', 'true'],
      ['a:round()', '-8'],
      ['a:abs():to_fixed(3)', '7.500'],
      ['tonumber(a) * 2', '-15'],
      ["tonumber('ff', 16)", '255'],
      ['a - a', '0'],
    ])('%s is %s', async (code, expected) => {
      expect(await scalar(`return ${code}`, options)).toEqual([expected]);
    });

    test.each([
      ['a + nil', 'cannot be made of a nil value'],
      ["a + 'pear'", 'Invalid number'],
      ['a + 0 / 0', 'cannot be made of'],
      ['a ^ 0.5', 'Invalid exponent'],
      ['a ^ 100000', '10000 digits'],
      ["Decimal('1e999999999')", '10000 digits'],
    ])('%s is refused', async (code, expected) => {
      expect(await failure(scalar(`return ${code}`, options))).toContain(expected);
    });
  },
  LUA_ENGINES,
);
