import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startHost } from '../support/hosts.js';
import { textResult } from '../support/mariadb.js';
import { hasUpstream, numbersTo, onMysql, startUpstream } from '../support/upstream.js';

const INC = 'FUNCTION inc(x BIGINT) RETURNS BIGINT LANGUAGE LUA AS $$ return x + 1 $$';
const MINE = 'FUNCTION mine() RETURNS INT LANGUAGE LUA AS $$ return 1 $$';

describe.skipIf(!hasUpstream)('in front of a server', () => {
  let upstream;
  let host;
  const rowsOf = async (client, sql) => (await textResult(client, sql)).rows;
  const codeOf = (client, sql) =>
    client.query(sql).then(
      () => 0,
      (error) => error.errno,
    );
  const account = async (user, ...grants) => {
    await host.client.query(`CREATE USER ${user}@localhost`);
    for (const grant of ['SELECT ON test.*', ...grants]) await host.client.query(`GRANT ${grant} TO ${user}@localhost`);
    return host.connect({ user });
  };

  beforeAll(async () => {
    upstream = await startUpstream();
    host = await startHost({ upstream: upstream.url });
    for (const sql of [
      `CREATE ${INC}`,
      `CREATE AGGREGATE FUNCTION total(x BIGINT) RETURNS BIGINT LANGUAGE LUA AS $$
         function init() return 0 end function add(s, x) return s + x end function result(s) return s end $$`,
      `CREATE TABLE big (id INT PRIMARY KEY, pad VARCHAR(100)) SELECT seq AS id, REPEAT('x', 100) AS pad FROM ${numbersTo(60000)}`,
    ]) {
      await host.client.query(sql);
    }
  });
  afterAll(async () => {
    await host?.stop();
    await upstream?.stop();
  });

  test('CREATE needs INSERT, DROP needs DELETE, OR REPLACE both, and the source SELECT', async () => {
    const statements = [
      `CREATE ${MINE}`,
      `CREATE OR REPLACE ${MINE}`,
      'SHOW CREATE FUNCTION inc',
      'DROP FUNCTION mine',
    ];
    const codes = async (client) => {
      const all = [];
      for (const sql of statements) all.push(await codeOf(client, sql));
      return all;
    };
    expect(await codes(await account('creator', 'INSERT ON rowhook.routines'))).toEqual([0, 1142, 1142, 1142]);
    expect(await codes(await account('nobody'))).toEqual([1142, 1142, 1142, 1142]);
    expect(await codes(await account('dropper', 'DELETE, SELECT (name) ON rowhook.routines'))).toEqual([
      1142, 1142, 1143, 0,
    ]);
    expect(await codes(await account('author', 'SELECT, INSERT, DELETE ON rowhook.*'))).toEqual([0, 0, 0, 0]);
  });

  test('an account that may not create routines runs no code with CREATE', async () => {
    const client = await account('prober');
    expect(await codeOf(client, 'CREATE PROCEDURE p LANGUAGE LUA AS $$ while true do end $$')).toBe(1142);
    expect(await codeOf(client, "CREATE PROCEDURE p LANGUAGE LUA AS FILE 'secret.lua'")).toBe(1142);
  });

  test('an account with only SELECT has calls anywhere, and stages up to a limit', async () => {
    const client = await account('reader');
    expect((await rowsOf(client, 'SELECT inc(id), pad FROM big')).length).toBe(60_000);
    expect(
      (await rowsOf(client, 'SELECT id, pad, total(id), COUNT(*) FROM big GROUP BY id ORDER BY id DESC'))[0][2],
    ).toBe('60000');
    expect(
      await rowsOf(client, 'SELECT MAX(pad) = MIN(pad), COUNT(*) FROM big WHERE id <= 1000 AND inc(id) > 2'),
    ).toEqual([['1', '999']]);
    expect(await rowsOf(client, 'SELECT id FROM big WHERE inc(id) = 2')).toEqual([['1']]);
    await host.client.query("CREATE OR REPLACE PROCEDURE same LANGUAGE LUA AS ''");
    const staged = 'SELECT COUNT(*) FROM (SELECT * FROM big PROCEDURE same()) AS staged';
    await expect(client.query(staged)).rejects.toThrow(/CREATE TEMPORARY TABLES/);
    expect(await codeOf(client, 'SELECT inc(1) FROM mysql.user')).toBe(1142);
  });

  test.each([1, 2, 3, 4])('MAX_UPDATES_PER_HOUR %i is an ordinary error at any step', async (limit) => {
    const user = `sparing${limit}`;
    await host.client.query(`CREATE TABLE ${user} (id INT PRIMARY KEY, n INT) SELECT id, 0 AS n FROM big LIMIT 2000`);
    await host.client.query("CREATE OR REPLACE PROCEDURE same LANGUAGE LUA AS ''");
    await host.client.query(`CREATE USER ${user}@localhost WITH MAX_UPDATES_PER_HOUR ${limit}`);
    await host.client.query(`GRANT ALL ON test.* TO ${user}@localhost`);
    const client = await host.connect({ user });
    const codes = [];
    for (const sql of [
      `SELECT COUNT(*) FROM (SELECT * FROM ${user} PROCEDURE same()) AS staged`,
      ...Array(5).fill(`UPDATE ${user} SET n = inc(n)`),
      'SELECT COUNT(*) FROM (SELECT * FROM big PROCEDURE same()) AS staged',
    ]) {
      codes.push(await codeOf(client, sql));
    }
    expect(codes.join()).toMatch(/^(0,)*(1226,)+1226$/);
    const updates = String(codes.slice(1).filter((code) => code === 0).length);
    const state = `SELECT MIN(n), MAX(n), @@autocommit + 0 FROM ${user}`;
    expect(await rowsOf(client, state)).toEqual([[updates, updates, '1']]);
  });

  test('MAX_QUERIES_PER_HOUR reaches the client at any step, and leaves no write half done', async () => {
    await host.client.query('CREATE TABLE counted (id INT PRIMARY KEY, n INT) SELECT id, 0 AS n FROM big LIMIT 2000');
    let updates = 0;
    for (let limit = 1; updates === 0; limit++) {
      await host.client.query(`CREATE USER asker${limit}@localhost WITH MAX_QUERIES_PER_HOUR ${limit}`);
      await host.client.query(`GRANT ALL ON test.* TO asker${limit}@localhost`);
      const code = await codeOf(await host.connect({ user: `asker${limit}` }), 'UPDATE counted SET n = inc(n)');
      expect([0, 1226], `with a limit of ${limit}`).toContain(code);
      if (code === 0) updates++;
      const state = await rowsOf(host.client, 'SELECT MIN(n), MAX(n) FROM counted FOR UPDATE');
      expect(state, `with a limit of ${limit}`).toEqual([[`${updates}`, `${updates}`]]);
    }
  });

  test('conditions without calls run in the database, as EXPLAIN shows', async () => {
    const query = 'SELECT id FROM big WHERE inc(id) > 11 AND id BETWEEN 10 AND 12';
    expect((await host.rows(`EXPLAIN ${query}`)).map((row) => row.slice(1))).toEqual([
      ['database', 'collect', 'SELECT id AS rowhook_0 FROM big WHERE id BETWEEN 10 AND 12'],
      ['rowhook', 'call', 'inc(id)'],
      ['database', 'read', 'SELECT id FROM big WHERE id BETWEEN 10 AND 12 AND ANSWER_OF(inc(id)) > 11'],
    ]);
    let read = 0;
    await host.host.query(query, { onRowsRead: (count) => (read = count) });
    expect(read).toBe(3 + 2);
    await host.client.query('EXPLAIN DELETE FROM big WHERE inc(id) > 0');
    expect(await host.rows('SELECT COUNT(*) FROM big')).toEqual([['60000']]);
  });

  test('no staged table outlives its statement, also after an error', async () => {
    const count = async (what) =>
      Number((await host.rows(`SHOW SESSION STATUS LIKE 'Com_${what}_${onMysql ? '' : 'temporary_'}table'`))[0][1]);
    await host.client.query('FLUSH STATUS');
    const staged = '(SELECT id FROM big WHERE id < 2000 PROCEDURE same()) AS staged';
    await host.client.query(`SELECT COUNT(*) FROM ${staged}`);
    expect(await codeOf(host.client, `SELECT inc(id) + 9223372036854775807 FROM ${staged}`)).toBe(1690);
    expect(await count('create')).toBeGreaterThan(1);
    expect(await count('drop')).toBe(await count('create'));
  });

  test('sql_select_limit cuts the answer and no step before it', async () => {
    const client = await host.connect();
    await client.query('SET sql_select_limit = 2');
    expect(await rowsOf(client, 'SELECT inc(id) FROM big ORDER BY id')).toEqual([['2'], ['3']]);
    expect(await rowsOf(client, 'SELECT id FROM big WHERE id < 9 AND inc(id) > 5')).toEqual([['5'], ['6']]);
    expect(await rowsOf(client, 'SELECT total(id) FROM big WHERE id < 7 GROUP BY id % 3')).toEqual([['9'], ['5']]);
    expect(await rowsOf(client, 'SELECT inc(id) * 2 FROM big ORDER BY id LIMIT 3')).toEqual([['4'], ['6'], ['8']]);
  });

  test('the SQL mode decides how a statement is read', async () => {
    const client = await host.connect();
    await client.query("SET sql_mode = 'ANSI_QUOTES,PIPES_AS_CONCAT,NO_BACKSLASH_ESCAPES,ONLY_FULL_GROUP_BY'");
    expect(await rowsOf(client, `SELECT '\\' || "inc"("id") || 1 FROM big WHERE id = 1`)).toEqual([['\\21']]);
    const grouped = 'SELECT id % 2, total(id), MAX(id) FROM big WHERE id < 5 AND inc(id) > 0 GROUP BY id % 2';
    expect(await rowsOf(client, grouped)).toEqual([
      ['0', '6', '4'],
      ['1', '4', '3'],
    ]);
  });

  test("the upstream's own routines stay its own, and win over our built-in functions", async () => {
    await host.client.query('CREATE FUNCTION percentile(a INT, b INT) RETURNS INT DETERMINISTIC RETURN a * b');
    expect(await host.rows('SELECT percentile(6, 7), inc(percentile(2, 3))')).toEqual([['42', '7']]);
    await host.client.query('DROP FUNCTION percentile');
    expect(await host.rows('SELECT percentile(6, 0.5)')).toEqual([['6']]);
  });

  test.skipIf(onMysql)('an aggregate of the upstream works beside our calls', async () => {
    await host.client.query(`CREATE AGGREGATE FUNCTION theirs(x INT) RETURNS INT BEGIN DECLARE s INT DEFAULT 0;
      DECLARE CONTINUE HANDLER FOR NOT FOUND RETURN s; LOOP FETCH GROUP NEXT ROW; SET s = s + x; END LOOP; END`);
    expect(await host.rows('SELECT theirs(id) FROM big WHERE id < 5 AND inc(id) > 2')).toEqual([['9']]);
    expect(await host.rows('SELECT theirs(id), total(id) FROM big WHERE id < 5')).toEqual([['10', '10']]);
  });

  test('UPDATE is refused where it could not be undone', async () => {
    await host.client.query('CREATE TABLE flat (id INT PRIMARY KEY) ENGINE=MyISAM');
    await host.client.query('CREATE VIEW over_flat AS SELECT * FROM flat');
    expect(await codeOf(host.client, 'UPDATE flat SET id = inc(id)')).toBe(1235);
    expect(await codeOf(host.client, 'DELETE FROM over_flat WHERE inc(id)')).toBe(1235);
  });

  test('sql_safe_updates holds', async () => {
    const client = await host.connect();
    await client.query('SET sql_safe_updates = 1');
    const update = (rest) => codeOf(client, `UPDATE big SET pad = IF(inc(id), pad, '') ${rest}`);
    expect([await update(''), await update("WHERE pad = '' AND inc(id) = 2")]).toEqual([1175, 1175]);
    expect([await update('WHERE id = 1'), await update('LIMIT 1')]).toEqual([0, 0]);
  });

  test('a second host follows CREATE and DROP', async () => {
    const second = await startHost({ upstream: upstream.url });
    await host.client.query('CREATE FUNCTION spreads() RETURNS INT LANGUAGE LUA AS $$ return 1 $$');
    await expect.poll(() => codeOf(second.client, 'SELECT spreads()'), { timeout: 10_000 }).toBe(0);
    await second.client.query('DROP FUNCTION spreads');
    await expect.poll(() => codeOf(host.client, 'SELECT spreads()'), { timeout: 10_000 }).toBe(1305);
    await second.stop();
  });

  test('with an account that sees no catalog, built-ins and script files work', async () => {
    await account('blind');
    const notices = [];
    const url = upstream.url.replace('root', 'blind');
    const blind = await startHost({ upstream: url, pluginDir: 'examples', onNotice: (notice) => notices.push(notice) });
    const { rows } = await blind.host.query(
      "SELECT id FROM big ORDER BY id PROCEDURE LUA('top_n.lua', 2) PROCEDURE ANALYSE()",
    );
    await blind.stop();
    expect([rows[0].slice(1, 3), notices]).toEqual([['1', '2'], [expect.stringContaining('rowhook.routines')]]);
  });
});
