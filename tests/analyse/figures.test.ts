import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analyse } from '../../analyse/index.js';
import { textAt } from '../../core/cells.js';
import { batchOf } from '../../core/result.js';
import { columnsOf, driveProcedure } from '../support/drive-procedure.js';

const NAMES = ['name', 'min', 'max', 'minLength', 'maxLength', 'zeros', 'nulls', 'average', 'std', 'type'];

function analysed(type, values, { args = [0, 0], batchRows = 4096 } = {}) {
  const columns = columnsOf({ c: type });
  const pushes = [];
  for (let start = 0; start < values.length; start += batchRows) {
    const rows = values.slice(start, start + batchRows).map((value) => [value]);
    pushes.push([batchOf(columns, rows), start === 0 ? [0] : []]);
  }
  const [row] = driveProcedure(analyse, { columns, args }, pushes).rows;
  return Object.fromEntries(NAMES.map((name, index) => [name, row[index]]));
}

const repeated = (times, ...values) => Array.from({ length: times }, () => values).flat();
const settings = { seed: 1, numRuns: 1000 };
const doubles = fc.oneof(
  fc.double({ noNaN: true, min: -1e38, max: 1e38 }),
  fc.tuple(fc.integer(), fc.integer({ min: -20, max: 12 })).map(([digits, power]) => Number(`${digits}e${power}`)),
  fc.tuple(fc.integer(), fc.constantFrom(3, 7e3, 64, 1024)).map(([a, b]) => a / b),
  fc.constantFrom(999999.5, 0.9999995, 1e-7, 1e14, 99999999999999.9, 1e15, 0),
);

describe('average and deviation', () => {
  test.each([
    ['BIGINT UNSIGNED', repeated(3000, 2n ** 64n - 1n, 2n ** 64n - 3n), '18446744073709552000.0000', '1.0000'],
    ['BIGINT', repeated(3000, -(2n ** 63n), 2n ** 63n - 1n), '-0.5000', '9223372036854776000.0000'],
    [
      'DECIMAL(65,1)',
      repeated(3000, `${'9'.repeat(64)}.9`, `${'9'.repeat(64)}.7`),
      `${'9'.repeat(64)}.80000`,
      '0.10000',
    ],
    ['DOUBLE', repeated(3000, 1e15 + 1, 1e15 + 2), '1000000000000001.5', '0.5'],
    ['DOUBLE', [1e40, 1e20, 5, -1e20, -1e40], '1', '6.324555320336759e39'],
    ['DOUBLE', [Number.MAX_VALUE, Number.MAX_VALUE], '1.7976931348623157e308', '0'],
    ['DOUBLE', [1e-300, 1e308, -1e308, -1e-300], '0', '7.071067811865475e307'],
    ['DOUBLE', [2 ** -1000, 3 * 2 ** -1000], String(2 ** -999), String(2 ** -1000)],
  ])('neither overflow nor cancel (%#: %s)', (type, values, average, std) => {
    for (const batchRows of [1, 4096]) {
      const found = analysed(type, values, { batchRows });
      expect(found.average).toBe(average);
      expect(Number(found.std) / Number(std) || Number(found.std) + 1).toBeCloseTo(1, 12);
    }
  });
});

test.each(['FLOAT', 'DOUBLE', 'FLOAT(60,2)', 'DOUBLE(60,0)', 'DOUBLE(60,9)'])(
  '%s has the lengths of its text',
  (type) => {
    const [column] = columnsOf({ c: type });
    fc.assert(
      fc.property(fc.array(doubles, { minLength: 1, maxLength: 4 }), (values) => {
        const [vector] = batchOf(
          [column],
          values.map((value) => [value]),
        ).vectors;
        const lengths = values.map((_, row) => textAt(vector, row, column.type).length);
        expect(analysed(type, values)).toMatchObject({
          minLength: Math.min(...lengths),
          maxLength: Math.max(...lengths),
        });
      }),
      settings,
    );
  },
);

