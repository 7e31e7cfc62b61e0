import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { eachBackend, startHost } from '../support/hosts.js';
import { textResult } from '../support/mariadb.js';
import { startGate } from './gate.js';

const ROUTINES = [
  "CREATE FUNCTION same(x INT) RETURNS INT LANGUAGE JAVASCRIPT AS 'return x'",
  "CREATE FUNCTION low(s VARCHAR(40)) RETURNS VARCHAR(40) DETERMINISTIC LANGUAGE JAVASCRIPT AS 'return s.toLowerCase()'",
  'CREATE AGGREGATE FUNCTION total(x INT) RETURNS BIGINT LANGUAGE JAVASCRIPT AS $$ export const add = (s, x) => s + x $$',
];
const ROWS = "(1, 1, 'a@x'), (2, 2, 'b@x'), (3, 3, 'c@x'), (4, 4, 'd@x')";
const [LOCK_TIMEOUT, DEADLOCK, NOT_LOCKED_AT_ONCE] = [1205, 1213, 3572];

const rowsOf = async (client, sql) => (await textResult(client, sql)).rows;
const times = (count, work) => Promise.all(Array.from({ length: count }, (_, index) => work(index)));

async function runAll(client, statements) {
  for (const sql of statements) await client.query(sql);
}

const createTables = (engine) => [
  'DROP TABLE IF EXISTS t, archive',
  `CREATE TABLE t (id INT PRIMARY KEY, n INT, email VARCHAR(40), KEY (email)) ENGINE = ${engine}`,
  `CREATE TABLE archive (id INT, n INT) ENGINE = ${engine}`,
  `INSERT INTO t VALUES ${ROWS}`,
];

/** As an application does: a deadlock has undone the statement, so it is sent again. */
function insist(client, sql) {
  return client.query(sql).catch((error) => (error.errno === DEADLOCK ? insist(client, sql) : Promise.reject(error)));
}

