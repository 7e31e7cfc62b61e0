import { expect, test } from 'vitest';
import { onMysql } from '../support/upstream.js';
import { besideOracle, outcome } from './oracle.js';

// Each runs once per language, with `X_` replaced.
const IN_EVERY_LANGUAGE = [
  'SELECT X_inc(1), X_inc(NULL), X_half(1/3), X_tag(12.50), X_inc(2.5)',
  "SELECT X_inc(n), t.*, `n`, (n), +n, 'text', NULL, 1.50, n + 1 FROM t ORDER BY id",
  'SELECT *, X_inc(k) FROM t JOIN u ON k = id WHERE X_inc(part) = 2 ORDER BY id',
  'SELECT X_inc(X_inc(n) * 2) - X_inc(id), ROUND(X_half(d), 1) FROM t ORDER BY id',
  'SELECT id, d / 7 * X_inc(id), X_half(d / 7) FROM t ORDER BY id',
  'SELECT g, AVG(w) * X_inc(COUNT(*)), X_half(AVG(id)) FROM t GROUP BY g',
  'SELECT SQRT(AVG(id)), AVG(id) * 1000000, ROUND(AVG(id), 2) * X_total(n) FROM t WHERE id <> 2',
  'SELECT AVG(id) * 1e0, X_inc(COUNT(*)) + 1 FROM t WHERE id <> 2',
  'SELECT g FROM t GROUP BY g HAVING AVG(id) > 4 OR X_total(n) > 4 ORDER BY g',
  'SELECT g, AVG(d) * X_inc(COUNT(*)), X_half(AVG(id)) FROM t GROUP BY g',
  'SELECT AVG(id) * X_total(n * 1000000) FROM t WHERE id <> 2',
  'SELECT AVG(id) AS a FROM t WHERE id <> 2 HAVING a * X_total(id) * 1000000 > 165142000',
  'SELECT SUM(d / 7), AVG(d) FROM t WHERE X_inc(id) > 2',
  'SELECT id FROM t ORDER BY X_inc(n) DESC, id LIMIT 2, 3',
  'SELECT id, X_inc(n) AS n FROM t ORDER BY n, id',
  'SELECT id, -X_inc(n) AS n FROM t ORDER BY n + 0, id',
  'SELECT id, -X_inc(n) AS m FROM t ORDER BY m + 0, id',
  'SELECT X_inc(id) % 2 AS n, COUNT(*) FROM t WHERE id < 3 GROUP BY n ORDER BY 1',
  'SELECT X_inc(id) AS next FROM t HAVING next > 5 ORDER BY next',
  'SELECT 5 AS five, X_inc(id) FROM t ORDER BY five, id DESC',
  'SELECT DISTINCT X_inc(n) FROM t ORDER BY 1',
  'SELECT g, X_inc(COUNT(*)) FROM t GROUP BY g WITH ROLLUP',
  'SELECT FLOOR(n / 2) AS k, X_inc(COUNT(*)) + 1 FROM t WHERE n >= 0 GROUP BY k WITH ROLLUP',
  'SELECT n, UPPER(n), SUM(X_inc(id)) FROM t WHERE n IS NOT NULL GROUP BY n WITH ROLLUP',
  'SELECT g, X_total(n), X_total(id), COUNT(*), MAX(day), AVG(d) FROM t GROUP BY g',
  'SELECT d, X_total(n) FROM t GROUP BY d',
  'SELECT w, day, X_total(n) FROM t GROUP BY w, day ORDER BY day DESC, w LIMIT 4',
  'SELECT YEAR(day) AS y, X_total(n) FROM t GROUP BY y HAVING COUNT(*) > 1',
  'SELECT X_total(n), COUNT(*), MAX(g) FROM t WHERE id < 0',
  'SELECT g, X_total(n) FROM t WHERE id < 0 GROUP BY g',
  'SELECT X_total(3)',
  "SELECT X_total(n), (SELECT MAX(k) FROM u), IFNULL(g, 'none'), NOW() > 0 FROM t WHERE id < 0",
  "SELECT COUNT(*), (SELECT MAX(k) FROM u), IFNULL(g, 'none'), NOW() > 0 FROM t WHERE X_inc(id) < 0",
  'SELECT X_total(n) / COUNT(*), X_inc(X_total(X_inc(n))) FROM t',
  'SELECT g, X_total(n) AS s FROM t GROUP BY g ORDER BY s DESC, g',
  'SELECT size, X_total(id) FROM t GROUP BY size',
  'SELECT size, size + 0, CONCAT(size, X_inc(id)), size + X_inc(id) FROM t WHERE X_inc(id) > 2 ORDER BY size, id',
  "SELECT CASE size WHEN 'small' THEN X_inc(id) ELSE 0 END, LEFT(size, X_inc(1)) FROM t ORDER BY id",
  'SELECT size, SUM(size), COUNT(*) FROM t WHERE X_inc(id) > 0 GROUP BY size',
  "SELECT GROUP_CONCAT(X_tag(g) ORDER BY X_inc(id) DESC SEPARATOR '|') FROM t",
  'SELECT id, X_inc(ROW_NUMBER() OVER (ORDER BY id DESC)) FROM t WHERE X_inc(n) > 1 ORDER BY id',
  'SELECT id, SUM(X_inc(n)) OVER v, RANK() OVER (v ORDER BY id) FROM t WINDOW v AS (PARTITION BY g) ORDER BY id',
  "SELECT day + INTERVAL X_inc(n) DAY, CAST(X_inc(n) AS CHAR(4)), TRIM(LEADING 'x' FROM X_tag(g)) FROM t ORDER BY id",
  'SELECT id FROM t WHERE (X_inc(id), n) IN ((2, 5), (3, 0)) OR NOT X_inc(n) ORDER BY id',
  'SELECT id, X_inc((SELECT MAX(part) FROM u WHERE k = t.id)) FROM t ORDER BY id',
  'SELECT id FROM t WHERE X_inc(n) > 0 AND EXISTS (SELECT 1 FROM u WHERE k = t.id) ORDER BY id',
  'SELECT id, (SELECT X_total(k) FROM u), EXISTS (SELECT 1 FROM u WHERE X_inc(k) = 3) FROM t WHERE id < 3 ORDER BY id',
  'SELECT id FROM t WHERE id > ALL (SELECT X_inc(part) FROM u) ORDER BY id',
  'SELECT a.id, b.id FROM t a JOIN t b ON X_inc(a.id) = b.id LEFT JOIN u ON k = a.id AND part = 1 ORDER BY 1',
  'SELECT t.id, v.x FROM t LEFT JOIN (SELECT X_inc(k) AS x FROM u) v ON v.x = t.id ORDER BY 1, 2',
  '(SELECT X_inc(id) AS v FROM t ORDER BY id DESC LIMIT 2) UNION ALL (SELECT k FROM u ORDER BY k LIMIT 1) ORDER BY v',
  'SELECT id FROM t UNION SELECT k FROM u ORDER BY -X_inc(id) LIMIT 3',
  'SELECT X_inc(id) FROM t EXCEPT SELECT k FROM u ORDER BY 1',
  'WITH a AS (SELECT X_inc(id) AS x FROM t), b AS (SELECT X_total(x) AS s FROM a) SELECT s, MAX(a.x + c.x) FROM a, b, a c GROUP BY s',
  'WITH RECURSIVE r AS (SELECT 1 AS i UNION ALL SELECT i + 1 FROM r WHERE i < 4) SELECT X_total(i), X_inc(MAX(i)) FROM r',
  'SELECT X_inc /* (c) */ (id) AS a, `X_inc`(n) AS b /*!40101 , X_inc(1) AS c */ FROM t ORDER BY id -- X_inc(',
  "SELECT 'X_inc(1)', 1 AS X_inc /* X_inc(2) */",
  'SELECT id FROM t WHERE (id, X_inc(n)) = (SELECT 1, 6)',
  "SELECT -id AS id, X_inc(n) AS ' m', +X_inc(n) FROM t ORDER BY +id",
  "SELECT g, 'all', NULL, 1.50, X_total(id) FROM t GROUP BY g",
  'SELECT id, (SELECT SUM(k + t.id) FROM u WHERE k = t.id) FROM t WHERE X_inc(id) > 2 ORDER BY id',
  'SELECT size, size + 0 FROM (SELECT size, X_inc(id) FROM t) v ORDER BY size',
  'SELECT size FROM (SELECT * FROM t WHERE X_inc(id) > 2 ORDER BY X_inc(n) LIMIT 7) v ORDER BY size',
  "SELECT JSON_OBJECT('a', JSON_ARRAY(id), 'b', id > 1, 'c', UPPER(g), 'd', X_inc(id) * 2) FROM t ORDER BY id",
  "SELECT JSON_ARRAYAGG(JSON_OBJECT('a', id)) FROM t WHERE X_inc(id) < 4",
  'SELECT X_inc(id) FROM t ORDER BY id LIMIT 0',
  'SELECT id, (SELECT X_inc(k) FROM u WHERE k = t.id AND part = 1) FROM t ORDER BY id',
  'SELECT id, (SELECT MAX(k) FROM u WHERE k < X_inc(t.n)) FROM t ORDER BY id',
  'SELECT id FROM t WHERE X_inc(id) IN (SELECT k FROM u WHERE part = t.id) ORDER BY id',
  'SELECT id FROM t WHERE NOT EXISTS (SELECT 1 FROM u WHERE X_inc(k + t.n) = 7) ORDER BY id',
  'SELECT id, k FROM t LEFT JOIN u ON X_inc(id) = k ORDER BY id, k',
  'SELECT id, k FROM t RIGHT JOIN u ON X_inc(id + part) = k AND X_inc(n) > 0 ORDER BY k, part, id',
  'WITH RECURSIVE r AS (SELECT 1 i UNION ALL SELECT X_inc(i) FROM r WHERE i < 30) SELECT * FROM r ORDER BY i',
  'SELECT id FROM t WHERE size = X_inc(id % 3) ORDER BY id',
  'SELECT X_inc(missing) FROM t',
  'SELECT id FROM t WHERE X_inc(missing) > 0',
  'SELECT X_inc(n) FROM missing',
  'SELECT id FROM t WHERE X_total(n) > 1',
  'SELECT X_inc(n) FROM t ORDER BY 2',
  'SELECT X_inc(n FROM t',
];

