import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { rowhook } from '../../support/cli.js';
import { hasUpstream, numbersTo, onMysql } from '../../support/upstream.js';
import { changesOf, columnsOf, fileWith, folder, serverForSuite, withDocument } from './analyse-command.js';

const TABLES = `CREATE TABLE a_small (n BIGINT); CREATE TABLE z_full (id INT AUTO_INCREMENT PRIMARY KEY);
  CREATE TABLE people (id INT PRIMARY KEY, name VARCHAR(50), plan VARCHAR(50), salary BIGINT, born VARCHAR(20),
    mood ENUM('secret1','secret2'), rate DOUBLE);
  INSERT INTO z_full VALUES (2077712345);
  INSERT INTO a_small SELECT seq % 3 FROM seqs;
  INSERT INTO people SELECT 77700 + seq, CONCAT('secret name ', seq), IF(seq % 2, 'secret a', 'secret b'), 777000 + seq % 40,
    CONCAT('1777-01-1', seq % 9), 'secret1', 0.777 + seq % 3 FROM seqs`;
const VALUES = /secret|777/i;

function checkSchema(flagsOf) {
  const advise = (...flags) => withDocument([...flagsOf(), '--schema', 'test', ...flags]);

  test('opens with dangers, then savings by size', async () => {
    const { status, stdout, stderr, document } = await advise();
    expect(status).toBe(0);
    expect(stdout).toMatch(
      /^test: 3 tables analysed, 1 danger, .*\n\nDANGER\n {2}z_full.id: (?:.*\n)+?Savings\n {2}people: .*\n {2}a_small: 1.4 kB in n\n/,
    );
    expect(stderr).toBe('[1/3] a_small\n[2/3] people\n[3/3] z_full\n');
    expect(changesOf(document)[0]).toBe('z_full.id BIGINT');
    expect(columnsOf(document)['a_small.n']).toMatchObject({
      ...{ new_type: 'TINYINT', distinct_is_estimate: false, histogram: { counts: [66, 67, 67] } },
      commonest_values: [
        { value: '1', count: 67 },
        { value: '2', count: 67 },
        { value: '0', count: 66 },
      ],
    });
  });

  test.each([
    ['a_small', 'warning', 0],
    ['a_small', 'change', 3],
    ['z_full', 'warning', 3],
  ])('%s with --fail-on %s exits with %i', async (table, level, status) => {
    expect((await rowhook(['analyse', ...flagsOf(), `test.${table}`, '--fail-on', level])).status).toBe(status);
  });

  test.each([[[]], [['--format', 'csv']], [['--sample', '150']]])('--redact %j shows no value', async (flags) => {
    const page = join(folder, 'redacted.html');
    const { stdout, stderr, document } = await advise('--redact', '--html', page, ...flags);
    expect(columnsOf(document)['people.plan'].distinct_count).toBe(2);
    const text = readFileSync(page, 'utf8').replace(/<style>.*<\/style>/s, '');
    for (const output of [stdout, stderr, text, JSON.stringify(document)]) expect(output).not.toMatch(VALUES);
  });

  test.each([
    "SELECT name, CAST(name AS SIGNED) AS n FROM test.people WHERE plan = 'secret a'",
    'SELECT id * 9223372036854775807 + 777 FROM test.people',
  ])('--redact shows no value of %s', async (sql) => {
    const { stdout, stderr } = await rowhook(['analyse', ...flagsOf(), '--redact', sql]);
    expect(stdout + stderr).toMatch(/rows|--redact hides/);
    expect(stdout + stderr).not.toMatch(VALUES);
  });
}

describe.skipIf(onMysql)('the schema of the embedded database', () => {
  const data = join(folder, 'schema.db');
  beforeAll(async () => {
    const numbers = fileWith('seqs.csv', `seq\n${Array.from({ length: 200 }, (_, row) => row + 1).join('\n')}\n`);
    const outcome = await rowhook(['query', '--data', data, '--load', numbers, `${TABLES}; DROP TABLE seqs`]);
    expect(outcome).toMatchObject({ status: 0 });
  });
  checkSchema(() => ['--data', data]);

  test('takes its own script', async () => {
    const { stdout } = await rowhook(['analyse', '--data', data, '--schema', 'test', '--ddl']);
    expect(await rowhook(['query', '--data', data, stdout])).toMatchObject({ status: 0 });
    expect((await rowhook(['analyse', '--data', data, '--schema', 'test', '--fail-on', 'change'])).status).toBe(0);
  });
});

describe.runIf(hasUpstream)('the schema of a server', () => {
  const db = serverForSuite();
  beforeAll(() =>
    db.direct.query(`${TABLES.replaceAll('seqs', () => numbersTo(200))}; CREATE VIEW seen AS SELECT 1 AS n`),
  );
  checkSchema(() => ['--upstream', db.server.url]);

  test('a table that fails is reported, and the rest go on', async () => {
    await db.direct.query(`CREATE USER reader@'127.0.0.1'; GRANT SELECT ON test.a_small TO reader@'127.0.0.1';
      GRANT SELECT ON test.z_full TO reader@'127.0.0.1'; GRANT INSERT ON test.people TO reader@'127.0.0.1'`);
    const { status, stdout, document } = await withDocument([
      '--upstream',
      db.server.url.replace('root', 'reader'),
      '--schema',
      'test',
    ]);
    expect([status, stdout]).toEqual([1, expect.stringMatching(/Not analysed\n {2}people: .*denied/)]);
    expect(document.failures).toMatchObject([{ table: 'people' }]);
    expect(changesOf(document)).toEqual(['z_full.id BIGINT', 'a_small.n TINYINT']);
  });

  test('a schema that is missing is an error', async () => {
    const outcome = await rowhook(['analyse', '--upstream', db.server.url, '--schema', 'nowhere']);
    expect(outcome).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining('nowhere') });
  });
});
