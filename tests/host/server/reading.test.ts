// rowhook must read a statement as its server does. The server's ABS is the oracle for a routine that does the same.
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { hasUpstream, startUpstream } from '../../support/upstream.js';
import { startFront } from './front.js';

describe.skipIf(!hasUpstream)('reading statements', () => {
  let server, front, direct, relayed;

  beforeAll(async () => {
    server = await startUpstream();
    front = await startFront({ upstream: server.url });
    [direct, relayed] = await Promise.all([server, front].map((side) => side.connect({ rowsAsArray: true })));
    await relayed.query(
      "CREATE FUNCTION size_of(n BIGINT) RETURNS BIGINT DETERMINISTIC LANGUAGE LUA AS 'return math.abs(n)'",
    );
    await relayed.query(`CREATE AGGREGATE FUNCTION most(n BIGINT) RETURNS BIGINT LANGUAGE LUA AS $$
      function init() return 0 end function add(top, n) return math.max(top, n) end function result(top) return top end $$`);
    await direct.query('CREATE TABLE t (a INT, `select` INT, lımıt INT)');
    await direct.query('INSERT INTO t VALUES (1, 2, 3), (-4, 5, 6), (7, 8, 9)');
    await direct.query('CREATE TABLE written (a INT, s TEXT)');
  });

  afterAll(async () => {
    for (const connection of [direct, relayed]) connection?.destroy();
    await front?.stop();
    await server?.stop();
  });

  const ours = (sql) => sql.replaceAll('ABS(', 'size_of(').replaceAll('MAX(', 'most(');
  const outcome = (connection, sql, method = 'query') =>
    connection[method](sql).then(
      ([rows]) => rows.affectedRows ?? rows.map((row) => row.map(Number)),
      ({ errno }) => `error ${errno}`,
    );
  const listOf = (count, entry, separator = ',') => Array.from({ length: count }, (_, n) => entry(n)).join(separator);

  test('version comments', async () => {
    const [[[text]]] = await direct.query('SELECT VERSION()');
    const [major, minor, patch] = text.split('.').map((part) => Number.parseInt(part, 10));
    const own = 10000 * major + 100 * minor + patch;
    const versions = ['', '1234', '050001', '0500012', '400001', 50699, 50700, 99999, 100000, 999999, own, own + 1];
    const inside = ['+ABS(2)', '+ABS(4) /* a */ +8', '/* a /* b */ +ABS(16)', '/*!99999 +32 */ +ABS(64)', "+'*/'"];
    const parts = [['/*!', '/*M!', '/*m!'], versions, ['', ' ', '\n'], [...inside, '+ABS(1) # */\n', '/*! +128']];
    const comments = fc.sample(fc.tuple(...parts.map((each) => fc.constantFrom(...each))), { seed: 1, numRuns: 250 });
    let valid = 0;
    for (const comment of comments) {
      const sql = `SELECT ABS(a) + ${comment.join('')} */ + 1000 AS v FROM t`;
      const expected = await outcome(direct, sql);
      if (Array.isArray(expected)) valid++;
      expect(await outcome(relayed, ours(sql)), sql).toEqual(expected);
    }
    expect(valid).toBeGreaterThan(comments.length / 3);
  });

  test.each([
    'SELECT ABS(a), lımıt FROM t WHERE ABS(a) < lımıt ORDER BY lımıt',
    'SELECT ABS(where.a) FROM t AS `where` WHERE ABS(where.a) > 1 ORDER BY where.a',
    'SELECT limit.a, ABS(limit.select) FROM t `limit` WHERE limit.select > ABS(limit.a)',
    'SELECT MAX(from.select), from.a FROM t `from` GROUP BY from.a ORDER BY from.a',
    "SELECT ABS(a) --\x7f it's\n FROM t",
  ])('%s', async (sql) => {
    const expected = await outcome(direct, sql);
    expect(expected.length).toBeLessThan(4);
    expect(await outcome(relayed, ours(sql))).toEqual(expected);
  });

  const ors = listOf(7000, (n) => `a = ${n + 2}`, ' OR ');
  test.each([
    ['a list', `SELECT a FROM t WHERE ABS(a) IN (${listOf(20_000, (n) => n + 2)});`],
    ['a call inside a list', `SELECT a FROM t WHERE 4 IN (${'0,'.repeat(20_000)} ABS(a) ${',0'.repeat(20_000)})`],
    ['ORs', `SELECT ABS(a) FROM t WHERE ABS(a) = 4 OR ${ors}`],
    ['ORs under an aggregate', `SELECT a, MAX(lımıt) FROM t WHERE ${ors} GROUP BY a`],
    ['ORs in a write', `UPDATE t SET a = a WHERE ABS(a) = 4 OR ${ors}`],
    ['rows', `INSERT INTO written VALUES ${listOf(8000, (n) => `(${n % 3000 ? n : 'ABS(-1)'}, 'it''s;')`)}`],
    ['a string', `SELECT ABS(LENGTH('${"\\'?;".repeat(600_000)}'))`],
  ])('a long statement with %s', async (_, sql) => {
    const expected = await outcome(direct, sql);
    expect(expected).not.toBeTypeOf('string');
    for (const method of ['query', 'execute']) expect(await outcome(relayed, ours(sql), method)).toEqual(expected);
  });

  test('the error of a statement that is planned on another thread', async () => {
    expect(await outcome(relayed, `SELECT size_of(1, 2) FROM t WHERE ${ors}`)).toBe('error 1318');
  });
});
