import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { read } from './reading.js';

const LINES = [
  '{"id": 98765432109876543210, "zip": "123", "n": 1.50, "on": "2024-01-31", "tags": [1, {"a b": 1.10}], "ok": true}',
  '{"zip": "\\u00e9\\n\\"", "id": 2, "n": 1e2, "tags": null, "late": ""}',
];
const ARRAY = `[\n  ${LINES.join(',\n  ')}\n]\n`;
const TABLE = {
  names: ['id', 'zip', 'n', 'on', 'tags', 'ok', 'late'],
  types: ['DECIMAL(38,0)', 'VARCHAR(255)', 'DECIMAL(18,2)', 'DATE', 'JSON', 'TINYINT', 'VARCHAR(255)'],
  rows: [
    ['98765432109876543210', '123', '1.50', '2024-01-31', '[1,{"a b":1.10}]', '1', null],
    ['2', 'é\n"', '100.00', null, null, null, ''],
  ],
};

describe('JSON', () => {
  it.each([
    ['an array', 'a.json', ARRAY],
    ['an array with no telling name', 'a.txt', `\ufeff${ARRAY}`],
    ['UTF-16', 'a.json', Buffer.from(`\ufeff${ARRAY}`, 'utf16le')],
    ['lines', 'a.jsonl', `${LINES.join('\r\n\r\n')}`],
    ['lines named .json', 'a.json', `${LINES.join('\n')}\n`],
    ['gzipped lines', 'a.ndjson.gz', gzipSync(LINES.join('\n'))],
    ['a wrapped array', 'a.json', `{"page": 1, "data": ${ARRAY}, "next": [2]}`],
  ])('reads %s', async (_, name, content) => {
    expect(await read(content, {}, name)).toMatchObject(TABLE);
  });

  it('says what it leaves out of a wrapper', async () => {
    const { notices } = await read('{"page": 1, "data": [{"a": 1}]}', {}, 'a.json');
    expect(notices).toContain("took the rows of 'data', and left out 'page'");
  });

  it.each([
    ['{"a": 1, "b": [2]}', ['a', 'b'], [['1', '[2]']]],
    ['[1, null]', ['value'], [['1'], [null]]],
    ['[[1, "x"]]', ['column_1', 'column_2'], [['1', 'x']]],
    ['[{"a": 1.234}, {"a": "x"}, {}]', ['a'], [['1.234'], ['x'], [null]]],
  ])('reads %s', async (content, names, rows) => {
    expect(await read(content, {}, 'a.json')).toMatchObject({ names, rows });
  });

  it.each([
    ['[{"a": 1},\n{"a": 2}', "line 2 is not valid JSON: expected ']', found the end"],
    ['[{"a": 1},\n{"a": "x', 'line 2 is not valid JSON'],
    ['[{"a": 1},]', "expected a value, found ']'"],
    ['[{"a": 1}] [{"a": 2}]', 'expected the end of the file'],
    ['{"a": 1}\n{"a": NaN}', "line 2 is not valid JSON: expected a value, found 'NaN}'"],
    ['{"a": 1}\n{"a": 2\n{"a": 3}', "line 3 is not valid JSON: expected ',' or '}'"],
    ['[{"a": [1,]}]', "line 1 is not valid JSON, in '[1,]'"],
    ['[{"a": 1, "a": 2}]', "the key 'a' twice"],
    ['[{"a": "\\ud800"}]', 'half of a surrogate pair'],
    ['{"a": [{"x": 1}], "b": [{"x": 2}]}', "several arrays of rows ('a', 'b')"],
    ['[]', 'it has no values'],
  ])('refuses %j', async (content, message) => {
    await expect(read(content, {}, 'a.json')).rejects.toThrow(message);
  });

  it('reads a wrapper and rows that span many pieces of the file', async () => {
    const rows = Array.from({ length: 40_000 }, (_, n) => ({ n, text: `"é${n}` }));
    for (const content of [rows, { rows }]) {
      const table = await read(JSON.stringify(content, null, 1), {}, 'a.json');
      expect(table.rows.join()).toBe(rows.map(({ n, text }) => [n, text]).join());
    }
  });

  it('keeps any nested value and any string', async () => {
    const property = fc.asyncProperty(fc.jsonValue(), fc.string({ unit: 'grapheme' }), async (value, text) => {
      const { rows } = await read(JSON.stringify([{ value: [value], text: `x${text}` }], null, 2), {}, 'a.json');
      expect(rows).toEqual([[JSON.stringify([value]), `x${text}`]]);
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });
});
