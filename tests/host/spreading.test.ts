import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createHost } from '../../host/index.js';

const ROWS = 1500;
const NUMBERS = Array.from({ length: ROWS }, (_, i) => i + 1);
const FROM = `FROM seq_1_to_${ROWS} ORDER BY seq`;
const BURN = 'for (const until = Date.now() + 1; Date.now() < until; );';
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

describe('a costly procedure', () => {
  const INDEPENDENT = 'export const independentGroups = true';
  const GROUPED = `SELECT seq, seq % 150 AS g ${FROM} PROCEDURE p() PARTITION BY g`;
  const IN_GROUPS = NUMBERS.toSorted((a, b) => ((a - 1) % 150) - ((b - 1) % 150));
  const body = (more = '') => `let place
    export function init(ctx) { ctx.warn('init'); ctx.output(['n', 'place', 'pad'].map((name) => ({ name, type: 'TEXT' }))) }
    export function beginGroup() { place = 0 }
    export function row(ctx, r) { ${BURN} ${more}; ctx.emit([String(r.seq), String(place++), null]) }`;
  const EXPECTED = IN_GROUPS.map((n, at) => [String(n), String(at % 10), null]);

  test('with independent groups runs in two runners, and gives what one gives', async () => {
    await create('PROCEDURE p()', `${INDEPENDENT}; ${body("if (place === 0) ctx.warn('group ' + r.g)")}`);
    const { metricsPort } = await host.listen({ port: 0, metricsPort: 0, logLevel: 'silent' });
    const metrics = async () => (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text();
    const [{ rows, warnings }] = await Promise.all([
      host.query(GROUPED),
      expect.poll(metrics, { timeout: 20_000 }).toContain('rowhook_runners{state="busy"} 2'),
    ]);
    expect(rows).toEqual(EXPECTED);
    const groups = NUMBERS.slice(0, 150).map((n) => `group ${n % 150}`);
    expect(warnings.map(({ message }) => message)).toEqual(['init', ...groups]);
  });

  test('a stop or an error ends the result at its group', async () => {
    const later = "if (r.g > 70) throw new Error('group ' + r.g)";
    await create('PROCEDURE p()', `${INDEPENDENT}; ${body(`if (r.g === 70) ctx.stop(); ${later}`)}`);
    expect(await rowsOf(GROUPED)).toEqual(EXPECTED.slice(0, 691));
    await create('PROCEDURE p()', `${INDEPENDENT}; ${body(later)}`);
    await expect(rowsOf(GROUPED)).rejects.toThrow('group 71');
  });

  test('a stop does not wait for a later group that never ends', async () => {
    const slow = 'for (const until = Date.now() + 1000; Date.now() < until; );';
    await create(
      'PROCEDURE p()',
      `${INDEPENDENT};
      export function beginGroup(ctx, { g }) {
        if (g < 2) { ${slow} }
        if (g === 1) ctx.stop();
        while (g === 2);
      }`,
    );
    const groups = 'SELECT IF(seq <= 600, (seq - 1) DIV 300, 2) AS g FROM seq_1_to_200000 ORDER BY seq';
    expect((await rowsOf(`${groups} PROCEDURE p() PARTITION BY g`)).filter(([g]) => g > 1)).toEqual([]);
  });

  test('waits for its reader, and ends when that leaves', async () => {
    const flood = "if (r.g > 60) for (const pad = 'x'.repeat(50000); ; ) ctx.emit([String(r.g), null, pad])";
    await create('PROCEDURE p()', `${INDEPENDENT}; ${body(flood)}`);
    const seen = [];
    for await (const [n] of host.stream(GROUPED)) if (seen.push(n) === 1000) break;
    expect(seen).toEqual([...EXPECTED.slice(0, 600).map(([n]) => n), ...Array(400).fill('61')]);
    expect(await rowsOf(GROUPED.replace('ORDER BY', 'WHERE seq < 0 ORDER BY'))).toEqual([]);
  });

  test.each([
    ['function finish() end', 'no hook after the last one'],
    ['function init(ctx) ctx.emit({1}) end', 'init cannot emit rows'],
    ["function row(ctx) ctx.output({{name = 'a', type = 'INT'}}) end", 'must be called in init'],
  ])('with independent groups, refuses %s', async (hook, message) => {
    const run = async () => {
      await host.query(`CREATE OR REPLACE PROCEDURE p() LANGUAGE LUA AS $$ independent_groups = true ${hook} $$`);
      await host.query('SELECT 1 PROCEDURE p()');
    };
    await expect(run()).rejects.toThrow(message);
  });
});
