// Functions with state or randomness, and arguments that cannot be evaluated twice.
import { beforeAll, expect, test } from 'vitest';
import { eachBackend } from '../support/hosts.js';

const SETUP = [
  "CREATE FUNCTION counter() RETURNS INT LANGUAGE LUA AS 'calls = (calls or 0) + 1 return calls'",
  "CREATE FUNCTION tally(x INT) RETURNS INT DETERMINISTIC LANGUAGE LUA AS 'calls = (calls or 0) + 1 return calls'",
  "CREATE FUNCTION rnd() RETURNS DOUBLE LANGUAGE JAVASCRIPT AS 'return Math.random()'",
  "CREATE FUNCTION same(x VARCHAR(60)) RETURNS VARCHAR(60) DETERMINISTIC LANGUAGE LUA AS 'return x'",
  'CREATE TABLE t (id INT PRIMARY KEY, n INT)',
  `INSERT INTO t VALUES ${Array.from({ length: 40 }, (_, index) => `(${index + 1}, ${index % 3})`)}`,
];

eachBackend('how often a function runs', (context) => {
  beforeAll(async () => {
    for (const sql of SETUP) await context.client.query(sql);
  });
  const row = async (sql) => (await context.rows(sql))[0].map(Number);

  test('a counter runs once for each row', async () => {
    expect(await row('SELECT SUM(counter()), COUNT(*) FROM t')).toEqual([820, 40]);
    expect(await row('SELECT COUNT(*) FROM t WHERE counter() % 4 = 0')).toEqual([10]);
    expect(await row('SELECT MAX(IF(n = 0, counter(), 0)) FROM t')).toEqual([14]);
    await context.client.query('CREATE TABLE numbered (n INT PRIMARY KEY)');
    await context.client.query('INSERT INTO numbered SELECT counter() FROM t');
    await context.client.query('UPDATE numbered SET n = 100 + counter()');
    expect(await row('SELECT MIN(n), MAX(n), COUNT(*) FROM numbered')).toEqual([101, 140, 40]);
  });

  test('a random order has each row once, and differs from run to run', async () => {
    const shuffled = async () => (await context.rows('SELECT id FROM t ORDER BY rnd()')).flat();
    const [first, second] = [await shuffled(), await shuffled()];
    expect(new Set(first).size).toBe(40);
    expect(second).not.toEqual(first);
  });

  test('each row has a UUID() of its own as an argument, and NOW() is one moment', async () => {
    expect(new Set((await context.rows('SELECT CONCAT(same(UUID())) FROM t')).flat()).size).toBe(40);
    expect(await row('SELECT COUNT(*) FROM t WHERE same(CONCAT(id, NOW(6))) = CONCAT(id, NOW(6))')).toEqual([40]);
  });

  test('a DETERMINISTIC function runs once for equal arguments', async () => {
    expect(await row('SELECT MAX(tally(n)) FROM t')).toEqual([3]);
    expect(await row('SELECT COUNT(*) FROM t WHERE tally(n) > 3')).toEqual([0]);
  });
});
