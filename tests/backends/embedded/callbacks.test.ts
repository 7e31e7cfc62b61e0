import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { openEmbedded } from '../../../backends/embedded/index.js';
import { sqlError } from '../../../core/errors.js';
import { readAll } from '../../../core/result.js';
import { parseType } from '../../../core/type-text.js';
import { outcome } from './oracle.js';

let backend;
let session;
const rows = async (sql, on = session) => readAll(await on.query(sql));
const run = async (...statements) => {
  for (const sql of statements) await rows(sql);
};
const failure = (work) =>
  work.then(
    () => 'no error',
    (error) => error,
  );
/** Writes `f(x)` as a call of the callback. */
const calling = (sql, { id }) =>
  sql.replace(/\bf\(([^()]*(?:\([^()]*\))?)\)/g, `ROWHOOK_CALLBACK(${id}, IFNULL(CAST($1 AS BINARY), _binary'N'))`);
const doubling = () => session.addCallback(parseType('BIGINT'), (key) => (key === 'N' ? null : String(2 * key)));

beforeEach(async () => {
  backend = await openEmbedded();
  session = await backend.connect();
  await run('CREATE TABLE t (id INT PRIMARY KEY, n INT)', 'INSERT INTO t VALUES (1, 1), (2, 1), (3, NULL), (4, 2)');
});
afterEach(() => backend.close());

