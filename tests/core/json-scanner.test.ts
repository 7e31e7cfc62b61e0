import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isJson, isJsonDocument, JsonScanner } from '../../core/json-scanner.js';

test('the scanner accepts what JSON.parse does, and never reads past its end', () => {
  const piece = fc.constantFrom(...'{}[],:"\\ 0-.eE\n\t', '\\u00e9', '\\ud83d', 'true', 'nul', '12', '');
  const damaged = fc.tuple(fc.json({ maxDepth: 3 }), fc.nat(), fc.nat(2), piece).map(([text, place, cut, added]) => {
    return text.slice(0, place % text.length) + added + text.slice((place % text.length) + cut);
  });
  const property = fc.property(damaged, piece, (text, next) => {
    const scanner = new JsonScanner();
    scanner.start(Buffer.from(`${text}${next}"]}`), 0, Buffer.byteLength(text));
    expect(scanner.skipValue() && scanner.peek() === undefined).toBe(isJson(text));
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

test.each([
  ['['.repeat(31) + ']'.repeat(31), true],
  ['['.repeat(32) + ']'.repeat(32), false],
  ['['.repeat(1e6) + ']'.repeat(1e6), false],
  [' {"a": "\\ud83d\\ude00"} ', true],
  ['{"a": "\\ud83d"}', false],
  ['12', false],
])('a document is an object or array within the limits of the servers: %#', (text, expected) => {
  expect(isJsonDocument(Buffer.from(text), 0, text.length)).toBe(expected);
});
