import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fillBuckets, LEFT_OUT, NULL_ANSWER, tagOf } from '../../planner/lookup/buckets.js';
import { KeyMap } from '../../planner/lookup/key-map.js';

const key = fc.stringMatching(/^<[0-9AN,]{0,3}>$/);

test('a KeyMap holds what a Map holds', () => {
  const step = fc.tuple(key, fc.option(fc.integer(), { nil: undefined }));
  fc.assert(
    fc.property(fc.array(step, { maxLength: 300, size: 'max' }), key, (steps, other) => {
      const [ours, theirs] = [new KeyMap(), new Map()];
      for (const [name, value] of steps)
        for (const map of [ours, theirs]) value === undefined ? map.delete(name) : map.set(name, value);
      for (const name of [other, ...steps.map(([name]) => name)]) expect(ours.get(name)).toBe(theirs.get(name));
      const entries = ours.values.map((value, place) => [ours.keyAt(place), value]);
      expect(new Map(entries.filter(([, value]) => value !== undefined))).toEqual(theirs);
      ours.clear();
      expect(steps.some(([name]) => ours.has(name))).toBe(false);
    }),
    { seed: 1, numRuns: 40 },
  );
});

test('each key stands with its tag in the bucket of its CRC32, and nothing else does', () => {
  const edges = fc.constantFrom(NULL_ANSWER, LEFT_OUT, 0, 35, 36, 36 ** 9 - 1, 36 ** 9);
  const number = fc.oneof(edges, fc.integer({ min: 0, max: 2e15 }));
  fc.assert(
    fc.property(fc.dictionary(key, number, { maxKeys: 60, size: 'max' }), (answers) => {
      const keys = new KeyMap();
      for (const name of Object.keys(answers)) keys.set(name, null);
      const filling = fillBuckets(keys, Float64Array.from(Object.values(answers)));
      const { records, starts } = filling.next().value;
      const count = starts.length - 1;
      const found = Array.from({ length: count }, (_, bucket) =>
        (records.slice(starts[bucket], starts[bucket + 1]).match(/<[^<]*/g) ?? []).map(
          (record) => `${bucket}${record}`,
        ),
      );
      const kept = Object.entries(answers).filter(([, each]) => each !== LEFT_OUT);
      expect(found.flat().sort()).toEqual(
        kept.map(([name, each]) => `${crc32(name) % count}${name}${tagOf(each)}`).sort(),
      );
    }),
    { seed: 1, numRuns: 60 },
  );
});