const IN_MARIADB_SYNTAX = [
  'SELECT g, X_total(n) FROM t GROUP BY g DESC',
  'SELECT id, X_inc(n) AS m, RANK() OVER (ORDER BY m) FROM t ORDER BY id',
];

const IN_SCRIPTS = [
  'SELECT id, IF(n <> 0, X_nonzero(n), -1), CASE n WHEN 0 THEN 0 ELSE X_nonzero(n) END FROM t ORDER BY id',
  'SELECT id, CASE WHEN n = 0 THEN 0 WHEN X_nonzero(n) > 3 THEN X_nonzero(n) + 1 END FROM t ORDER BY id',
  'SELECT id, IF(X_inc(n) = 1, 0, X_inc(X_nonzero(n))), COALESCE(n, X_nonzero(n)) FROM t ORDER BY id',
  'SELECT id FROM t WHERE n <> 0 AND X_nonzero(n) > 0 ORDER BY id',
  'SELECT id FROM t WHERE X_inc(n) <> 1 AND X_nonzero(n) > 0 ORDER BY id',
  'SELECT id FROM t WHERE n = 0 OR X_nonzero(n) > 4 ORDER BY id',
  'SELECT X_nonzero(n) FROM t WHERE X_inc(n) > 1 ORDER BY id',
  'SELECT X_nonzero(n) + 1 FROM t ORDER BY id LIMIT 1',
  'SELECT SUM(IF(n = 0, 0, X_nonzero(n))), X_total(IF(n = 0, 0, X_nonzero(n))) FROM t',
  "SELECT ELT(id, X_nonzero(n), 'two', X_nonzero(id)) FROM t ORDER BY id",
  'SELECT X_nonzero(n) FROM t',
  'SELECT X_same_day(day) + INTERVAL 1 MONTH, X_same_sum(d / 7), X_same_sum(d) * 2 FROM t ORDER BY id',
  "SELECT id FROM t WHERE X_tag(g) = 'XNORTH ' ORDER BY id",
  'SELECT id FROM t WHERE X_tag(g) <> size ORDER BY id',
  'SELECT id, X_inc(size), X_inc(size) * 2, X_inc(0x41) FROM t ORDER BY id',
  'SELECT X_inc(1, 2)',
];

