import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ByteCopier, SHORT_BYTES } from '../../core/byte-copier.js';

const SIZE = 400;
const byte = fc.oneof({ weight: 30, arbitrary: fc.nat(0x7f) }, fc.nat(0xff));
const source = fc.array(byte, { minLength: SIZE + 3, maxLength: SIZE + 3 });
const length = fc.oneof(fc.nat(12), fc.nat(SHORT_BYTES + 10));
const copy = fc.record({ from: fc.nat(1), to: fc.nat(1), start: fc.nat(200), length, at: fc.nat(200) });

test('copies the cell and nothing else, whichever arrays came before', () => {
  const property = fc.property(
    fc.tuple(source, source),
    fc.array(copy, { maxLength: 60, size: 'max' }),
    (lists, copies) => {
      const sources = lists.map((list) => Uint8Array.from(list).subarray(3));
      const targets = [new Uint8Array(SIZE), new Uint8Array(SIZE + 1).subarray(1)];
      const expected = targets.map((target) => target.slice());
      const copier = new ByteCopier();
      for (const { from, to, start, length, at } of copies) {
        const cell = sources[from].subarray(start, start + length);
        expected[to].set(cell, at);
        const isShortAscii = length <= SHORT_BYTES && cell.every((value) => value < 0x80);
        expect(copier.copy(sources[from], start, start + length, targets[to], at)).toBe(isShortAscii);
      }
      expect(targets).toEqual(expected);
    },
  );
  fc.assert(property, { seed: 7, numRuns: 200 });
});
