import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CellWriter } from '../../core/cell-writer.js';
import { textAt, valueAt } from '../../core/cells.js';
import { convertVector } from '../../core/convert-vector.js';
import { formatScaled } from '../../core/decimal-text.js';
import { formatType, parseType } from '../../core/type-text.js';

function write(typeText, value) {
  const writer = new CellWriter({ type: parseType(typeText), label: "column 'c'" });
  writer.write(value);
  return writer.finish();
}
const printed = (typeText, value) => textAt(write(typeText, value), 0, parseType(typeText));

test.each([
  ['BIGINT UNSIGNED', '18446744073709551615', '18446744073709551615'],
  ['BIGINT', -(2n ** 63n), '-9223372036854775808'],
  ['TINYINT', true, '1'],
  ['INT(5) ZEROFILL', 42, '00042'],
  ['DECIMAL(5,2)', 0.1 + 0.2, '0.30'],
  ['DECIMAL(5,2)', -1.005, '-1.01'],
  ['DECIMAL(5,2)', -0.001, '0.00'],
  ['FLOAT', 1234565, '1234560'],
  ['DOUBLE', 1e15, '1e15'],
  ['DATETIME(3)', '2024-2-29T01:02:03.5', '2024-02-29 01:02:03.500'],
  ['TIME', '-100:00', '-100:00:00'],
  ['VARCHAR(2)', '😀😀', '😀😀'],
  ['JSON', { a: [1] }, '{"a":[1]}'],
])('%s takes %s', (type, value, text) => {
  expect(printed(type, value)).toBe(text);
});

test.each([
  ['TINYINT', 128],
  ['INT UNSIGNED', -1],
  ['INT', 2.5],
  ['INT', '12abc'],
  ['BIGINT', 2 ** 63],
  ['DECIMAL(4,2)', 99.995],
  ['DOUBLE', Number.NaN],
  ['FLOAT', 1e39],
  ['DATE', '2023-02-29'],
  ['DATE', '2024-01-01 12:00:00'],
  ['DATETIME', '2024-01-01 12:00:00.5'],
  ['VARCHAR(2)', 'abc'],
  ['VARCHAR(9)', Uint8Array.of(0xff)],
  ['VARCHAR(9)', {}],
  ["ENUM('a')", 'b'],
  ['BIT(3)', 8],
  ['JSON', '{'],
])('%s refuses %s', (type, value) => {
  expect(() => write(type, value)).toThrow(/does not fit .* column 'c'/);
});

test('a DECIMAL that a routine hands back prints as it came', () => {
  const units = fc.oneof(
    fc.bigInt(-(10n ** 15n), 10n ** 15n),
    fc.bigInt(-(10n ** 40n), 10n ** 40n),
    fc.bigInt(-999n, 999n),
  );
  const property = fc.property(units, fc.nat(30), fc.nat(20), (digits, scale, zeros) => {
    const type = `DECIMAL(65,${scale})`;
    const text = formatScaled(digits * 10n ** BigInt(zeros), scale);
    expect(printed(type, valueAt(write(type, text), 0, parseType(type)))).toBe(text);
  });
  fc.assert(property, { seed: 5, numRuns: 5000 });
});

test('a BIGINT reads back', () => {
  const property = fc.property(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.nat(63), (whole, shift) => {
    const value = whole >> BigInt(shift);
    expect(printed('BIGINT', valueAt(write('BIGINT', value), 0, parseType('BIGINT')))).toBe(String(value));
  });
  fc.assert(property, { seed: 6, numRuns: 2000 });
});

test.each([
  ['DECIMAL(3,1)', 2.5, 'INT', '3'],
  ['DOUBLE', 2.5, 'INT', '2'],
  ['DATETIME', '2024-01-02 03:04:05', 'DATE', '2024-01-02'],
  ['DATE', '2024-01-02', 'INT', '20240102'],
  ['BIT(9)', 256, 'INT', '256'],
  ['DECIMAL(4,2)', 1.5, 'VARCHAR(9)', '1.50'],
])('an argument of %s %s becomes %s', (from, value, to, text) => {
  const type = parseType(to);
  expect(textAt(convertVector(write(from, value), parseType(from), { type, label: '' }), 0, type)).toBe(text);
});

test.each([
  'INT UNSIGNED',
  'DECIMAL(10,2)',
  'DOUBLE(8,3)',
  'TIME(6)',
  'MEDIUMBLOB',
  "SET('a','it''s')",
  'INT(5) UNSIGNED ZEROFILL',
])('the type %s reads back', (text) => expect(formatType(parseType(text))).toBe(text));
