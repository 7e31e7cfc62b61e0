import fc from 'fast-check';
import { expect, test } from 'vitest';
import { batchOf } from '../../core/result.js';
import { DistinctCounter } from '../../core/statistics/distinct-counter.js';
import { hashCells } from '../../core/statistics/hash-cells.js';
import { parseType } from '../../core/type-text.js';

function counterOf(type, values, limit) {
  const columns = [{ name: 'c', type: parseType(type), nullable: false }];
  const rows = values.map((value) => [value]);
  const hashes = hashCells(batchOf(columns, rows).vectors[0]);
  const counter = new DistinctCounter(limit);
  for (let row = 0; row < values.length; row++) counter.add(hashes, row);
  return counter;
}

test.each([
  ['BIGINT', fc.oneof(fc.bigInt(-40n, 40n), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n))],
  ['DOUBLE', fc.double({ noNaN: true, noDefaultInfinity: true })],
  ['TEXT', fc.string({ unit: fc.constantFrom('\0', 'a', 'é'), maxLength: 9 })],
])('counts %s cells exactly up to the limit, and says when it is past it', (type, value) => {
  const property = fc.property(fc.array(value, { maxLength: 300, size: 'max' }), fc.nat(300), (values, limit) => {
    const { size } = new Set(values);
    const counter = counterOf(type, values, limit);
    expect(counter.isExact).toBe(size <= limit);
    if (counter.isExact) expect(counter.count).toBe(size);
    else expect(counter.count).toBeGreaterThan(limit);
    expect(counter.count).toBeLessThanOrEqual(values.length);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('counts the hash that marks a free slot', () => {
  const hashes = Int32Array.from({ length: 200 }, (_, at) => (at >> 1) % 50);
  const counter = new DistinctCounter();
  for (let row = 0; row < 100; row++) counter.add(hashes, row);
  expect(counter.count).toBe(50);
});

test.each([
  ['BIGINT', (n) => n],
  ['BIGINT', (n) => n * 2 ** 32],
  ['DOUBLE', (n) => n / 8],
  ['TEXT', (n) => `customer${n}@example.com`],
])('estimates %s cells within 3 percent', (type, make) => {
  for (const size of [2000, 40_000, 100_000]) {
    const values = Array.from({ length: 2 * size }, (_, n) => make(n % size));
    expect(Math.abs(counterOf(type, values).count / size - 1)).toBeLessThan(0.03);
  }
});