describe('a callback', () => {
  it.each([
    ['BIGINT UNSIGNED', '18446744073709551615'],
    ['TINYINT', '-128'],
    ['DECIMAL(30,2)', '-1234567890123456789012345678.05'],
    ['DOUBLE', '1.7976931348623157e308'],
    ['FLOAT', '1.5'],
    ['YEAR', '2024'],
    ['DATE', '0001-02-28'],
    ['DATETIME(3)', '2024-02-29 01:02:03.450'],
    ['TIME(1)', '-838:59:58.5'],
    ['VARCHAR(20)', 'né\0 😀 and some more'],
    ['JSON', '{"a": 1}'],
    ['VARBINARY(9)', '0xff0080'],
    ['BIT(12)', '0x0f80'],
  ])('gives a %s', async (name, value) => {
    const bytes = value.startsWith('0x') ? Buffer.from(value.slice(2), 'hex') : Buffer.from(value);
    const callback = session.addCallback(parseType(name), (key) => (key === '1' ? bytes.toString('latin1') : null));
    const sql = calling('SELECT f(id) FROM t WHERE id < 3', callback);
    expect((await session.describe(sql))[0].type).toEqual(parseType(name));
    expect((await outcome(session, sql)).rows).toEqual([[value], [null]]);
  });

  it("gets the key's bytes, and yields to a column's collation", async () => {
    await run('CREATE TABLE s (a VARCHAR(9) COLLATE utf8mb4_bin)', "INSERT INTO s VALUES ('é'), ('É')");
    const { id } = session.addCallback(parseType('TEXT'), (key) => key);
    const call = `ROWHOOK_CALLBACK(${id}, CONCAT(x'c3', x'a9'))`;
    expect(await rows(`SELECT a, ${call} = 'E' FROM s WHERE a = ${call}`)).toEqual([['é', 1]]);
  });

  it.each([
    'SELECT a.id, b.id FROM t a LEFT JOIN t b ON b.id = f(a.id) ORDER BY 1, 2',
    'SELECT a.id, b.id FROM t a RIGHT JOIN t b ON f(a.n + b.n) > a.id ORDER BY 1, 2',
    'SELECT id, (SELECT SUM(f(a.id + b.id)) FROM t b WHERE f(b.n) <= f(a.n)) FROM t a ORDER BY id',
    'SELECT id, (SELECT f(a.n)), (SELECT b.id FROM t b WHERE b.id > f(a.n) ORDER BY f(b.id) LIMIT 1) FROM t a ORDER BY id',
    'SELECT id FROM t a WHERE NOT EXISTS (SELECT 1 FROM t b WHERE b.id = f(a.id)) AND f(id) NOT IN (SELECT f(b.n) FROM t b WHERE b.n < a.id) ORDER BY id',
    'WITH RECURSIVE r AS (SELECT f(1) AS x UNION ALL SELECT f(x) FROM r WHERE f(x) < 99) SELECT x FROM r',
    'SELECT f(n), f(n) + 1, f(COUNT(*)) FROM t GROUP BY f(n) HAVING f(MAX(id)) > 4 ORDER BY f(n)',
    'SELECT f(n) AS x, SUM(f(id)) FROM t GROUP BY x WITH ROLLUP HAVING x IS NULL OR x > 2',
    'SELECT f(n), COUNT(*) FROM t GROUP BY f(n) WITH ROLLUP',
    'SELECT DISTINCT f(n) AS x FROM t ORDER BY x DESC',
    'SELECT GROUP_CONCAT(DISTINCT f(n) ORDER BY f(n) DESC), COUNT(DISTINCT f(n)) FROM t',
    'SELECT SUM(f(id)) OVER (PARTITION BY f(n) ORDER BY f(id)), LAG(f(id)) OVER (ORDER BY id) FROM t ORDER BY id',
    'SELECT n > 1 AND f(id) > 6, n > 1 OR f(id) > 6, id > 2 AND f(n), n AND f(0) FROM t',
    'SELECT id, f(id) FROM t ORDER BY n DESC, 1 LIMIT 1, 2',
    'SELECT f(SUM(id)), RANK() OVER (ORDER BY n) FROM t GROUP BY n HAVING COUNT(*) LIMIT 1, 18446744073709551615',
    'SELECT n, f(SUM(id)) FROM t GROUP BY n WITH ROLLUP LIMIT 2, 2',
    'SELECT (SELECT f(b.id) FROM t b WHERE b.id > a.id ORDER BY b.id LIMIT 1, 1) FROM t a ORDER BY id LIMIT 3',
    'SELECT id, f(n) AS m, RANK() OVER (ORDER BY m) FROM t ORDER BY 3, 1 LIMIT 3',
    'SELECT a.id, b.id FROM t a LEFT JOIN t b ON b.id = a.id + 2 WHERE f(b.n) IS NULL AND a.id > 0 ORDER BY 1',
    "SELECT GROUP_CONCAT(CONCAT(_binary'<', f(b.id)) ORDER BY b.id DESC SEPARATOR ' ') = '<8 <6 <4 <2' FROM t b",
    "SET group_concat_max_len = 1073741824; SELECT (SELECT GROUP_CONCAT(BINARY f(b.id) ORDER BY b.id SEPARATOR ' ') FROM t b WHERE b.id > a.id) FROM t a ORDER BY id",
    'VALUES (f(1)), (f(2))',
    'SET @v = f(4); SELECT @v',
    'INSERT INTO t VALUES (f(5), f(6)); SELECT * FROM t',
    'UPDATE t SET n = f(id), id = f(n) + 20 WHERE f(id) > 2; SELECT * FROM t',
    'INSERT INTO t VALUES (1, 7), (1, 8) ON DUPLICATE KEY UPDATE n = f(n + VALUES(n)); SELECT * FROM t',
    'DELETE FROM t WHERE f(n) = 2 ORDER BY f(id) DESC LIMIT 1; SELECT * FROM t',
  ])('stands in %s', async (script) => {
    const results = [];
    const plain = script.replace(/\bf\(([^()]*(?:\([^()]*\))?)\)/g, '(2 * ($1))');
    for (const statements of [plain, calling(script, doubling())]) {
      await run('BEGIN', ...statements.split('; ').slice(0, -1));
      results.push(await rows(statements.split('; ').at(-1)));
      await run('ROLLBACK');
    }
    expect(results[0].length).toBeGreaterThan(0);
    expect(results[1]).toEqual(results[0]);
  });

  it.each([
    'IF(id = 3, f(id), 0)',
    'CASE WHEN id <> 3 THEN 0 WHEN f(id) THEN f(id) END',
    'CASE id WHEN 3 THEN f(3) WHEN 9 THEN f(9) END',
    'id = 3 AND f(id)',
    'id < 3 OR id > 3 OR f(id)',
    'IF(id = 3 AND f(id), 1, 0)',
    "ELT(id, 'a', 'b', f(id), 'd', f(9))",
    'IFNULL(n, f(id))',
    'COALESCE(n, f(id), f(9))',
  ])('is asked only for the rows that reach it in %s', async (expression) => {
    const keys = new Set();
    const callback = session.addCallback(parseType('INT'), (key) => keys.add(key) && key);
    await run(calling(`SELECT ${expression} FROM t`, callback));
    expect([...keys]).toEqual(['3']);
  });

  it.each([
    'SELECT f(id) + 1 FROM t ORDER BY n LIMIT 1',
    'SELECT (SELECT f(id)) FROM t ORDER BY id DESC LIMIT 1, 1',
    'SELECT f(MAX(id)) FROM t GROUP BY n LIMIT 1',
    'SELECT 1 FROM t JOIN u ON u.k = t.id WHERE f(t.id) > 0',
    'SELECT 1 FROM t JOIN u ON f(t.id) AND u.k = t.id',
    'SELECT 1 FROM t, u WHERE f(t.id) = t.n AND u.k = t.id',
    'SELECT 1 FROM (SELECT id FROM t JOIN u ON u.k = t.id) d WHERE f(id)',
    'SELECT 1 FROM t WHERE EXISTS (SELECT 1 FROM u WHERE k = id) AND f(id)',
    'SELECT 1 FROM t WHERE id IN (SELECT k FROM u) AND f(id)',
    'SELECT 1 FROM u WHERE EXISTS (SELECT 1 FROM t WHERE k = id AND f(id))',
    'UPDATE t JOIN u ON k = id SET n = 0 WHERE f(id)',
    'DELETE FROM t WHERE id NOT IN (SELECT id FROM t WHERE id <> 3) AND f(id)',
  ])('is not asked for rows that are dropped in %s', async (sql) => {
    await run('CREATE TABLE u (k INT)', 'INSERT INTO u VALUES (0), (3), (7), (8), (9), (10), (11), (12)');
    const keys = new Set();
    await run(
      calling(
        sql,
        session.addCallback(parseType('INT'), (key) => keys.add(key) && key),
      ),
    );
    expect([...keys]).toEqual(['3']);
  });

  it.each([
    'SELECT f(700000)',
    'SELECT f(seq) FROM seq_1_to_800000',
    'INSERT INTO t SELECT seq, f(seq) FROM seq_699990_to_700010',
    'UPDATE IGNORE t SET n = f(id + 699997)',
  ])('fails %s with the very error that it throws', async (sql) => {
    const error = sqlError('unknown', 'no answer');
    const callback = session.addCallback(parseType('INT'), (key) => {
      if (key === '700000') throw error;
      return key;
    });
    await run('BEGIN', 'DELETE FROM t WHERE id = 1');
    expect(await failure(rows(calling(sql, callback)))).toBe(error);
    expect(await rows('SELECT n FROM t')).toEqual([[1], [null], [2]]);
  });

  it('is not needed to replay what it wrote, and belongs to one session', async () => {
    const callback = doubling();
    expect((await failure(rows(calling('SELECT f(1)', callback), await backend.connect()))).code).toBe(1305);
    const writes = ['UPDATE t SET n = f(id)', 'INSERT INTO t SELECT f(3), 0', 'DELETE FROM t WHERE f(id) < 7'];
    await run('BEGIN', ...writes.map((sql) => calling(sql, callback)));
    callback.remove();
    expect((await failure(rows(calling('SELECT f(1)', callback)))).code).toBe(1305);
    expect((await failure(rows('UPDATE t SET n = n + 9223372036854775807'))).code).toBe(1690);
    expect(await rows('SELECT * FROM t')).toEqual([
      [4, 8],
      [6, 0],
    ]);
  });
});

