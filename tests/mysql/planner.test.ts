import { beforeAll, expect, test } from 'vitest';
import { besideOracle, outcome } from '../planner/oracle.js';
import { numbersTo } from '../support/upstream.js';

const TABLES = [
  'CREATE TABLE j (id INT PRIMARY KEY, doc JSON, hidden INT INVISIBLE DEFAULT 7, b BIT(12), flag BIT(1), ts TIMESTAMP(2))',
  `INSERT INTO j (id, doc, b, flag, ts) VALUES
     (1, '{"a": 1, "l": [1, 2]}', b'101000000001', 1, '2020-01-01 00:00:00.5'), (2, '{"a": 1.0, "l": [3]}', 49, 0, NULL),
     (3, '{"a": "1.0", "l": []}', NULL, NULL, NULL), (4, '{"a": 10, "l": [5]}', 0, 1, NULL), (5, '{"a": 9}', 1, 1, NULL),
     (6, JSON_OBJECT('a', 10.50, 'day', DATE '2020-01-01'), 1, 0, NULL)`,
  `CREATE TABLE big (i INT PRIMARY KEY, pad TEXT) SELECT seq AS i, REPEAT('x', 20) AS pad FROM ${numbersTo(1000)}`,
  `CREATE TABLE documents SELECT i, JSON_OBJECT('x', SQRT(i) * POW(10, i % 60 - 30), 'l', JSON_ARRAY(i / 7, 'a"1.50', TRUE,
     NULL, -i, 18446744073709551615, 1e15, 100e0, -0e0, JSON_OBJECT(), JSON_ARRAY())) AS doc FROM big`,
  'CREATE TEMPORARY TABLE passing SELECT * FROM t',
  'CREATE TABLE bytes (b BIT(8))',
  'INSERT INTO bytes VALUES (5)',
];

const ALIKE = {
  'ONLY_FULL_GROUP_BY goes by the keys of the tables': [
    'SELECT t.id, g, SUM(lua_inc(part)) FROM t JOIN u ON k = id GROUP BY t.id ORDER BY id',
    'SELECT t.id, g, c_total(part) + 1, COUNT(*) FROM t JOIN u ON k = id WHERE lua_inc(k) > 0 GROUP BY t.id ORDER BY id',
    'SELECT g, COUNT(*) FROM t WHERE id = 1 AND lua_inc(n) > 0',
    'SELECT v.g, COUNT(*) FROM (SELECT id, g, lua_inc(n) FROM t) v GROUP BY v.id ORDER BY v.id',
    'SELECT DISTINCT n, n + 1 FROM t WHERE lua_inc(id) > 0 ORDER BY n * 2',
    'SELECT n, ANY_VALUE(lua_inc(n)), COUNT(*) FROM t GROUP BY n ORDER BY n',
    'SELECT @@sql_mode',
  ],
  'rows with calls can be read twice': [
    'WITH a AS (SELECT lua_inc(id) AS x, b FROM j) SELECT COUNT(*) FROM a, a c',
    'SELECT i % 2 AS k, c_total(i), COUNT(*) FROM big WHERE lua_inc(i) > 3 GROUP BY k',
    'SELECT c_total(x), COUNT(*) FROM (SELECT lua_inc(i) AS x FROM big) v',
    'SELECT IF(i IN (SELECT lua_inc(i) FROM big), lua_inc(i), lua_inc(-i)) FROM big ORDER BY i LIMIT 3',
    'WITH a AS (SELECT lua_inc(i) AS x, pad FROM big) SELECT COUNT(*) FROM a, a b WHERE a.x = b.x',
    'WITH a AS (SELECT lua_inc(i) AS x, pad FROM big) SELECT c_total(x), COUNT(*) FROM a',
    'SELECT g, c_total(n), COUNT(*) FROM passing GROUP BY g',
  ],
  'JSON keeps its values': [
    "SELECT id, lua_tag(doc->>'$.a'), doc->'$.l' FROM j ORDER BY id",
    "SELECT id, doc->'$.a' FROM j WHERE lua_inc(id) > 0 ORDER BY doc->'$.a', id",
    "SELECT id, doc->'$.a' = lua_inc(0), lua_inc(id) MEMBER OF (doc->'$.l') FROM j ORDER BY id",
    "SELECT id, JSON_TYPE(v.doc->'$.a'), JSON_ARRAY(v.doc) FROM (SELECT *, lua_inc(id) FROM j) v ORDER BY id",
    "SELECT JSON_OBJECT('a', JSON_ARRAY(d, day), 'b', lua_inc(id) * 2) FROM t ORDER BY id",
    "SELECT doc->'$.a' AS k, c_total(id) FROM j GROUP BY k ORDER BY k",
    'SELECT doc FROM documents WHERE lua_inc(i) > 0 ORDER BY i',
  ],
  'a computed BIT is read as its number': [
    'SELECT lua_inc(COALESCE(b)), lua_inc(IF(id, b, b)), lua_inc(b), lua_inc(IFNULL(flag, flag)) FROM j ORDER BY id',
  ],
  "MySQL's own syntax stands beside calls": [
    'SELECT g, lua_inc(GROUPING(g)), COUNT(*) FROM t WHERE lua_inc(id) > 0 GROUP BY g WITH ROLLUP HAVING GROUPING(g) = 1',
    "SELECT lua_inc(JSON_VALUE(doc, '$.l[0]' RETURNING SIGNED DEFAULT 3 ON EMPTY)) FROM j ORDER BY id",
    "SELECT x FROM j, JSON_TABLE(doc, '$.l[*]' COLUMNS (x INT PATH '$')) q WHERE lua_inc(x) > 2 ORDER BY 1",
    'SELECT * FROM j WHERE lua_inc(hidden) = 8 ORDER BY id',
    'SELECT id, x FROM t, LATERAL (SELECT n + 1 AS x) l WHERE lua_inc(x) > 3 ORDER BY id',
    'SELECT x FROM t, LATERAL (SELECT lua_inc(n) AS x) l ORDER BY id',
    'SELECT g, SUM(lua_inc(id)) FROM t GROUP BY ROLLUP (g)',
    'VALUES ROW(lua_inc(1), 2), ROW(3, lua_inc(4))',
    'SELECT lua_inc(column_0) FROM (VALUES ROW(1), ROW(2)) v',
    'SELECT a, b FROM (SELECT lua_inc(id), n FROM t) v (a, b) ORDER BY 1',
    'TABLE u ORDER BY -lua_inc(k), part LIMIT 2',
    'SELECT id FROM t WHERE lua_inc(id) < 3 FOR SHARE OF t NOWAIT',
    "SELECT CAST(ts AT TIME ZONE '+00:00' AS DATETIME(2)), lua_inc(id) + 1 FROM j ORDER BY id",
    'SELECT id, NTH_VALUE(lua_inc(n), 2) FROM FIRST RESPECT NULLS OVER (ORDER BY id) FROM t ORDER BY id',
  ],
};

