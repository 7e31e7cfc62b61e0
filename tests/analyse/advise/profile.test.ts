import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ColumnProfiler } from '../../../analyse/advise/profile/column-profile.js';
import { limitsFor } from '../../../analyse/advise/profile/limits.js';
import { byteOrder } from '../../../analyse/advise/profile/row-order.js';
import { formatScaled } from '../../../core/decimal-text.js';
import { isJsonDocument } from '../../../core/json-scanner.js';
import { batchOf } from '../../../core/result.js';
import { parseType } from '../../../core/type-text.js';

function profileOf(typeText, values, batchRows = 1000, limits = limitsFor(1)) {
  const column = { name: 'c', type: parseType(typeText), nullable: true };
  const profiler = new ColumnProfiler(column.type, byteOrder, limits);
  for (let start = 0; start < values.length; start += batchRows) {
    const rows = values.slice(start, start + batchRows).map((value) => [value]);
    profiler.add(batchOf([column], rows).vectors[0]);
  }
  return profiler.finish();
}

const pad = (number) => String(number).padStart(2, '0');
function timeText(units) {
  const size = units < 0n ? -units : units;
  return `${units < 0n ? '-' : ''}${pad(size / 3600n)}:${pad((size / 60n) % 60n)}:${pad(size % 60n)}`;
}
const around = (middle) => fc.oneof(fc.bigInt(-200n, 200n), fc.bigInt(middle - 9n, middle), fc.bigInt(-middle, middle));

test.each([
  ['BIGINT', around(2n ** 63n - 1n), String],
  ['BIGINT UNSIGNED', around(2n ** 64n - 1n).filter((units) => units >= 0n), String],
  ['DECIMAL(40,2)', around(10n ** 39n), (units) => formatScaled(units, 2)],
  ['TEXT', around(10n ** 39n), (units) => formatScaled(units, 2)],
  ['TIME', around(3_000_000n), timeText],
  ['DATE', around(300_000n), (days) => new Date(Number(days) * 864e5).toISOString().slice(0, 10)],
])('extremes, quartiles and counts of %s are exact, however the rows are batched', (type, arbitrary, print) => {
  const cells = fc.array(fc.option(arbitrary), { maxLength: 120, size: 'max' });
  const property = fc.property(arbitrary, cells, fc.integer({ min: 1, max: 50 }), (first, rest, batchRows) => {
    const all = [...rest, first];
    const texts = all.map((units) => (units === null ? null : print(units)));
    const sorted = all
      .filter((units) => units !== null)
      .sort((a, b) => (a < b ? -1 : 1))
      .map(print);
    const { spread, tally, values } = profileOf(type, texts, batchRows);
    expect(spread).toMatchObject({
      minimum: sorted[0],
      maximum: sorted.at(-1),
      quartiles: [0.25, 0.5, 0.75].map((share) => sorted[Math.ceil(share * sorted.length) - 1]),
      isSampled: false,
    });
    expect(spread.histogram.counts.reduce((sum, count) => sum + count)).toBe(values);
    const counts = new Map(sorted.map((text) => [text, sorted.filter((other) => other === text).length]));
    expect(tally.distinct).toBe(counts.size);
    expect(tally.leaders.map(({ count }) => count)).toEqual([...counts.values()].sort((a, b) => b - a).slice(0, 20));
    for (const { cell, count } of tally.leaders) expect(count).toBe(counts.get(cell.text));
  });
  fc.assert(property, { seed: 5, numRuns: 100 });
});

test.each([1, 4096])(
  'past the limits for %i columns, estimates are close and a late common value is found',
  (columns) => {
    const values = Array.from({ length: 200_000 }, (_, row) => (row > 150_000 && row % 10 === 0 ? 7 : row >> 1));
    const { tally, spread } = profileOf('INT', values, 4096, limitsFor(columns));
    expect(tally.isExact).toBe(false);
    expect(Math.abs(tally.distinct / 100_000 - 1)).toBeLessThan(0.03);
    expect(tally.leaders[0].cell.text).toBe('7');
    expect(tally.leaders[0].count).toBeLessThanOrEqual(5001);
    expect(tally.leaders[0].count + tally.undercount).toBeGreaterThanOrEqual(5001);
    expect(spread).toMatchObject({ minimum: '0', maximum: '99999', isSampled: true });
    expect(Math.abs(spread.quartiles[1] - 47_500)).toBeLessThan(3000);
  },
);

test('the distinct count is exact up to its limit, and an estimate never exceeds the rows', () => {
  for (let rows = 256; rows < 350; rows++) {
    const values = Array.from({ length: rows }, (_, row) => row * rows);
    const { tally } = profileOf('INT', values, 100, limitsFor(4096));
    expect(tally.isExact).toBe(rows === 256);
    expect(tally.distinct).toBeLessThanOrEqual(rows);
    expect(tally.distinct).toBeGreaterThan(0.97 * rows);
  }
});

test('the widest range of doubles has a histogram', () => {
  const { counts } = profileOf('DOUBLE', [-Number.MAX_VALUE, 5e-324, Number.MAX_VALUE]).histogram;
  expect([counts.length, counts[0], counts.at(-1)]).toEqual([20, 1, 1]);
});

test('of a long value only the start is kept, up to a whole character', () => {
  const { range, sizes } = profileOf('LONGTEXT', ['€'.repeat(400_000)]);
  expect(range.maximum).toBe(`${'€'.repeat(85)}...`);
  expect(sizes.longest).toBe(400_000);
});

test('JSON documents are told as JSON.parse tells them, and never by the bytes of the next cell', () => {
  const piece = fc.constantFrom(...'{}[],:"\\ 0-.eE\n', '\\u00e9', '\\ud83d\\ude00', 'true', 'nul', '12', '');
  const damaged = fc.tuple(fc.json({ maxDepth: 2 }), fc.nat(), fc.nat(2), piece).map(([json, place, cut, added]) => {
    const text = `{"a":[${json}]}`;
    return text.slice(0, place % text.length) + added + text.slice((place % text.length) + cut);
  });
  const isDocument = (text) => {
    try {
      // Servers refuse half of a surrogate pair, which is the one thing that this spells as an escape from \ud800 on.
      return /^\s*[[{]/.test(text) && !/(?<!\\)(\\\\)*\\ud[89a-f]/.test(JSON.stringify(JSON.parse(text)));
    } catch {
      return false;
    }
  };
  const property = fc.property(damaged, piece, (text, next) => {
    expect(isJsonDocument(Buffer.from(`[${text}${next}]}`), 1, 1 + Buffer.byteLength(text))).toBe(isDocument(text));
  });
  fc.assert(property, { seed: 7, numRuns: 5000 });
});