test.each([
  ['BIGINT', fc.oneof(fc.integer({ min: -2, max: 2 }), fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }))],
  ['DECIMAL(12,2)', fc.oneof(fc.nat(2), fc.integer()).map((units) => units / 100)],
  ['DOUBLE', doubles],
  ['VARCHAR(9)', fc.string({ unit: fc.constantFrom(...'0011.5'), minLength: 2, maxLength: 3 })],
  ['VARCHAR(9)', fc.string({ unit: fc.constantFrom(...'aAé '), maxLength: 3 })],
])('neither row order nor batch size changes a cell (%#: %s)', (type, value) => {
  const values = fc.array(fc.option(value), { minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(values, fc.constantFrom([], [0, 0], [18, 20]), (list, args) => {
      const { std, average, ...exact } = analysed(type, list, { args });
      const turned = analysed(type, list.toReversed(), { args, batchRows: 2 });
      expect(turned).toMatchObject(type === 'DOUBLE' ? exact : { ...exact, average, std });
    }),
    settings,
  );
});

const edges = fc.constantFrom(0, -1, 2 ** 31 - 1, -(2 ** 31), 999_999_999, -999_999_999);
const integers = fc.oneof(fc.integer(), fc.integer({ min: -200, max: 200 }), edges);

test.each([
  ['BIGINT', fc.oneof(integers, fc.constantFrom(2 ** 31, -(2 ** 31) - 1))],
  ['BIGINT UNSIGNED', fc.oneof(integers.map(Math.abs), fc.constant(2n ** 64n - 1n))],
  ['DECIMAL(12,2)', integers.map((units) => (units / 100).toFixed(2))],
  ['DECIMAL(12,0)', integers],
  ['DECIMAL(12,2) ZEROFILL', fc.nat(9999).map((units) => (units / 100).toFixed(2))],
  ['VARCHAR(9)', fc.string({ unit: fc.constantFrom(...'aAbé 1'), maxLength: 3 })],
  [
    'VARCHAR(12)',
    fc
      .tuple(fc.nat(9), fc.string({ unit: fc.constantFrom(...'aAbé '), maxLength: 3 }))
      .map(([same, end]) => 'a'.repeat(same) + end),
  ],
  ['VARBINARY(9)', fc.uint8Array({ maxLength: 2 })],
  [
    'VARBINARY(9)',
    fc.array(fc.constantFrom(0, 1, 127), { maxLength: 9, size: 'max' }).map((bytes) => Uint8Array.from(bytes)),
  ],
  ['DATE', fc.nat(2000).map((day) => new Date(864e5 * day).toISOString().slice(0, 10))],
])('the quick loops for large batches agree with the general ones (%#: %s)', (type, value) => {
  const few = fc.array(fc.option(value), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(fc.tuple(few, few, few), fc.constantFrom([], [0, 0]), (lists, args) => {
      const values = [...lists, lists[0]].flatMap((list) => repeated(64, ...list).slice(0, 64));
      expect(analysed(type, values, { args, batchRows: 64 })).toEqual(analysed(type, values, { args, batchRows: 63 }));
    }),
    { ...settings, numRuns: 200 },
  );
});

test.each([
  ['DOUBLE', [0.1, 1 / 3], 'DOUBLE'],
  ['DOUBLE', [1e20, 3], 'FLOAT'],
  ['DOUBLE(20,4)', [123456789.1234, 22], 'DOUBLE(13,4)'],
  ['DECIMAL(10,2)', [9999.99, 1], 'DECIMAL(6, 2)'],
  ['DECIMAL(10,2)', [-1.5, 0.25], 'DECIMAL(3, 2)'],
  ['VARCHAR(9)', ['007', '012', '100', '999'], 'SMALLINT(3) UNSIGNED ZEROFILL'],
  ['VARCHAR(9)', ['22.25', '100.5'], 'FLOAT(5,2) UNSIGNED'],
  ['VARCHAR(20)', ['123456789.12', '10'], 'DECIMAL(11, 2) UNSIGNED'],
  ['VARBINARY(9)', [Uint8Array.of(255, 1), Uint8Array.of(2)], 'VARBINARY(2)'],
  ["SET('a','b')", ['a,b', 'b'], 'VARCHAR(3)'],
])('%s %j needs %s', (type, values, expected) => {
  expect(analysed(type, values).type).toBe(`${expected} NOT NULL`);
});

test.each([
  ['INT', 62, [], (n) => n],
  ['INT', 10, [256, 80], (n) => n],
  ['VARCHAR(9)', 256, [], (n) => `a${n}`],
  ['VARCHAR(200)', 79, [], (n) => String(n).padStart(100, 'x')],
  ['VARCHAR(9)', 6000, [1e6, 1e9], (n) => String(n).padStart(9, 'x')],
])('an ENUM of %s has at most %i members with the arguments %j', (type, most, args, nth) => {
  const typeFor = (length) =>
    analysed(
      type,
      Array.from({ length }, (_, n) => nth(n)),
      { args },
    ).type;
  expect(typeFor(most)).toMatch(/^ENUM/);
  expect(typeFor(most + 1)).not.toMatch(/^ENUM/);
});