it.each(['DO 0', 'BEGIN'])('`atomically` nests, after %s', async (start) => {
  await run('DELETE FROM t', start, 'INSERT INTO t VALUES (1, 0)');
  await session.atomically(async () => {
    await run('INSERT INTO t VALUES (2, 0)');
    const inner = () => run('INSERT INTO t VALUES (3, 0)', 'UPDATE t SET n = id + 9223372036854775807');
    expect((await failure(session.atomically(inner))).code).toBe(1690);
    expect((await failure(rows('SELECT id + 9223372036854775807 FROM t'))).code).toBe(1690);
    await session.atomically(() => run('INSERT INTO t VALUES (4, 0)'));
  });
  expect(session.inTransaction).toBe(start === 'BEGIN');
  await run('COMMIT');
  expect(await rows('SELECT id FROM t')).toEqual([[1], [2], [4]]);
});

describe('a row that another session commits', () => {
  it.each([
    ['BEGIN', 'SELECT COUNT(*) FROM t FOR UPDATE'],
    ['START TRANSACTION READ ONLY', 'SELECT COUNT(*) FROM t LOCK IN SHARE MODE'],
    ['BEGIN', 'SET @n = (SELECT COUNT(*) FROM t FOR UPDATE); SELECT @n'],
    ['BEGIN', 'INSERT INTO archive SELECT id, f(n) FROM t; DELETE FROM t; SELECT COUNT(*) FROM archive'],
    ['DO 0', 'SELECT COUNT(*) FROM t FOR UPDATE'],
  ])('is waited for and seen, after %s, by %s', async (start, script) => {
    const other = await backend.connect();
    await run('CREATE TABLE archive LIKE t', start, 'SELECT * FROM t');
    await rows('BEGIN', other);
    await rows('INSERT INTO t VALUES (5, 5)', other);
    const [first, ...rest] = calling(script, doubling()).split('; ');
    let [last] = await Promise.all([rows(first), rows('DO SLEEP(0.02)', other).then(() => rows('COMMIT', other))]);
    for (const sql of rest) last = await rows(sql);
    expect(last).toEqual([[5]]);
  });
});

it.each(['t', 'keyless', 'seq_1_to_4', 't a, t b', 't GROUP BY id'])('RAND(seed) repeats over %s', async (from) => {
  await run('CREATE TABLE keyless AS SELECT 1 AS n FROM t');
  const numbers = async () => (await rows(`SELECT RAND(1), RAND(2) FROM ${from}`)).flat();
  const first = await numbers();
  expect(new Set(first.filter((x) => x >= 0 && x < 1)).size).toBe(first.length);
  expect(await numbers()).toEqual(first);
});

it('@@timestamp runs on until it is set', async () => {
  const read = async () => (await rows('SELECT @@timestamp'))[0][0];
  expect(await read()).toBeLessThan(await read());
  await run('SET timestamp = 1700000000.123457', 'SET timestamp = DEFAULT');
  expect(Math.abs((await read()) - Date.now() / 1000)).toBeLessThan(60);
});
