import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createHost } from '../../host/index.js';

const ROWS = 1500;
const NUMBERS = Array.from({ length: ROWS }, (_, i) => i + 1);
const FROM = `FROM seq_1_to_${ROWS} ORDER BY seq`;
const BURN = 'for (const until = Date.now() + 2; Date.now() < until; );';
/** Tells the copies of a script apart, which no real DETERMINISTIC function would. */
const COPY = '(globalThis.copy ??= Math.random())';

let host;
const create = (head, body) => host.query(`CREATE OR REPLACE ${head} LANGUAGE JAVASCRIPT AS $$ ${body} $$`);
const rowsOf = async (sql) => (await host.query(sql)).rows;
const countOf = (rows, column) => new Set(rows.map((row) => row[column])).size;

beforeAll(async () => {
  host = await createHost({ parallelRunners: 2 });
  // Two runners are ready from here on, however slowly they start.
  await create('PROCEDURE same()', '');
  await host.query('SELECT 1 PROCEDURE same() PROCEDURE same()');
});
afterAll(() => host.close());

describe('a costly function', () => {
  test.each([
    ['DETERMINISTIC', 2],
    ['NOT DETERMINISTIC', 1],
  ])('that is %s runs in %i runners, and its results keep their order', async (trait, runners) => {
    await create(`FUNCTION tag(n INT, prefix TEXT) RETURNS TEXT ${trait}`, `${BURN} return prefix + n + ' ' + ${COPY}`);
    const rows = (await rowsOf(`SELECT tag(seq, 'n') ${FROM}`)).map(([text]) => text.split(' '));
    expect(rows.map(([text]) => text)).toEqual(NUMBERS.map((n) => `n${n}`));
    expect(Math.min(countOf(rows, 1), 2)).toBe(runners);
  });

  test("fails with the first row's error", async () => {
    const body = `${BURN} if (n >= 500) throw new Error('row ' + n); return n`;
    await create('FUNCTION failing(n INT) RETURNS INT DETERMINISTIC', body);
    await expect(rowsOf(`SELECT failing(seq) ${FROM}`)).rejects.toThrow('row 500');
  });

  test('gives its first warnings, in order', async () => {
    const body = `${BURN} if (n % 3 === 0) console.warn(String(n)); return n`;
    await create('FUNCTION warning(n INT) RETURNS INT DETERMINISTIC', body);
    const { warnings } = await host.query(`SELECT warning(seq) ${FROM}`);
    expect(warnings.map(({ message }) => message)).toEqual([
      ...NUMBERS.slice(0, 256).map((n) => String(3 * n)),
      'Messages after the first 256 are left out',
    ]);
  });

  test('is stopped in all runners, and their time is added up', async () => {
    const strict = await createHost({ parallelRunners: 2, routineTimeout: 2.5 });
    try {
      await strict.query(`CREATE FUNCTION slow(n INT) RETURNS INT DETERMINISTIC LANGUAGE JAVASCRIPT AS $$
        for (const until = Date.now() + 3; Date.now() < until; ); return n $$`);
      await expect(strict.query(`SELECT slow(seq) ${FROM}`)).rejects.toMatchObject({ code: 1969 });
      const { metricsPort } = await strict.listen({ port: 0, metricsPort: 0, logLevel: 'silent' });
      const metrics = async () => (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text();
      await expect.poll(metrics, { timeout: 20_000 }).toContain('rowhook_runners{state="busy"} 0');
    } finally {
      await strict.close();
    }
  });
});