// The embedded database has one collation and no assignments in expressions, and computes a subquery in every branch.
const UPSTREAM_ONLY = [
  'SELECT @s := lua_inc(@s) AS s FROM t, (SELECT @s := 0) v',
  'SELECT (SELECT SUM(t.id)) FROM t WHERE lua_inc(id) > 2',
  "SELECT id FROM t WHERE lua_tag(g) = UPPER(CONCAT('X', g) COLLATE utf8mb4_unicode_ci) ORDER BY id",
  'SELECT @r AS a, @r := @r + 1 AS b, @r AS c, js_inc(id) FROM t, (SELECT @r := 0) v WHERE id < 4',
  'SELECT @r := @r + 1 AS place, id FROM t, (SELECT @r := 0) v WHERE lua_inc(id) % 2 = 0',
  'SELECT id, IF(n = 0, 0, lua_nonzero((SELECT k FROM u WHERE k = 2 AND t.n = 0))) FROM t ORDER BY id',
];

const WITH_EXAMPLE_LIBRARY = [
  "SELECT myfunc_double(g), myfunc_double(g) * 3, CONCAT(myfunc_double(g)), ROUND(myfunc_double(g), 4) FROM t WHERE g > '' ORDER BY id",
  "SELECT id, myfunc_double(g) AS m FROM t WHERE g > '' AND myfunc_double(g) > 100 ORDER BY m, id",
  'SELECT g, avgcost(id, w), avgcost(id, w) * 3, COUNT(*) FROM t GROUP BY g',
  'SELECT udf_sequence(), udf_sequence(10), udf_sequence() * 2 FROM t',
  'SELECT metaphon(g), COUNT(*) FROM t GROUP BY 1 ORDER BY 1',
];

