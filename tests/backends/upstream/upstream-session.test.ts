// biome-ignore-all lint/suspicious/noImplicitAnyLet: tests carry no type annotations
import fc from 'fast-check';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { openUpstream } from '../../../backends/upstream/index.js';
import { bytesAt, textAt } from '../../../core/cells.js';
import { batchOf, readAll } from '../../../core/result.js';
import { textLiteral } from '../../../core/sql/quote.js';
import { BIGINT, LONGTEXT } from '../../../core/sql-type.js';
import { formatType } from '../../../core/type-text.js';
import { ALL_TYPES } from '../../host/server/all-types.js';
import { textResult } from '../../support/mariadb.js';
import { hasUpstream, numbersTo, onMysql, startUpstream } from '../../support/upstream.js';

const DEFAULT_COLLATION = onMysql ? 'utf8mb4_0900_ai_ci' : 'utf8mb4_general_ci';

async function batchesOf(result) {
  const batches = [];
  for await (const batch of result.batches) batches.push(batch);
  return batches;
}

/** Every cell as the server would print it, one character to a byte. */
async function printed(result) {
  const cell = (vector, row, type) =>
    vector.kind === 'bytes' && !vector.nulls[row] ? bytesAt(vector, row).toString('latin1') : textAt(vector, row, type);
  return (await batchesOf(result)).flatMap(({ rows, vectors }) =>
    Array.from({ length: rows }, (_, row) => vectors.map((vector, i) => cell(vector, row, result.columns[i].type))),
  );
}

