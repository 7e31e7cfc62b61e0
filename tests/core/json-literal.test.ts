import { expect, test } from 'vitest';
import { jsonLiteral, SPARE_ZEROS, survivesReading } from '../../core/sql/json-literal.js';

test.each([
  ['{"a": [1, 2.5, 100.0, "1.50", "1e5\\"0.10"]}', true],
  ['10.50', false],
  ['[1e-7]', false],
  ['{"a": 0.30000000000000004}', false],
])('%s survives reading: %s', (json, survives) => {
  expect(survivesReading(json)).toBe(survives);
});

test('a document with fragile numbers is built from literals, in which text stays text', () => {
  expect(jsonLiteral('{"\'": [10.50, 0.1, 2.0, 1e-7, -3, null, true]}')).toBe(
    "CAST(JSON_OBJECT(_utf8mb4 X'27',JSON_ARRAY(10.50,0.1e0,2.0e0,1e-7,-3,NULL,TRUE)) AS JSON)",
  );
});

test('zeros at the end of a fraction are spare, and no others', () => {
  expect('[1.0, 10, 10.50, 1.05, "1.0"]'.replace(new RegExp(SPARE_ZEROS, 'g'), '$1$2')).toBe(
    '[1, 10, 10.5, 1.05, "1.0"]',
  );
});