// MariaDB has no DISTINCT for a UDF, and does not make one text of the spellings of a key.
const LIKE_A_BUILT_IN = [
  [
    'SELECT g, X_total(DISTINCT n % 3) AS s FROM t GROUP BY g',
    'SELECT g, COALESCE(SUM(DISTINCT n % 3), 0) AS s FROM t GROUP BY g',
  ],
  ['SELECT X_total(DISTINCT X_inc(n)) AS s FROM t', 'SELECT SUM(DISTINCT n + 1) AS s FROM t'],
  [
    "SELECT X_total(id) AS s FROM t GROUP BY CONVERT(ELT(id, 'a', 'A', 'a ', 'ä', 'b', ' a', '') USING utf8mb4) ORDER BY MIN(id)",
    "SELECT SUM(id) AS s FROM t GROUP BY CONVERT(ELT(id, 'a', 'A', 'a ', 'ä', 'b', ' a', '') USING utf8mb4) ORDER BY MIN(id)",
  ],
  ['SELECT COUNT(*) AS c FROM (SELECT RAND() AS r FROM t, u LIMIT 99) v WHERE X_half(r) * 2 = r', 'SELECT 40 AS c'],
  ...[
    'SELECT id, F(n) OVER (PARTITION BY g) AS s FROM t ORDER BY id',
    'SELECT id, F(n) OVER (ORDER BY n) AS s, F(id) OVER () AS a FROM t ORDER BY id',
    'SELECT id, F(n) OVER (w ROWS BETWEEN 1 PRECEDING AND 2 FOLLOWING) AS s FROM t WINDOW w AS (ORDER BY id) ORDER BY id',
    'SELECT id, F(id) OVER (PARTITION BY g ORDER BY id ROWS BETWEEN 2 PRECEDING AND 1 PRECEDING) AS s FROM t ORDER BY id',
    'SELECT id, F(id) OVER (ORDER BY n DESC RANGE BETWEEN 2 PRECEDING AND CURRENT ROW) AS s FROM t ORDER BY id',
    'SELECT g, F(COUNT(*)) OVER (ORDER BY g) AS s FROM t GROUP BY g ORDER BY g',
    'SELECT g, n, F(id) AS s FROM t WHERE g > "" AND n >= 0 GROUP BY g, n WITH ROLLUP',
    'SELECT id, (SELECT F(k) FROM u WHERE k <= t.n) AS s FROM t ORDER BY id',
    'SELECT id FROM t WHERE id < (SELECT F(k + t.n) FROM u WHERE part = 2) ORDER BY id',
  ].map((sql) => [
    sql.replaceAll('F(', 'X_total('),
    sql.replace(/F\((COUNT\(\*\)|[^)]*)\)( OVER \([^)]*\))?/g, 'COALESCE(SUM($1)$2, 0)'),
  ]),
  ['SELECT COUNT(v) AS c FROM (SELECT IF(RAND() < 0.5, X_inc(id), X_inc(k)) AS v FROM t, u) v', 'SELECT 40 AS c'],
];

const REFUSED = [
  ['CREATE VIEW v AS SELECT lua_inc(id) FROM t', 'a view'],
  ['CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW SET NEW.n = lua_inc(NEW.n)', 'a trigger'],
  ['CREATE PROCEDURE p() BEGIN SELECT * FROM t PROCEDURE ANALYSE(); END', 'a stored procedure'],
  ["PREPARE s FROM 'SELECT lua_inc(1)'", 'PREPARE'],
  ['SELECT lua_inc(ROW_COUNT())', 'ROW_COUNT'],
  ['SELECT lua_total(DISTINCT n) OVER () FROM t', 'DISTINCT'],
];