eachBackend('calls beside other connections', (context) => {
  let clients;
  beforeAll(async () => {
    await runAll(context.client, ROUTINES);
    clients = await times(3, () => context.connect());
  });
  beforeEach(async () => {
    for (const client of clients) await client.query('ROLLBACK');
    await runAll(context.client, createTables('InnoDB'));
  });

  test('a row that is committed after the snapshot is not deleted without being archived', async () => {
    const [mover, other] = clients;
    await runAll(mover, ['BEGIN', 'SELECT * FROM t']);
    await other.query("INSERT INTO t VALUES (5, 50, 'e@x')");
    await runAll(mover, ['INSERT INTO archive SELECT id, same(n) FROM t', 'DELETE FROM t', 'COMMIT']);
    expect(await context.rows('SELECT COUNT(*), SUM(n) FROM archive')).toEqual([['5', '60']]);
    expect(await context.rows('SELECT * FROM t')).toEqual([]);
  });

  test('insert-if-absent makes no duplicates', async () => {
    for (let id = 1; id <= 8; id++) {
      const sql = `INSERT INTO archive SELECT ${id}, same(n) FROM t
        WHERE id = 1 AND NOT EXISTS (SELECT 1 FROM archive WHERE same(id) = ${id})`;
      await Promise.all(clients.map((client) => insist(client, sql)));
    }
    expect(await context.rows('SELECT COUNT(*), COUNT(DISTINCT id) FROM archive')).toEqual([['8', '8']]);
  });

  test('no increment is lost or made twice, and each query reads one snapshot', async () => {
    const [reader, ...writers] = clients;
    const increment = async (client) => {
      for (let count = 0; count < 15; count++) await insist(client, 'UPDATE t SET n = same(n) + 1');
    };
    let isWriting = true;
    const written = Promise.all(writers.map(increment)).finally(() => {
      isWriting = false;
    });
    const read = async () => {
      const differences = new Set();
      const sql = 'SELECT (SELECT same(n) FROM t WHERE id = 1) - (SELECT same(n) FROM t x WHERE id = 1)';
      while (isWriting) differences.add((await rowsOf(reader, sql))[0][0]);
      return [...differences];
    };
    expect((await Promise.all([read(), written]))[0]).toEqual(['0']);
    expect((await context.rows('SELECT n FROM t ORDER BY id')).flat()).toEqual(['31', '32', '33', '34']);
  });

  if (context.backend === 'embedded') return;

  const unlocked = async () => (await rowsOf(clients[2], 'SELECT id FROM t ORDER BY id FOR UPDATE SKIP LOCKED')).flat();

  test('workers with SKIP LOCKED each get a row', async () => {
    const taken = [];
    for (const worker of clients) {
      await worker.query('BEGIN');
      taken.push(await rowsOf(worker, 'SELECT id FROM t WHERE same(n) > 2 ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED'));
    }
    expect(taken).toEqual([[['3']], [['4']], []]);
  });

  test.each([
    "SELECT n FROM t WHERE email = low('B@X') FOR UPDATE",
    "UPDATE t SET n = same(n) + 1 WHERE email = low('B@X')",
    "DELETE FROM t WHERE email = low('B@X') AND same(n) > 0",
    'UPDATE t SET n = (SELECT same(COUNT(*) + t.n) FROM archive) WHERE id = 2',
    'INSERT INTO t VALUES (2, 0, NULL) ON DUPLICATE KEY UPDATE n = same(n) + 1',
  ])('locks only its row: %s', async (sql) => {
    await clients[0].query("INSERT INTO t VALUES (5, 5, 'e@x'), (6, 6, 'f@x'), (7, 7, 'g@x'), (8, 8, 'h@x')");
    await runAll(clients[0], ['BEGIN', sql]);
    expect(await unlocked()).toEqual(['1', '3', '4', '5', '6', '7', '8']);
  });

  describe('with a write between two steps of a plan', () => {
    const QUERIES = [
      'SELECT id, n FROM t WHERE same(n) > 1',
      'SELECT id, (SELECT SUM(same(x.n + t.n)) FROM t x WHERE x.id < t.id) FROM t',
      'SELECT id, total(n) OVER (ORDER BY id) FROM t',
      'SELECT total(n), SUM(n), COUNT(*) FROM t',
      'SELECT id % 2, total(n) - SUM(n) FROM t GROUP BY 1 WITH ROLLUP',
    ];
    const WRITES = [
      'UPDATE t SET n = same(n) + 100',
      'DELETE FROM t WHERE same(n) % 2 = 1',
      'INSERT INTO archive SELECT id, same(n) FROM t',
      'INSERT INTO t SELECT id + 10, same(n), email FROM t',
      'INSERT INTO t VALUES (1, 0, NULL), (9, 9, NULL), (4, 0, NULL) ON DUPLICATE KEY UPDATE n = same(n) + 100',
    ];
    // The last row changes, so an attempt has dealt with the others when it misses.
    const CHANGE = 'UPDATE t SET n = n + 1001 WHERE id = 4';
    let gate;
    let gated;
    let direct;
    beforeAll(async () => {
      direct = await context.upstream.connect();
      gate = await startGate(context.upstream.port);
      gated = await startHost({ upstream: gate.url });
    });
    afterAll(async () => {
      await gated?.stop();
      gate?.stop();
      direct?.destroy();
    });

    const withoutCalls = (sql) => sql.replaceAll('same(', '(').replaceAll('total(', 'SUM(');
    const reset = () => runAll(direct, ['DELETE FROM t', 'DELETE FROM archive', `INSERT INTO t VALUES ${ROWS}`]);
    const answer = (client, sql) =>
      rowsOf(client, sql).then(
        (rows) => rows.map(String).sort(),
        ({ errno, message }) => ({ errno, message }),
      );
    const contents = async () => [
      await answer(direct, 'SELECT * FROM t'),
      await answer(direct, 'SELECT * FROM archive'),
    ];

    /** False if the statement under test holds the row. */
    const change = () =>
      runAll(direct, ['SELECT 1 FROM t WHERE id = 4 FOR UPDATE NOWAIT', CHANGE]).then(
        () => true,
        (error) => ([LOCK_TIMEOUT, NOT_LOCKED_AT_ONCE].includes(error.errno) ? false : Promise.reject(error)),
      );

    /** What the server alone gives, with so many changes before the statement and after it. */
    async function inSeries(sql, before, after) {
      await reset();
      for (let count = 0; count < before; count++) await change();
      const result = await answer(direct, withoutCalls(sql));
      for (let count = 0; count < after; count++) await change();
      return { result, tables: await contents() };
    }

    async function interleaved(sql, changesAt) {
      await reset();
      let changes = 0;
      const result = await gate.during(
        () => answer(gated.client, sql),
        async (index) => {
          if (changesAt(index)) changes += Number(await change());
        },
      );
      return { changes, outcome: { result, tables: await contents() } };
    }

    async function isInSeries(sql, { changes, outcome }) {
      for (let before = changes; before >= 0; before--) {
        if (JSON.stringify(await inSeries(sql, before, changes - before)) === JSON.stringify(outcome)) return true;
      }
      return false;
    }

    /** Puts the change before each request in turn. Gives the outcomes that are in no series. */
    async function strayOutcomes(sql) {
      const strays = [];
      const check = async (run) => {
        if (!(await isInSeries(sql, run))) strays.push(run.outcome);
      };
      let place = 0;
      for (let isReached = true; isReached; place++) {
        isReached = false;
        await check(
          await interleaved(sql, (index) => {
            isReached ||= index === place;
            return index === place;
          }),
        );
      }
      expect(place).toBeGreaterThan(2);
      return strays;
    }

    test.each([...QUERIES, ...WRITES])('InnoDB: %s', async (sql) => {
      expect(await strayOutcomes(sql)).toEqual([]);
    });

    test.each([QUERIES[0], WRITES[2], WRITES[3]])('MyISAM: %s', async (sql) => {
      await runAll(direct, createTables('MyISAM'));
      expect(await strayOutcomes(sql)).toEqual([]);
    });

    test.each([WRITES[0], WRITES[1], WRITES[4]])('MyISAM refuses %s', async (sql) => {
      await runAll(direct, createTables('MyISAM'));
      const before = await contents();
      expect(await answer(gated.client, sql)).toMatchObject({ errno: 1235 });
      expect(await contents()).toEqual(before);
    });

    describe.each(['REPEATABLE READ', 'READ COMMITTED'])('and before every step, in %s', (level) => {
      beforeAll(() => gated.client.query(`SET SESSION TRANSACTION ISOLATION LEVEL ${level}`));

      test.each([...QUERIES, ...WRITES])('%s', async (sql) => {
        expect(await isInSeries(sql, await interleaved(sql, () => true))).toBe(true);
      });

      test("the session's level holds afterwards, and a transaction with no snapshot gets an error", async () => {
        await interleaved(QUERIES[0], () => true);
        await gated.client.query('BEGIN');
        const result = await gate.during(() => answer(gated.client, QUERIES[0]), change);
        await gated.client.query('COMMIT');
        expect(result.errno).toBe(level === 'READ COMMITTED' ? 1235 : undefined);
      });
    });
  });
});
