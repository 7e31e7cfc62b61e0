import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { batchOf } from '../../../core/result.js';
import { normalizeTemporal } from '../../../core/temporal-text.js';
import { parseType } from '../../../core/type-text.js';
import { VectorBuilder } from '../../../core/vector-builder.js';
import { isPlainTemporal } from '../../../procedures/sandbox/plain-temporal.js';
import { columnsOf, eachEngine } from './engines.js';

const DESCRIBE = {
  lua: "return (math.type(x) or type(x)) .. ' ' .. (type(x) == 'string' and #x .. ' ' or '') .. tostring(x)",
  js: "return (x?.constructor.name ?? x) + ' ' + x",
};

/** Keeps every row until the end, so that each cell has to live as a value of the language. */
const KEEP = {
  lua: 'local kept = {} function row(_, r) kept[#kept + 1] = r end function finish(ctx) for _, r in ipairs(kept) do ctx.emit(r) end end',
  js: 'const kept = []; export function row(_, r) { kept.push(r) } export function finish(ctx) { kept.forEach(ctx.emit) }',
};

const cellsOf = ({ nulls, words, values, offsets, data }) =>
  [nulls, words, values, offsets, data].map((array) => array && Array.from(array));

eachEngine('values', ({ name, pick, scalar, procedure }) => {
  const hasWideIntegers = name !== 'fengari';

  test.each([
    ['INT', null, 'nil nil', 'null null'],
    ['INT', -2147483648, 'integer -2147483648', 'Number -2147483648'],
    ['BIGINT UNSIGNED', 2n ** 64n - 1n, 'string 20 18446744073709551615', 'BigInt 18446744073709551615'],
    ['DOUBLE', 2, 'float 2.0', 'Number 2'],
    ['DECIMAL(20,2)', '1234567890123.50', 'float 1234567890123.5', 'Number 1234567890123.5'],
    ['DECIMAL(20,2)', '12345678901234.56', 'string 17 12345678901234.56', 'String 12345678901234.56'],
    ['TEXT', 'é€😀\0.', 'string 11 é€😀\0.', 'String é€😀\0.'],
    ['TEXT', 'café', 'string 5 café', 'String café'],
    ['DATETIME(3)', '2024-02-29 01:02:03.4', 'string 23 2024-02-29 01:02:03.400', 'String 2024-02-29 01:02:03.400'],
    ['JSON', '{"a": 1}', 'string 8 {"a": 1}', 'String {"a": 1}'],
    ['BLOB', Uint8Array.of(65, 0), 'string 2 A\0', 'Uint8Array 65,0'],
    ['BIT(9)', 0x141, 'string 2 \x01A', 'Uint8Array 1,65'],
    ...(hasWideIntegers
      ? [
          ['INT UNSIGNED', 2 ** 32 - 1, 'integer 4294967295', 'Number 4294967295'],
          ['BIGINT', 2 ** 53 - 1, 'integer 9007199254740991', 'Number 9007199254740991'],
          ['BIGINT', 2n ** 53n + 1n, 'integer 9007199254740993', 'BigInt 9007199254740993'],
          ['BIGINT', -(2n ** 63n), 'integer -9223372036854775808', 'BigInt -9223372036854775808'],
        ]
      : []),
  ])('a script sees %s %s as documented', async (type, value, lua, js) => {
    expect(await scalar(DESCRIBE, { params: { x: type }, rows: [[value]] })).toEqual([pick({ lua, js })]);
  });

  test.each([
    ['INT', 'true', 'true', 1],
    ['INT', 'false', 'false', 0],
    ['INT', '6 / 2', '6 / 2', 3],
    ['INT', "'12'", "'12'", 12],
    ['INT', 'json.null', 'undefined', null],
    ['BIGINT UNSIGNED', "'18446744073709551615'", '2n ** 64n - 1n', 2n ** 64n - 1n],
    ['DECIMAL(40,1)', "'-1e30'", '-(10n ** 30n)', `-1${'0'.repeat(30)}.0`],
    ['DECIMAL(5,2)', '0.1 + 0.2', '0.1 + 0.2', 0.3],
    ['DATE', "'2024-2-9'", 'new Date(Date.UTC(2024, 1, 9))', '2024-02-09'],
    ['BLOB', "'\\255\\0'", 'Uint8Array.of(1, 255, 0).subarray(1)', Uint8Array.of(255, 0)],
    ['TEXT', "'\\195\\169'", 'Uint8Array.of(195, 169)', 'é'],
    [
      'TEXT',
      "('a'):rep(600) .. ('€'):rep(600)",
      "'a'.repeat(600) + '€'.repeat(600)",
      'a'.repeat(600) + '€'.repeat(600),
    ],
    ['JSON', 'true', 'true', 'true'],
    ['JSON', "{ a = { 1, 2.5, 'é\\n' } }", "({ a: new Set([1n, 2.5, 'é\\n']) })", '{"a":[1,2.5,"é\\n"]}'],
  ])('%s takes %s', async (returns, lua, js, expected) => {
    expect(await scalar({ lua: `return ${lua}`, js: `return ${js}` }, { returns })).toEqual([expected]);
  });

  test.each([
    ['TINYINT', '128', '128', 1264],
    ['INT UNSIGNED', '-1', '-1', 1264],
    ['BIGINT', '2 ^ 63', '2n ** 63n', 1264],
    ['INT', '1.5', '1.5', 1366],
    ['INT', "'one'", "'one'", 1366],
    ['INT', '{ 1 }', '[1]', 1366],
    ['DOUBLE', '0 / 0', 'NaN', 1264],
    ['DECIMAL(4,2)', '100', '100', 1264],
    ['VARCHAR(2)', "'abc'", "'abc'", 1406],
    ['TEXT', "'\\255'", "'\\ud800'", 1366],
    ['DATE', "'2023-02-29'", "'2023-02-29'", 1292],
    ['JSON', "'{'", "'{'", 1366],
  ])('%s refuses %s', async (returns, lua, js, code) => {
    await expect(scalar({ lua: `return ${lua}`, js: `return ${js}` }, { returns })).rejects.toMatchObject({
      code,
      message: expect.stringContaining("the result of function 'demo'"),
    });
  });

  test.each([
    ['INT', 'print', 'print', /function 'demo'.*be a function|A function does not fit INT.*'demo'/],
    ['JSON', '{ 0 / 0 }', '[NaN]', /function 'demo'.*JSON cannot hold/],
    ['JSON', '{ print }', '({ p: Promise.resolve() })', /function 'demo'.*cannot hold a/],
  ])('%s refuses %s, which has no meaning in SQL', async (returns, lua, js, message) => {
    await expect(scalar({ lua: `return ${lua}`, js: `return ${js}` }, { returns })).rejects.toThrow(message);
  });

  test('a result is taken as it is at the return', async () => {
    const source = {
      lua: 'list = list or {} list[#list + 1] = #list return list',
      js: 'const list = once(0, () => []); list.push(list.length); return list',
    };
    expect(await scalar(source, { returns: 'JSON', rows: [[], []] })).toEqual(['[0]', '[0,1]']);
  });

  test('cells that are emitted unchanged come out as they went in', async () => {
    const bits = hasWideIntegers ? 63n : 31n;
    const generators = {
      BIGINT: fc.bigInt(-(2n ** bits), 2n ** bits - 1n),
      'BIGINT UNSIGNED': fc.bigInt(hasWideIntegers ? 0n : 2n ** 63n, 2n ** 64n - 1n),
      INT: fc.integer(),
      DOUBLE: fc.double({ noNaN: true, noDefaultInfinity: true }),
      FLOAT: fc.float({ noNaN: true, noDefaultInfinity: true }),
      'DECIMAL(65,30)': fc
        .tuple(fc.bigInt(-(10n ** 17n), 10n ** 17n), fc.integer({ min: -30, max: 17 }))
        .map((parts) => parts.join('e')),
      'DECIMAL(10,2) ZEROFILL': fc.nat().map((cents) => cents / 100),
      'VARCHAR(20)': fc.string({ unit: 'binary', maxLength: 20 }),
      LONGBLOB: fc.uint8Array(),
      'BIT(64)': fc.bigInt(0n, 2n ** 64n - 1n),
      'TIME(2)': fc.constantFrom('-838:59:59.00', '00:00:00.01', '24:00:00.00'),
      DATETIME: fc.constantFrom('0000-00-00 00:00:00', '2000-02-29 23:59:59'),
    };
    const columns = columnsOf(Object.keys(generators).map((type) => [type, type]));
    const row = fc.tuple(...Object.values(generators).map((generator) => fc.option(generator, { freq: 20 })));
    const property = fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 30 }), async (rows) => {
      const input = batchOf(columns, rows);
      const { batches } = await procedure(KEEP, { columns, input, step: 7 });
      expect(batches[0].vectors.map(cellsOf)).toEqual(input.vectors.map(cellsOf));
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test.each([
    ['DATE', ['2021-02-30', 'infinity']],
    ['VARCHAR(2)', ['longer', 'ab']],
    ['TEXT', ['a\xed\xa0\x80é', 'a\xed\xa0\x81é', '\xc3', '\xa9']],
    ['TEXT', ['\xc3', '\xa9']],
    ["ENUM('a')", ['', 'a']],
    ['DECIMAL(4,2)', ['12345.67', '-0.00', '1.234']],
    ['BINARY(4)', ['ab', 'abcdef']],
    ['BIT(4)', ['15', '\xff']],
    ['TINYINT', [1000, -129]],
    ['DOUBLE', [Number.NaN, Number.NEGATIVE_INFINITY, -0]],
  ])('so do cells that %s forbids, which a server may send all the same', async (type, cells) => {
    const columns = columnsOf({ x: type });
    const builder = new VectorBuilder(columns[0].type);
    for (const cell of cells) {
      if (builder.kind === 'bytes') builder.addBytes(Buffer.from(cell, 'latin1'));
      else builder[builder.kind === 'int' ? 'addInteger' : 'addDouble'](cell);
    }
    const input = { rows: cells.length, vectors: [builder.finish()] };
    for (const step of [1, 4]) {
      const { batches } = await procedure(KEEP, { columns, input, step });
      expect(batches[0].vectors.map(cellsOf)).toEqual(input.vectors.map(cellsOf));
    }
  });

  test("dates do not depend on the machine's time zone", async () => {
    vi.stubEnv('TZ', 'Asia/Tokyo');
    onTestFinished(() => void vi.unstubAllEnvs());
    const source = {
      lua: "return os.date('%F %T', os.time{ year = 2024, month = 7, day = 1, hour = 10 })",
      js: "return new Date('2024-07-01T10:00:00')",
    };
    expect(await scalar(source, { returns: 'DATETIME' })).toEqual(['2024-07-01 10:00:00']);
  });

  test('a cell of 3 MB passes', async () => {
    const text = 'é€x'.repeat(500_000);
    expect((await scalar('return x', { params: { x: 'LONGTEXT' }, rows: [[text]] }))[0] === text).toBe(true);
  });
});

eachEngine(
  '32-bit integers',
  ({ scalar }) => {
    test.each([
      ['INT UNSIGNED', 2 ** 31],
      ['BIGINT', -(2 ** 31) - 1],
    ])('a wider input is an error that names the other engine (%s)', async (type, value) => {
      await expect(scalar('return x', { params: { x: type }, rows: [[value]] })).rejects.toThrow(
        `Error in function 'demo': ${value} in 'x' is beyond the 32-bit integers of fengari: use --lua-engine wasmoon`,
      );
    });

    test('their arithmetic wraps, as the manual says', async () => {
      expect(await scalar('return 1000000000 + 1000000000 + 1000000000')).toEqual(['-1294967296']);
    });
  },
  ['fengari'],
);

test('a date or time that the quick test passes is one that the full one leaves as it is', () => {
  const samples = { DATE: '2000-02-29', 'DATETIME(2)': '1900-02-28 23:59:59.99', TIME: '19:09:09' };
  const change = fc.tuple(fc.nat(22), fc.constantFrom(...'0123456789-:. T/', ''));
  const property = fc.property(
    fc.constantFrom(...Object.keys(samples)),
    fc.array(change, { maxLength: 3 }),
    (name, changes) => {
      const text = changes.reduce((old, [at, letter]) => old.slice(0, at) + letter + old.slice(at + 1), samples[name]);
      const type = parseType(name);
      if (isPlainTemporal(Buffer.from(text), 0, text.length, type))
        expect(normalizeTemporal(text, type, false)).toBe(text);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 5000 });
  expect(isPlainTemporal(Buffer.from('2024-02-29'), 0, 10, parseType('DATE'))).toBe(true);
});