describe.skipIf(!hasUpstream)('a session on the upstream', () => {
  let upstream, direct, backend, session;
  const rows = async (sql, on = session) => readAll(await on.query(sql));
  const oracle = async (sql) => (await textResult(direct, sql, 'latin1')).rows;

  beforeAll(async () => {
    upstream = await startUpstream();
    direct = await upstream.connect({ multipleStatements: true });
    await direct.query(ALL_TYPES);
    await direct.query(
      "CREATE USER reader@localhost IDENTIFIED BY 'p@ss/'; GRANT SELECT ON test.* TO reader@localhost",
    );
    backend = await openUpstream({ upstream: upstream.url });
  });
  beforeEach(async () => {
    session = await backend.connect();
  });
  afterEach(() => session.close());
  afterAll(async () => {
    await backend.close();
    await direct.end();
    await upstream.stop();
  });

  test.each([
    'SELECT * FROM all_types',
    'SELECT id / 3, d3 * 2, f + 0, -iu, de * de, dz + 1, NULL, 1e0, id = 1 FROM all_types GROUP BY id',
    "SELECT FROM_UNIXTIME(1.5e0), FROM_UNIXTIME('1'), ADDTIME(t3, '1:1:1'), TIMEDIFF(dt6, dt), DATE(dt) FROM all_types",
    'SELECT b, y, iz, f, e FROM all_types UNION SELECT b, y, iz, f, e FROM all_types',
    'SELECT IFNULL(f, f), IFNULL(ti, tu) FROM all_types',
  ])('reads over both protocols what the server prints: %s', async (sql) => {
    const expected = await oracle(sql);
    expect(await printed(await session.query(sql))).toEqual(expected);
    expect(await printed(await session.run(sql))).toEqual(expected);
  });

  test('gives a computed BIT as bytes, as it gives a stored one', async () => {
    const stored = await rows('SELECT b, b, b FROM all_types');
    expect(await rows('SELECT COALESCE(b), IF(id, b, b), (SELECT b) FROM all_types')).toEqual(stored);
  });

  test('prints doubles and floats as the server does', async () => {
    const finite = { noNaN: true, noDefaultInfinity: true };
    const everyday = fc.tuple(fc.integer(), fc.integer({ min: -25, max: 25 })).map(([n, e]) => Number(`${n}e${e}`));
    const ties = fc.tuple(fc.integer({ min: -1e7, max: 1e7 }), fc.nat(8)).map(([n, e]) => n / 2 ** e);
    const values = fc.sample(fc.oneof(fc.double(finite), fc.float(finite), everyday, ties), { seed: 1, numRuns: 6000 });
    await direct.query(
      `CREATE TABLE doubles (d DOUBLE); INSERT INTO doubles VALUES (${values.map((v) => v.toExponential()).join('),(')})`,
    );
    const sql = `SELECT d, CAST(IF(ABS(d) < 3e38, d, 0) AS FLOAT), ROUND(d, 2), ROUND(d), d + PI() * 0,
      IF(ABS(d) < 1e30, ${onMysql ? 'd' : 'CAST(d AS DOUBLE(60,4))'} / 8, 0) FROM doubles`;
    // MySQL prints the sign of a zero.
    const expected = (await oracle(sql)).map((row) => row.map((cell) => (cell === '-0' ? '0' : cell)));
    const actual = await printed(await session.query(sql));
    expect(
      actual
        .map((row, i) => [row, expected[i]])
        .filter(([a, b]) => `${a}` !== `${b}`)
        .slice(0, 5),
    ).toEqual([]);
  });

  test('describes with real types and collations, and runs nothing', async () => {
    await session.query('SET NAMES latin1');
    const columns = await session.describe('SELECT c, v, l, tx, tl, e, de, dz, vb, @ran := 1 AS é FROM all_types');
    expect(columns.slice(0, -1).map(({ type, collation }) => `${formatType(type)} ${collation ?? ''}`.trim())).toEqual([
      ...[`CHAR(5) ${DEFAULT_COLLATION}`, 'VARCHAR(20) utf8mb4_unicode_ci', 'VARCHAR(10) latin1_german1_ci'],
      ...[`TEXT ${DEFAULT_COLLATION}`, 'MEDIUMTEXT latin1_swedish_ci', `ENUM ${DEFAULT_COLLATION}`, 'DECIMAL(30,10)'],
      ...['DECIMAL(6,2) UNSIGNED ZEROFILL', 'VARBINARY(9)'],
    ]);
    expect(columns.at(-1).name).toBe('é');
    expect(await rows('SELECT @ran')).toEqual([[null]]);
    const result = await session.query('SELECT * FROM all_types');
    await result.close();
    const described = await session.describe('SELECT * FROM all_types');
    expect(result.columns.map(({ type }) => type)).toEqual(described.map(({ type }) => type));
  });

  test('speaks the character set of the connection, and gets UTF-8 back', async () => {
    await session.query('SET NAMES gbk');
    expect(await rows("SELECT '淺', HEX('淺'), HEX(_binary '\udcff'), v FROM all_types WHERE id = 1")).toEqual([
      ['淺', '9C5C', 'FF', 'é😀 '],
    ]);
    await expect(session.query("SELECT '😀'")).rejects.toMatchObject({ code: 1300 });
  });

  test('follows sql_mode and sql_select_limit', async () => {
    expect(await session.selectLimit()).toBeUndefined();
    await session.query("SET sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES', sql_select_limit = 0");
    expect(await session.selectLimit()).toBe(0);
    await session.stage([{ name: 'c0', type: BIGINT }], [batchOf([{ type: BIGINT }], Array(2000).fill([1]))]);
    expect(session.sqlMode).toMatchObject({ ansiQuotes: true, noBackslashEscapes: true });
    await session.query('DO 1');
    expect(session.sqlMode).toMatchObject({ ansiQuotes: true, noBackslashEscapes: true });
  });

  test('works on after errors, and leaves no prepared statement behind', async () => {
    await expect(session.query('SELECT nothing')).rejects.toMatchObject({ code: 1054, sqlState: '42S22' });
    await expect(session.query('SELECT ?')).rejects.toMatchObject({ code: 1064 });
    await expect(
      rows(`SELECT IF(seq = 9000, (SELECT 1 UNION SELECT seq), 1) FROM ${numbersTo(9999)}`),
    ).rejects.toMatchObject({ code: 1242 });
    expect(await rows("SELECT '?'")).toEqual([['?']]);
    expect(await rows("SHOW GLOBAL STATUS LIKE 'Prepared_stmt_count'")).toEqual([['Prepared_stmt_count', '0']]);
  });

  test('reads a SELECT over the binary protocol', async () => {
    await rows('/* first */ SELECT 1');
    expect(await rows("SHOW SESSION STATUS LIKE 'Com_stmt_execute'")).toEqual([['Com_stmt_execute', '1']]);
  });

  test('falls back to text where nothing can be prepared', async () => {
    await direct.query('SET GLOBAL max_prepared_stmt_count = 0');
    try {
      expect(await rows('SELECT 1.5e0')).toEqual([[1.5]]);
      expect((await session.describe('SELECT l FROM all_types LIMIT 2'))[0].collation).toBe('latin1_german1_ci');
    } finally {
      await direct.query('SET GLOBAL max_prepared_stmt_count = DEFAULT');
    }
  });

  test('reads cells of 16 MB and more', async () => {
    for (const size of [2 ** 24 - 7, 2 ** 24 + 5]) {
      const sql = `SELECT REPEAT('x', ${size})`;
      expect((await rows(sql))[0][0].length).toBe(size);
      expect((await readAll(await session.run(sql)))[0][0].length).toBe(size);
    }
  });

  test('gives up an endless result, and keeps the transaction', async () => {
    await session.query('CREATE TEMPORARY TABLE kept (n INT)');
    await session.query('BEGIN');
    await session.query('INSERT INTO kept VALUES (1)');
    const result = await session.query(`SELECT seq FROM ${numbersTo(100000000000)}`);
    await result.batches[Symbol.asyncIterator]().next();
    await result.close();
    expect([await rows('SELECT n FROM kept'), session.inTransaction]).toEqual([[[1]], true]);
  });

  test('interrupts a running statement', async () => {
    const running = expect(rows('SELECT SLEEP(50)')).rejects.toMatchObject({ code: 1317 });
    await expect
      .poll(() => oracle("SELECT 1 FROM information_schema.PROCESSLIST WHERE STATE = 'User sleep'"))
      .toHaveLength(1);
    await session.interrupt();
    await running;
    expect(await rows('SELECT 1')).toEqual([[1]]);
  });

  describe('staging', () => {
    async function restage(on, select) {
      const columns = await on.describe(select);
      const staged = await on.stage(columns, await batchesOf(await on.query(select)));
      const again = `SELECT * FROM ${staged.from} AS s`;
      expect(await printed(await on.query(again))).toEqual(await oracle(select));
      expect((await on.describe(again)).map((column) => column.collation)).toEqual(
        columns.map((column) => column.collation),
      );
      return staged;
    }

    test('keeps every value and collation, and disturbs nothing', async () => {
      await session.query(`SET sql_mode = 'TRADITIONAL${onMysql ? '' : ',EMPTY_STRING_IS_NULL'}'`);
      await rows('SELECT LAST_INSERT_ID(77)');
      await session.query('BEGIN');
      const staged = await restage(session, 'SELECT * FROM all_types');
      await staged.drop();
      expect([await rows('SELECT LAST_INSERT_ID()'), session.inTransaction]).toEqual([[[77]], true]);
      await expect(session.query(`SELECT * FROM ${staged.from}`)).rejects.toMatchObject({ code: 1146 });
    });

    test('takes expressions, many rows, wide rows and none', async () => {
      await restage(
        session,
        `SELECT seq, CONCAT('é', seq) c, seq / 7 q, ROUND(seq * 1e20, 2) r, NULL n FROM ${numbersTo(30000)}`,
      );
      await restage(session, `SELECT ${Array.from({ length: 200 }, (_, i) => `REPEAT('é', 500) c${i}`)}`);
      await restage(session, 'SELECT iz, dz FROM all_types');
      await restage(session, 'SELECT id, v FROM all_types WHERE FALSE');
    });

    test('needs no table for a few rows', async () => {
      const staged = await restage(
        session,
        `SELECT ti, bi, bu, ${onMysql ? '' : 'iz,'} y, f, f2, d, d3, de, c, v, l, lt, e, s FROM all_types`,
      );
      expect(staged.from).toContain('JSON_TABLE');
    });

    test('works with only SELECT and no default database, up to a size', async () => {
      const limited = await openUpstream({ upstream: `mysql://reader:p%40ss%2F@127.0.0.1:${upstream.port}` });
      const reader = await limited.connect();
      await reader.query("SET sql_mode = 'TRADITIONAL'");
      const names = (await session.describe('SELECT * FROM all_types')).map(({ name }) => name);
      await restage(
        reader,
        `SELECT ${names.filter((name) => !['b', 'g', ...(onMysql ? ['iz', 'dz'] : [])].includes(name))} FROM test.all_types WHERE id <> 2`,
      );
      await expect(restage(reader, 'SELECT dt FROM test.all_types')).rejects.toThrow(/invalid date/);
      const zeros = restage(reader, 'SELECT da, ts, t FROM test.all_types');
      await (onMysql ? expect(zeros).rejects.toThrow(/invalid date/) : zeros);
      const columns = [{ name: 'c0', type: LONGTEXT }];
      await expect(reader.stage(columns, [batchOf(columns, Array(5).fill(['x'.repeat(1e6)]))])).rejects.toThrow(
        /4 MiB.*CREATE TEMPORARY TABLES/,
      );
      await limited.close();
    });
  });

  test.each([
    ...['utf8mb4_general_ci', 'utf8mb4_unicode_ci', 'utf8mb4_bin'],
    ...(onMysql
      ? ['utf8mb4_0900_ai_ci', 'utf8mb4_0900_as_cs', 'utf8mb4_0900_bin']
      : ['utf8mb4_general_nopad_ci', 'utf8mb4_uca1400_ai_ci', 'utf8mb4_uca1400_as_cs']),
    ...['latin1_swedish_ci', 'latin1_german2_ci', 'gbk_chinese_ci', 'utf16_general_ci'],
  ])('keys group and sort as %s does', async (collation) => {
    const texts = ['a', 'A', 'a ', 'á', 'a\u00a0', 'a\t', ' a', '', ' ', 'ss', 'ß', 's', 'ä', 'ae', 'b'];
    await session.query("SET sql_mode = ''");
    await session.query(`CREATE TEMPORARY TABLE words (n INT, w VARCHAR(9) COLLATE ${collation})`);
    await session.query(
      `INSERT INTO words VALUES ${texts.map((text, n) => `(${n}, ${textLiteral(text)})`)}, (99, NULL)`,
    );
    const [column] = await session.describe('SELECT w FROM words');
    const groups = (key) => rows(`SELECT GROUP_CONCAT(n ORDER BY n) g FROM words GROUP BY ${key} ORDER BY g`);
    expect(await groups(session.groupKey('w', column))).toEqual(await groups('w'));
    const ordered = (await rows('SELECT w FROM words WHERE n IN (0, 6, 9, 11, 13, 14) ORDER BY w')).flat();
    const keys = await session.sortKeys(ordered, collation);
    expect(keys).toHaveLength(6);
    expect(keys.toSorted(Buffer.compare)).toEqual(keys);
    expect([[Number(session.padsSpaces(collation))]]).toEqual(await rows("SELECT w = 'a ' FROM words WHERE n = 0"));
  });

  test('gives both zeros one key', async () => {
    const [column] = await session.describe('SELECT 0e0');
    expect(await rows(`SELECT ${session.groupKey('-1e0 * 0', column)}`)).toEqual([[0]]);
  });

  test.each(['', 'ANSI'])("knows whether a table or a view can roll back in the mode '%s'", async (mode) => {
    await direct.query(`
      DROP TABLE IF EXISTS \`odd name\`, loose;
      CREATE TABLE \`odd name\` (a INT COMMENT 'PRIMARY KEY (x)', b TEXT, PRIMARY KEY (b(5), a DESC));
      CREATE TABLE loose (a INT UNIQUE) ENGINE=MyISAM; CREATE OR REPLACE VIEW seen AS SELECT * FROM all_types;
      CREATE OR REPLACE VIEW seen_loose AS SELECT loose.a FROM \`odd name\` JOIN loose`);
    await session.query(`SET sql_mode = '${mode}', sql_select_limit = 1`);
    const answers = [];
    for (const table of ['test.`odd name`', 'loose', 'seen', 'seen_loose'])
      answers.push(await session.canRollBack(table));
    expect(answers).toEqual([true, false, true, false]);
  });

  test.each(['DO 0', 'BEGIN', 'SET autocommit = 0', 'LOCK TABLES writes WRITE'])(
    'is atomic after %s',
    async (start) => {
      await direct.query('DROP TABLE IF EXISTS writes');
      await direct.query('CREATE TABLE writes (n INT PRIMARY KEY)');
      await session.query(start);
      const { autocommit } = session;
      const write = (...numbers) =>
        session.atomically(async () => {
          for (const n of numbers) await session.query(`INSERT INTO writes VALUES (${n})`);
        });
      await write(1, 2);
      await expect(write(3, 1)).rejects.toMatchObject({ code: 1062 });
      expect(await rows('SELECT n FROM writes')).toEqual([[1], [2]]);
      expect(session.autocommit).toBe(autocommit);
      await session.query('ROLLBACK');
      expect(await rows('SELECT COUNT(*) FROM writes')).toEqual([[/^(DO|LOCK)/.test(start) ? 2 : 0]]);
      if (start.startsWith('LOCK')) await expect(rows('SELECT * FROM all_types')).rejects.toMatchObject({ code: 1100 });
    },
  );
});