const inLanguages = (prefixes, cases) => prefixes.flatMap((prefix) => cases.map((sql) => sql.replaceAll('X_', prefix)));

besideOracle('queries', (context) => {
  const expectSame = async (sql, oracleSql = sql) => {
    const { message, ...expected } = await outcome(context.oracle, oracleSql);
    expect(await outcome(context.client, sql)).toMatchObject(expected);
  };

  test.each([
    ...inLanguages(['c_', 'lua_'], [...IN_EVERY_LANGUAGE, ...(onMysql ? [] : IN_MARIADB_SYNTAX)]),
    ...inLanguages(['lua_', 'js_'], IN_SCRIPTS),
    ...WITH_EXAMPLE_LIBRARY,
    ...(context.backend === 'upstream' ? UPSTREAM_ONLY : []),
  ])('%s', (sql) => expectSame(sql));

  test.each(LIKE_A_BUILT_IN)('%s', async (sql, oracleSql) => {
    for (const ours of inLanguages(['c_', 'js_'], [sql])) await expectSame(ours, oracleSql);
  });

  test.runIf(context.backend === 'upstream' && !onMysql)("MariaDB's own types keep their meaning", async () => {
    await context.onBoth([
      'CREATE TABLE typed (id INT, ip INET6, uid UUID, doc JSON, words LONGTEXT COLLATE utf8mb4_bin)',
      `INSERT INTO typed VALUES (1, '1::', '023e4567-e89b-12d3-a456-926655440000', '{"a": 1}', '[1]'),
         (2, '::1', 'f23e4567-e89b-12d3-a456-026655440000', '"text"', NULL), (3, NULL, NULL, NULL, 'x')`,
    ]);
    for (const sql of [
      'SELECT ip FROM typed WHERE lua_inc(id) > 0 ORDER BY ip',
      'SELECT MIN(uid), MAX(ip) FROM typed WHERE lua_inc(id) > 0',
      'SELECT uid, c_total(id) FROM typed GROUP BY uid ORDER BY uid',
      'SELECT id FROM (SELECT *, lua_inc(id) FROM typed) v ORDER BY uid',
      'SELECT id FROM (SELECT * FROM typed WHERE lua_inc(id) > 0) v ORDER BY ip',
      'SELECT JSON_ARRAY(doc, words, lua_inc(id) * 2) FROM typed ORDER BY id',
      'SELECT JSON_ARRAY(v.doc) FROM (SELECT *, lua_inc(id) FROM typed) v',
      'WITH a AS (SELECT * FROM t), b AS (SELECT size, lua_inc(id) FROM a) SELECT * FROM b ORDER BY size',
    ])
      await expectSame(sql);
  });

  test.runIf(context.backend === 'upstream')('built-in aggregates stand beside ours under LOCK TABLES', async () => {
    await context.onBoth(['LOCK TABLES t READ']);
    await expectSame('SELECT g, c_total(n), COUNT(*) FROM t GROUP BY g').finally(() =>
      context.onBoth(['UNLOCK TABLES']),
    );
  });

  test
    .runIf(context.backend === 'upstream')
    .each([
      'SELECT FLOOR(n / 2) AS k, lua_inc(COUNT(*)) + 1 FROM t GROUP BY k',
      'SELECT g, CURDATE() > MAX(day), SUM(lua_inc(n)) FROM t GROUP BY g',
      'SELECT g, n, c_total(id) FROM t GROUP BY g',
      'SELECT g, (SELECT MAX(k) FROM u), SUM(lua_inc(n)) FROM t GROUP BY g',
    ])('under ONLY_FULL_GROUP_BY: %s', async (sql) => {
    await context.onBoth(["SET sql_mode = 'ONLY_FULL_GROUP_BY'"]);
    await expectSame(sql).finally(() => context.onBoth(['SET sql_mode = DEFAULT']));
  });

  test.runIf(context.backend === 'upstream')(
    "a call's text meets a column, whatever the client's collation",
    async () => {
      const client = await context.connect({ charset: 'utf8mb4_unicode_ci' });
      expect((await outcome(client, 'SELECT COUNT(*) FROM t WHERE lua_tag(g) <> g')).rows).toEqual([['6']]);
    },
  );

  test.each(REFUSED)('refuses %s', async (sql, construct) => {
    expect(await outcome(context.client, sql)).toEqual({ error: 1235, message: expect.stringContaining(construct) });
  });
});