const FAILING = [
  ['SELECT n, COUNT(*) FROM t WHERE lua_inc(id) > 0 GROUP BY g', 1055],
  ['SELECT g, n, c_total(id) FROM t GROUP BY g', 1055],
  ['SELECT /*+ MAX_EXECUTION_TIME(50) */ DISTINCT lua_inc(id) FROM t WHERE SLEEP(id) = 0', 3024],
];

const REFUSED = [
  ['SELECT /*+ SET_VAR(div_precision_increment = 8) */ lua_inc(id) / 3 FROM t', 'SET_VAR'],
  ['SELECT lua_inc(COALESCE(b)) FROM bytes', 'digits or in bytes'],
];

besideOracle("the planner and MySQL's own ways", (context) => {
  const expectSame = async (sql) => {
    const expected = await outcome(context.oracle, sql);
    expect(expected.rows).not.toHaveLength(0);
    expect(await outcome(context.client, sql)).toEqual(expected);
  };
  const inSettings = async (settings, undo, work) => {
    await context.onBoth([`SET ${settings}`]);
    await work().finally(() => context.onBoth([`SET ${undo}`]));
  };

  beforeAll(() => context.onBoth(TABLES));

  for (const [title, statements] of Object.entries(ALIKE))
    test.each(statements)(`${title}: %s`, (sql) => expectSame(sql));

  test.each(FAILING)('%s fails with %i', async (sql, error) => {
    for (const client of [context.oracle, context.client]) expect(await outcome(client, sql)).toMatchObject({ error });
  });

  test.each(REFUSED)('refuses %s', async (sql, construct) => {
    expect(await outcome(context.client, sql)).toEqual({ error: 1235, message: expect.stringContaining(construct) });
  });

  test('PARTITION BY takes equal JSON values for one key', async () => {
    const sql = "SELECT doc->'$.a' AS k, id FROM j WHERE id < 4 ORDER BY id PROCEDURE ANALYSE() PARTITION BY k";
    const ids = (await context.rows(sql)).filter(([, field]) => field.endsWith('id'));
    expect(ids.map(([key, , least, most]) => [key, least, most])).toEqual([
      ['1', '1', '2'],
      ['"1.0"', '3', '3'],
    ]);
  });

  test('the mode ANSI is put back after a statement', () =>
    inSettings("sql_mode = 'ANSI'", 'sql_mode = DEFAULT', async () => {
      await expectSame(`SELECT id, "g" || 'a', COUNT(lua_inc(n)) FROM t GROUP BY id ORDER BY id`);
      await expectSame('SELECT @@sql_mode');
    }));

  test.each(['sql_generate_invisible_primary_key', 'sql_require_primary_key'])('staging works under %s', (name) =>
    inSettings(`${name} = ON`, `${name} = OFF`, async () => {
      await expectSame('SELECT LAST_INSERT_ID(77)');
      expect(await context.rows('SELECT COUNT(*) FROM (SELECT * FROM big PROCEDURE ANALYSE()) a')).toEqual([['2']]);
      await expectSame('SELECT LAST_INSERT_ID()');
    }),
  );

  test('writes keep the rest of a document as it was, and take row aliases', async () => {
    await context.onBoth([
      `UPDATE j SET doc = JSON_SET(doc, '$.s', lua_tag('é'), '$.h', lua_half(id) + 1, '$.n', lua_inc(NULL),
         '$.d', lua_same_day('2020-01-02'), '$.e', lua_same_sum(1.5))`,
      'INSERT INTO sink (id, a) VALUES ROW(1, lua_inc(1))',
      'INSERT INTO sink (id, a) VALUES (1, lua_inc(5)) AS new ON DUPLICATE KEY UPDATE a = new.a + 1',
      'WITH c AS (SELECT 1 AS i) UPDATE sink SET a = lua_inc(a) WHERE id IN (SELECT i FROM c)',
      'CREATE TABLE copied AS SELECT doc, lua_inc(i) AS i FROM documents',
    ]);
    await expectSame("SELECT doc, JSON_TYPE(doc->'$.day'), JSON_TYPE(doc->'$.d') FROM j ORDER BY id");
    await expectSame('SELECT * FROM sink');
    await expectSame('SELECT * FROM copied ORDER BY i');
    await context.onBoth(["UPDATE j SET doc = IF(lua_inc(id) > 2, JSON_SET(doc, '$.b', lua_inc(id) > 3), doc)"]);
    await expectSame('SELECT doc FROM j ORDER BY id');
  });
});
