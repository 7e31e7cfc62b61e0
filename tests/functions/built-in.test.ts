import { beforeAll, describe, expect, test } from 'vitest';
import { approxDistinct } from '../../functions/approx-distinct.js';
import { MAX_PERCENTILE_VALUES, percentile } from '../../functions/percentile.js';
import { eachBackend } from '../support/hosts.js';

eachBackend('built-in functions', (context) => {
  const numbers = async (sql) => (await context.rows(sql)).map((row) => row.map((cell) => cell && Number(cell)));

  beforeAll(async () => {
    await context.rows('CREATE TABLE t (g INT, x DECIMAL(6,2), word VARCHAR(9))');
    await context.rows(`INSERT INTO t VALUES (1, 40, 'a'), (1, 10, 'A'), (2, -1.5, 'é'), (1, NULL, 'b'), (1, 20, NULL),
      (3, NULL, NULL), (2, -1.5, 'E'), (1, 30, '')`);
    await context.rows('CREATE TABLE digits (d INT)');
    await context.rows(`INSERT INTO digits VALUES ${Array.from({ length: 40 }, (_, d) => `(${d})`)}`);
    await context.rows(
      'CREATE TABLE many AS SELECT a.d AS g, (1600 * a.d + 40 * b.d + c.d) * 7919 % 50021 AS n FROM digits a, digits b, digits c',
    );
  });

  test('PERCENTILE interpolates, and leaves NULLs out', async () => {
    const calls = [0, 0.25, 0.5, 1].map((p) => `PERCENTILE(x, ${p})`);
    expect(await numbers(`SELECT ${calls} FROM t GROUP BY g ORDER BY g`)).toEqual([
      [10, 17.5, 25, 40],
      [-1.5, -1.5, -1.5, -1.5],
      [null, null, null, null],
    ]);
  });

  test.runIf(context.backend === 'upstream')("PERCENTILE equals MariaDB's PERCENTILE_CONT", async () => {
    const window = 'PERCENTILE_CONT(0.9) WITHIN GROUP (ORDER BY n) OVER (PARTITION BY g)';
    const expected = await numbers(`SELECT DISTINCT g, ${window} FROM many WHERE g < 3 ORDER BY g`);
    const actual = await numbers('SELECT g, PERCENTILE(n, 0.9) FROM many WHERE g < 3 GROUP BY g ORDER BY g');
    expect(actual).toEqual(expected.map(([g, value]) => [g, expect.closeTo(value, 6)]));
  });

  test('APPROX_DISTINCT counts few values as COUNT(DISTINCT) does', async () => {
    const sql = 'SELECT COUNT(DISTINCT word), COUNT(DISTINCT x) FROM t GROUP BY g ORDER BY g';
    const expected = [
      [3, 4],
      [1, 1],
      [0, 0],
    ];
    expect(await numbers(sql)).toEqual(expected);
    expect(await numbers(sql.replaceAll('COUNT(DISTINCT ', 'APPROX_DISTINCT('))).toEqual(expected);
  });

  test('APPROX_DISTINCT estimates many within 3 %', async () => {
    const [estimates] = await numbers("SELECT APPROX_DISTINCT(n), APPROX_DISTINCT(CONCAT('user', n)) FROM many");
    for (const estimate of estimates) expect(Math.abs(estimate / 50021 - 1)).toBeLessThan(0.03);
  });

  test('no rows give NULL and 0', async () => {
    expect(await numbers('SELECT PERCENTILE(x, 0.5), APPROX_DISTINCT(x) FROM t WHERE g = 9')).toEqual([[null, 0]]);
  });

  test.each([
    ['PERCENTILE(x, 95)', 1210],
    ['PERCENTILE(x, NULL)', 1210],
    ['PERCENTILE(x, g / 10)', 1210],
    ['PERCENTILE(x)', 1318],
    ['APPROX_DISTINCT(x, g)', 1318],
  ])('%s is error %i', async (call, errno) => {
    await expect(context.rows(`SELECT ${call} FROM t`)).rejects.toMatchObject({ errno });
  });

  test("a user's function of the same name wins", async () => {
    await context.rows("CREATE FUNCTION percentile(x INT, p INT) RETURNS INT LANGUAGE JAVASCRIPT AS 'return x + p'");
    expect(await numbers('SELECT PERCENTILE(1, 2)')).toEqual([[3]]);
    await context.rows('DROP FUNCTION percentile');
    expect(await numbers('SELECT PERCENTILE(7, 1)')).toEqual([[7]]);
  });
});

describe('at scale', () => {
  const GROUPS = 1_000_000;
  const groups = new Int32Array(GROUPS).map((_, group) => group);
  const doubles = (values) => ({ kind: 'double', nulls: new Uint8Array(values.length), values });
  const half = doubles(new Float64Array(GROUPS).fill(0.5));
  const plus = (step) => doubles(Float64Array.from(groups).map((group) => group + step));

  test('both take a million groups', () => {
    const median = percentile.start();
    const count = approxDistinct.start({ name: 'approx_distinct', args: [{}] });
    for (const vector of [plus(3), plus(0), plus(0)]) {
      median.add(groups, { rows: GROUPS, vectors: [vector, half] });
      count.add(groups, { rows: GROUPS, vectors: [vector] });
    }
    expect(median.take(GROUPS).values.filter((value, group) => value === group)).toHaveLength(GROUPS);
    expect(count.take(GROUPS).words.filter((word) => word === 2)).toHaveLength(GROUPS);
  });

  test('PERCENTILE refuses more values than its limit', () => {
    const run = percentile.start();
    const add = () => run.add(groups, { rows: GROUPS, vectors: [half, half] });
    for (let values = 0; values < MAX_PERCENTILE_VALUES; values += GROUPS) add();
    expect(add).toThrow(expect.objectContaining({ code: 1041 }));
  });
});
