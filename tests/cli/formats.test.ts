import { execFileSync } from 'node:child_process';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { csvFormat } from '../../cli/output/delimited-formats.js';
import { harmless } from '../../cli/output/harmless.js';
import { jsonFormat } from '../../cli/output/json-format.js';
import { TableFormat } from '../../cli/output/table-format.js';
import { batchOf } from '../../core/result.js';
import { parseType } from '../../core/type-text.js';
import { rowhook } from '../support/cli.js';
import { hasMariadb, startMariadb } from '../support/mariadb.js';

const columnsOf = (types) =>
  Object.entries(types).map(([name, type]) => ({ name, type: parseType(type), nullable: true }));

function render(makeFormat, columns, ...batches) {
  const format = makeFormat(columns);
  const text = (pieces) => Array.from(pieces, String).join('');
  return batches.map((rows) => text(format.add(batchOf(columns, rows)))).join('') + text(format.end());
}

const TEXTS = columnsOf({ a: 'TEXT', 'b,"': 'TEXT' });
const cell = fc.option(fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: fc.constantFrom(...'",\r\n\\ a') })));
const textRows = fc.array(fc.tuple(cell, cell), { minLength: 1 });

test('csv and json read back as the cells that were written', () => {
  const cast = (text, { quoting }) => (text === '' && !quoting ? null : text);
  const property = fc.property(textRows, textRows, (first, second) => {
    const csv = render((columns) => csvFormat(columns, false), TEXTS, first, second);
    expect(parse(csv, { cast, record_delimiter: '\n' })).toEqual([['a', 'b,"'], ...first, ...second]);
    expect(JSON.parse(render(jsonFormat, TEXTS, first, second)).map(Object.values)).toEqual([...first, ...second]);
  });
  fc.assert(property, { seed: 1 });
});

test('--escape-formulas guards text and leaves numbers alone', () => {
  const csv = render((columns) => csvFormat(columns, true), columnsOf({ s: 'TEXT', n: 'DECIMAL(3,1)' }), [['=1', -1]]);
  expect(csv).toBe(`s,n\n"'=1",-1.0\n`);
});

test('harmless text holds nothing that a terminal obeys', () => {
  expect(harmless('\x1b[2J\r\x07\x7f\x9b\u202eé\t\n')).toBe('\\x1b[2J\\x0d\\x07\\u007f\\u009b\\u202eé\t\n');
});

describe('a table', () => {
  const columns = columnsOf({ n: 'INT', s: 'LONGTEXT', b: 'BLOB' });
  const rows = [
    [1, '日本', Uint8Array.of(0xff, 0)],
    [100, 'a\n\x1bb', Buffer.from('ok')],
  ];

  test('lines up wide characters, numbers and cells of several lines', () => {
    expect(render((all) => new TableFormat(all), columns, rows).split('\n')).toEqual([
      '+-----+-------+--------+',
      '| n   | s     | b      |',
      '+-----+-------+--------+',
      '|   1 | 日本  | 0xFF00 |',
      '| 100 | a     | ok     |',
      '|     | \\x1bb |        |',
      '+-----+-------+--------+',
      '',
    ]);
  });

  test('turns vertical on a screen that is too narrow', () => {
    expect(render((all) => new TableFormat(all, 23), columns, rows)).toMatch(/^\*+ 1\. row \*+\nn: 1\ns: 日本\n/);
    expect(render((all) => new TableFormat(all, 24), columns, rows)).toMatch(/^\+---/);
  });

  test('is printed before its last rows have come, and a huge cell pads no others', () => {
    const format = new TableFormat(columns);
    const printed = [...format.add(batchOf(columns, [[1, 'x'.repeat(1 << 20), null], ...rows]))].join('');
    expect(printed).toContain('日本');
    expect(printed.length).toBeLessThan((1 << 20) + 2000);
  });
});

describe.runIf(hasMariadb).each(['embedded', 'upstream'])('on the %s backend', (backend) => {
  const SCRIPT = String.raw`
    DROP TABLE IF EXISTS t;
    CREATE TABLE t (i INT, big BIGINT UNSIGNED, d DECIMAL(30,2), f DOUBLE, s VARCHAR(20), b VARBINARY(9), day DATE);
    INSERT INTO t VALUES (1, 18446744073709551615, 1234567890123456789.10, 1e300, 'é\t\n\\\0\r', X'FF00095C', '2024-02-29'),
      (2, 7, 0.50, 0.1, '', '', NULL);
    SELECT * FROM t ORDER BY i;`;
  let mariadb: Awaited<ReturnType<typeof startMariadb>>;
  const query = (...args) =>
    rowhook(['query', ...(backend === 'upstream' ? ['--upstream', mariadb.url] : []), ...args], { input: SCRIPT });

  beforeAll(async () => {
    mariadb = await startMariadb();
  });
  afterAll(() => mariadb.stop());

  test('tsv is the default in a pipe, and is what mariadb --batch prints', async () => {
    const login = ['--no-defaults', `--socket=${mariadb.socket}`, '-uroot', '--default-character-set=utf8mb4', 'test'];
    const theirs = execFileSync('mariadb', [...login, '--batch'], { input: SCRIPT });
    expect((await query()).bytes.toString('latin1')).toBe(theirs.toString('latin1'));
  });

  test('json keeps big numbers and binary data exact', async () => {
    expect(JSON.parse((await query('--format', 'json')).stdout)).toEqual([
      {
        ...{ i: 1, big: '18446744073709551615', d: '1234567890123456789.10', f: 1e300 },
        ...{ s: 'é\t\n\\\0\r', b: '0xFF00095C', day: '2024-02-29' },
      },
      { i: 2, big: 7, d: 0.5, f: 0.1, s: '', b: '0x', day: null },
    ]);
  });
});
