import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { rowhook } from '../../support/cli.js';
import { hasUpstream, numbersTo, onMysql } from '../../support/upstream.js';
import { columnsOf, fileWith, folder, serverForSuite, withDocument } from './analyse-command.js';

const ROWS = 3000;
/** For each table: its key's columns, their values, and whether to try it on the embedded database too. */
const KEYS = {
  numbers: [['k INT'], 'seq', false],
  holes: [['k BIGINT UNSIGNED'], 'IF(seq < 1500, seq, 9000000000000000000 + seq)', false],
  negative: [['k DECIMAL(12,3)'], '(CAST(seq AS SIGNED) - 2000) / 8', false],
  words: [['k VARCHAR(40)'], "CONCAT(IF(seq % 2, 'Ä''', 'b\\\\'), seq)", true],
  hashes: [['k CHAR(32)'], 'MD5(seq)', false],
  bytes: [['k VARBINARY(16)'], 'UNHEX(MD5(seq))', false],
  pairs: [['a INT', 'b DATE'], "seq % 3, DATE '2020-01-01' + INTERVAL seq DAY", false],
  kinds: [["a ENUM('z','a','m')", 'b INT'], "ELT(1 + seq % 3, 'z', 'a', 'm'), seq", true],
  latin: [['k VARCHAR(20) CHARACTER SET latin1'], "CONCAT('ö', seq)", false],
  moments: [['k TIMESTAMP(3)'], "TIMESTAMP '2020-01-01 00:00:00.5' + INTERVAL seq HOUR", false],
  uuids: [
    [`k ${onMysql ? 'CHAR(36)' : 'UUID'}`],
    "INSERT(INSERT(INSERT(INSERT(MD5(seq), 21, 0, '-'), 17, 1, '-8'), 13, 1, '-4'), 9, 0, '-')",
    false,
  ],
};

/** `place` is each row's rank in its key. */
function tableOf([name, [columns, values]], numbers) {
  const names = columns.map((column) => column.split(' ')[0]);
  const keyed = `(${columns.map((column) => `${column} NOT NULL`)}`;
  return `CREATE TABLE source ${keyed}); INSERT INTO source SELECT ${values} FROM ${numbers};
    CREATE TABLE ${name} ${keyed}, place BIGINT, PRIMARY KEY (${names}));
    INSERT INTO ${name} SELECT ${names}, ROW_NUMBER() OVER (ORDER BY ${names}) FROM source; DROP TABLE source;`;
}

/** `unevenness` is how far a quartile of the sample may lie from the table's, as a share of the rows. */
function checkReading(advise, names, unevenness) {
  test('--sample spreads over every kind of key', async () => {
    const { document } = await advise('--sample', '400');
    for (const name of names) {
      const place = columnsOf(document)[`${name}.place`];
      expect(place, name).toMatchObject({ minimum: '1', maximum: String(ROWS), distinct_count: place.row_count });
      expect(Math.abs(place.row_count - 400), name).toBeLessThan(20);
      const quartiles = [place.lower_quartile, place.median, place.upper_quartile];
      for (const [at, value] of quartiles.entries())
        expect(Math.abs(value / ROWS - (at + 1) / 4), name).toBeLessThan(unevenness);
    }
  });

  test.each([
    ['--max-rows-per-second', '14000'],
    ['--sample', String(ROWS + 1)],
  ])('%s %s reads each row once, and is no sample', async (...flags) => {
    const { document } = await advise(...flags);
    expect(document.tables.map(({ name }) => name)).toEqual([...names].sort());
    expect(document.is_sample).toBe(false);
    for (const name of names) {
      expect(columnsOf(document)[`${name}.place`], name).toMatchObject({ row_count: ROWS, distinct_count: ROWS });
    }
  });
}

describe.skipIf(onMysql)('reading the embedded database in parts', () => {
  const tables = Object.entries(KEYS).filter(([, [, , isEmbedded]]) => isEmbedded);
  const numbers = fileWith('seqs.csv', `seq\n${Array.from({ length: ROWS }, (_, row) => row + 1).join('\n')}\n`);
  const data = join(folder, 'keys.db');
  beforeAll(async () => {
    const sql = `${tables.map((table) => tableOf(table, 'seqs')).join('')} DROP TABLE seqs`;
    expect(await rowhook(['query', '--data', data, '--load', numbers, sql])).toMatchObject({ status: 0 });
  });
  checkReading(
    (...flags) => withDocument(['--data', data, '--schema', 'test', ...flags]),
    tables.map(([name]) => name),
    0.25,
  );
});

describe.runIf(hasUpstream)('reading a server in parts', () => {
  const db = serverForSuite();
  const status = async (like) =>
    (await db.rows(`SHOW GLOBAL STATUS LIKE '${like}'`)).reduce((sum, [, count]) => sum + Number(count), 0);
  beforeAll(async () => {
    await db.schema(
      'keyed',
      Object.entries(KEYS)
        .map((table) => tableOf(table, numbersTo(ROWS)))
        .join(''),
    );
    await db.schema(
      'big',
      `CREATE TABLE t (a INT, b INT, n BIGINT, PRIMARY KEY (a, b)); CREATE TABLE keyless (n BIGINT);
      INSERT INTO t SELECT seq % 7, seq, seq % 5 FROM ${numbersTo(60_000)}; INSERT INTO keyless SELECT n FROM t LIMIT 900`,
    );
  });
  checkReading((...flags) => db.advise('--schema', 'keyed', ...flags), Object.keys(KEYS), 0.1);

  test('a sample scans nothing, narrows nothing, and is marked in every output', async () => {
    const [before, page] = [await status('Handler_read%'), join(folder, 'sample.html')];
    const { stdout, document } = await db.advise('--schema', 'big', '--sample', '500', '--html', page);
    // A scan would be 60,000. MySQL also counts the reads of its data dictionary.
    expect((await status('Handler_read%')) - before).toBeLessThan(15_000);
    expect(document).toMatchObject({ is_sample: true, changes: [], ddl: expect.stringContaining('Only a sample') });
    expect(columnsOf(document)['t.n']).toMatchObject({
      suggested_type: 'BIGINT',
      reason: expect.stringMatching(/^In this sample/),
      hint: { text: expect.stringContaining('would fit TINYINT') },
    });
    for (const text of [stdout, readFileSync(page, 'utf8')]) {
      expect(text).toMatch(/This is a sample: 500 rows.*, the first ones.*This is a sample: 5\d\d rows.*spread over/s);
    }
  });

  test('the pace is kept, and no transaction stays open between ranges', async () => {
    await db.direct.query("SET GLOBAL autocommit = 0, GLOBAL log_output = 'TABLE', GLOBAL general_log = 1");
    const running = db.advise('keyed.numbers', '--max-rows-per-second', '2000');
    const reads = () =>
      db.rows(`SELECT UNIX_TIMESTAMP(event_time) FROM mysql.general_log
        WHERE command_type <> 'Prepare' AND CONVERT(argument USING utf8mb4) LIKE 'SELECT \`k\`%LIMIT 400'`);
    await expect.poll(async () => (await reads()).length, { timeout: 30_000, interval: 20 }).toBeGreaterThan(1);
    // One snapshot for all ranges would not have this row.
    await db.direct.query('INSERT INTO keyed.numbers VALUES (9999, 9999)');
    expect((await running).document.tables[0].row_count).toBe(ROWS + 1);
    const times = (await reads()).flat();
    expect(times).toHaveLength(8);
    expect(times.at(-1) - times[0]).toBeGreaterThan(1.2);
  });
});
