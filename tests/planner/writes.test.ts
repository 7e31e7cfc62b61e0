import { beforeEach, expect, test } from 'vitest';
import { besideOracle, outcome, TABLES } from './oracle.js';

const WRITES = [
  'INSERT INTO sink (a, b) SELECT lua_inc(n) / 7, js_tag(id) FROM t ORDER BY id DESC',
  'INSERT INTO sink (a, b) SELECT c_total(n), g FROM t GROUP BY g',
  "INSERT INTO sink (a) SELECT myfunc_double(g) FROM t WHERE g > '' ORDER BY id",
  "INSERT INTO sink (a, b) VALUES (c_inc(1) / 3, lua_tag('it''s')), (4, 'plain'), (DEFAULT, IF(0, js_nonzero(0), js_tag('b')))",
  'INSERT INTO sink SET a = 2 - lua_inc(-5), b = (SELECT js_tag(MAX(g)) FROM t)',
  "INSERT INTO sink (b) VALUES (lua_tag('same')), (lua_tag('same'))",
  'INSERT INTO sink (a, b) SELECT size, id FROM t WHERE lua_inc(id) > 2 ORDER BY id',
  'INSERT INTO sink (a, b) SELECT id / 7, lua_tag(id) FROM t ORDER BY id',
  'INSERT INTO sink (a, b) SELECT CAST(AVG(id) AS DECIMAL(30, 9)), c_total(n) FROM t WHERE id <> 2',
  'INSERT INTO sink (a, b) SELECT AVG(w), c_total(n) FROM t WHERE id <> 2',
  'INSERT INTO sink (a, b) SELECT AVG(id), lua_inc(COUNT(*)) FROM t WHERE id <> 2',
  'INSERT INTO sink (a, b) SELECT AVG(id), c_total(n) FROM t WHERE id <> 2',
  'INSERT INTO sink (a) SELECT lua_nonzero(n) FROM t',
  'REPLACE INTO u SELECT k, part, lua_tag(label) FROM u WHERE k < 9',
  'INSERT INTO u SELECT c_inc(k), part, label FROM u v ORDER BY k, part ON DUPLICATE KEY UPDATE label = VALUES(label)',
  'UPDATE t SET n = lua_inc(n), g = js_tag(g), w = w + 1 WHERE id > 2',
  'UPDATE t AS x SET x.d = c_inc(x.n) / 3, day = lua_same_day(day) + INTERVAL 1 DAY WHERE js_inc(id) % 2 = 0',
  'UPDATE t SET n = 0 WHERE c_inc(n) > 0 ORDER BY id DESC LIMIT 2',
  'UPDATE t SET n = lua_inc(id), id = id + 1 ORDER BY id DESC',
  'UPDATE t SET n = lua_nonzero(n) + 1',
  'UPDATE t SET n = IF(n = 0, 100, lua_nonzero(n))',
  "UPDATE t SET g = js_tag(REPEAT('y', id))",
  'UPDATE u SET label = lua_tag(label) WHERE k = 2',
  'UPDATE t SET n = (SELECT js_total(k) FROM u) WHERE id = 1',
  'DELETE FROM t WHERE lua_inc(n) = 1',
  'DELETE FROM u WHERE c_inc(k) IN (SELECT id FROM t) ORDER BY js_inc(k) DESC, part LIMIT 2',
  'DELETE FROM t WHERE js_nonzero(n) > 0',
  "SET @a = lua_inc(4), @b := CONCAT(js_tag('v'), c_inc(1))",
  'SELECT lua_total(n), c_tag(MAX(g)) INTO @a, @b FROM t',
  'DO lua_inc(1), js_inc(2)',
];
const STATE = [
  'SELECT * FROM t ORDER BY id',
  'SELECT * FROM u ORDER BY k, part',
  'SELECT a, b FROM sink ORDER BY id',
  'SELECT @a, @b',
];

besideOracle('writes', (context) => {
  beforeEach(() => context.onBoth([...TABLES, 'SET @a = NULL, @b = NULL']));
  const write = (client, sql) =>
    client.query(sql).then(
      ([{ affectedRows }]) => ({ affectedRows }),
      (error) => ({ error: error.errno, message: error.message }),
    );

  const expectSame = async (sql) => {
    const { message, ...expected } = await write(context.oracle, sql);
    expect(await write(context.client, sql)).toMatchObject(expected);
    for (const query of STATE)
      expect(await outcome(context.client, query)).toEqual(await outcome(context.oracle, query));
  };

  test.each(WRITES)('%s', expectSame);

  // A SELECT on the embedded database gives no warning that could become the error.
  test.runIf(context.backend === 'upstream')('strict mode holds for the arguments of a call', async () => {
    expect(await write(context.client, 'INSERT INTO sink (a) SELECT lua_inc(1 / n) FROM t')).toMatchObject({
      error: 1365,
    });
    expect(await write(context.client, 'INSERT IGNORE INTO sink (a) SELECT lua_inc(1 / n) FROM t')).toEqual({
      affectedRows: 8,
    });
  });

  test('CREATE TABLE … AS SELECT', async () => {
    await context.onBoth([
      'DROP TABLE IF EXISTS made',
      'CREATE TABLE made AS SELECT id, d, lua_tag(g) AS tag, js_inc(n) + 1 AS m FROM t',
    ]);
    const query = 'SELECT * FROM made ORDER BY id';
    expect(await outcome(context.client, query)).toEqual(await outcome(context.oracle, query));
  });

  test('an UPDATE is all or nothing', async () => {
    const values = Array.from({ length: 1000 }, (_, i) => `(${i + 1}, ${i})`);
    await context.client.query(`INSERT INTO sink (id, a) VALUES ${values}`);
    await expect(context.client.query('UPDATE sink SET b = lua_tag(id % 900)')).rejects.toMatchObject({ errno: 1062 });
    expect(await context.rows('SELECT COUNT(b) FROM sink')).toEqual([['0']]);
    await context.client.query('UPDATE sink SET b = lua_tag(id)');
    expect(await context.rows("SELECT COUNT(*), ROW_COUNT() FROM sink WHERE b = CONCAT('x', id)")).toEqual([
      ['1000', '1000'],
    ]);
  });

  test('concurrent UPDATEs lose nothing', async () => {
    const clients = await Promise.all([1, 2, 3].map(() => context.connect()));
    let succeeded = 0;
    const increment = async (client) => {
      for (let i = 0; i < 10; i++) {
        const { error } = await write(client, 'UPDATE t SET n = lua_inc(n) WHERE id = 2');
        // The embedded database has the loser of a conflict try again.
        if (error === undefined) succeeded++;
        else expect([context.backend, error]).toEqual(['embedded', 1213]);
      }
    };
    await Promise.all(clients.map(increment));
    expect(await context.rows('SELECT n FROM t WHERE id = 2')).toEqual([[String(succeeded)]]);
  });

  test('a plan neither commits nor disturbs LAST_INSERT_ID()', async () => {
    await context.client.query('BEGIN');
    await context.client.query("INSERT INTO sink (b) VALUES ('kept?')");
    expect(await context.rows('SELECT MAX(day) FROM t WHERE lua_inc(id) < 3')).toEqual([['2024-01-31']]);
    await context.client.query('UPDATE t SET n = lua_inc(n)');
    expect(await context.rows('SELECT LAST_INSERT_ID(), lua_inc(LAST_INSERT_ID())')).toEqual([['1', '2']]);
    await context.client.query('ROLLBACK');
    expect(await context.rows('SELECT (SELECT COUNT(*) FROM sink), n FROM t WHERE id = 1')).toEqual([['0', '5']]);
  });
});
