import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { eachBackend, startHost } from '../support/hosts.js';
import { textResult } from '../support/mariadb.js';
import { mysqlProgram } from '../support/mysql-server.js';
import { scratchFolder, writeFiles } from '../support/scratch.js';
import { onMysql, startUpstream } from '../support/upstream.js';
import { runClient } from './server/run-program.js';

const constant = (name, value) => `CREATE FUNCTION ${name}() RETURNS INT LANGUAGE LUA AS 'return ${value}'`;

const pluginDir = writeFiles(scratchFolder(), { 'boxes.js': 'export const boxes = 2;' });

eachBackend('definitions', suite, { pluginDir });

function suite(context) {
  const isUpstream = context.backend === 'upstream';
  const run = (sql, client = context.client) => client.query(sql).catch((error) => error);
  const runAll = async (...statements) => {
    for (const sql of statements) await context.client.query(sql);
  };
  const statusOf = async (name) => (await context.rows('SHOW ROUTINES')).find(([listed]) => listed === name)?.at(-1);

  test.each([
    'DEFINER = `app`@`%` FUNCTION spelt() RETURNS INT LANGUAGE JS',
    'DEFINER = CURRENT_USER() FUNCTION spelt() RETURNS INT LANGUAGE JAVASCRIPT DETERMINISTIC NO SQL',
    "FUNCTION spelt() RETURNS INT SQL SECURITY INVOKER LANGUAGE js COMMENT 'x' READS SQL DATA NOT DETERMINISTIC",
    'FUNCTION spelt() RETURNS CHAR(2) CHARACTER SET utf8mb4 CONTAINS SQL MODIFIES SQL DATA LANGUAGE JAVASCRIPT',
  ])('CREATE %s', async (head) => {
    await runAll(`CREATE OR REPLACE ${head} AS $$ const n = 6; return n * 7 // it's $$`);
    expect(await context.rows('SELECT spelt()')).toEqual([['42']]);
  });

  test('what rowhook does not have is refused by name', async () => {
    await runAll("CREATE PROCEDURE script(out INT UNSIGNED) LANGUAGE LUA AS 'function row() end'");
    for (const [sql, words] of [
      ['CALL script(1)', /CALL of a script.*PROCEDURE script/],
      ["CREATE PROCEDURE p(IN n INT) LANGUAGE JS AS 'console.log(n)'", /written for CALL.*'n' from ctx.args/],
      ["CREATE PROCEDURE p(OUT n INT) LANGUAGE JS AS 'n = 1'", /OUT and INOUT/],
      ["CREATE PROCEDURE p(a INT, INOUT text TEXT) LANGUAGE JS AS ''", /OUT and INOUT/],
      ["CREATE LIBRARY w LANGUAGE WASM AS 'AGFzbQ=='", /LANGUAGE WASM/],
      ['CREATE LIBRARY w LANGUAGE WASM AS 0x0061736d', /LANGUAGE WASM/],
    ]) {
      expect(await run(sql)).toMatchObject({ errno: 1235, message: expect.stringMatching(words) });
    }
  });

  test('a JavaScript routine with a JSON parameter gets a note, unless it has TYPED VALUES', async () => {
    const create = (typed) => `CREATE OR REPLACE FUNCTION doc(j JSON) RETURNS INT ${typed} LANGUAGE JS AS 'return 1'`;
    await runAll(create(''));
    expect(await context.rows('SHOW WARNINGS')).toEqual([['Note', '1642', expect.stringContaining('TYPED VALUES')]]);
    await runAll(create('TYPED VALUES'));
    expect(await context.rows('SHOW WARNINGS')).toEqual([]);
    expect((await context.rows('SHOW CREATE FUNCTION doc'))[0][2]).toContain('TYPED VALUES LANGUAGE JAVASCRIPT');
  });

  test('routines of one name in two databases and in none are three routines', async () => {
    await runAll('CREATE DATABASE live', 'CREATE DATABASE staging');
    await runAll(constant('rate', 1), constant('live.rate', 2), constant('staging.RATE', 3));
    expect(await run(constant('live.Rate', 4))).toMatchObject({ errno: 1125 });
    expect(await run(constant('nowhere.rate', 4))).toMatchObject({ errno: 1049 });
    const staging = await context.connect({ database: 'staging' });
    expect((await textResult(staging, 'SHOW CREATE FUNCTION rate')).rows[0][2]).toContain('`staging`.`RATE`()');
    const rates = 'SELECT rate(), live.rate() + 0';
    expect([await context.rows(rates), (await textResult(staging, rates)).rows]).toEqual([[['1', '2']], [['3', '2']]]);
    if (isUpstream) {
      await runAll('CREATE USER tester@localhost', 'GRANT SELECT ON staging.* TO tester@localhost');
      const tester = await context.connect({ user: 'tester', database: 'staging' });
      expect((await textResult(tester, 'SELECT rate()')).rows).toEqual([['3']]);
      expect(await run(rates, tester)).toMatchObject({ errno: 1044 });
    }
    await staging.query('DROP FUNCTION rate');
    expect(await Promise.all(['rate', 'live.rate', 'staging.RATE'].map(statusOf))).toEqual(['OK', 'OK', undefined]);
    await runAll('DROP DATABASE live');
    expect(await statusOf('live.rate')).toBe("Unknown database 'live'");
    await runAll('DROP FUNCTION live.rate');
  });

  test('SHOW ROUTINES names a library or an import that has gone', async () => {
    await runAll(
      "CREATE LIBRARY units LANGUAGE TYPESCRIPT AS 'export const dozen: number = 12'",
      `CREATE FUNCTION eggs() RETURNS INT LANGUAGE JS USING (units AS u) AS $$
         import { boxes } from './boxes.js'; export default () => boxes * u.dozen $$`,
      "CREATE OR REPLACE LIBRARY units LANGUAGE JS AS 'export const dozen = 13'",
    );
    expect([await context.rows('SELECT eggs()'), await statusOf('eggs')]).toEqual([[['26']], 'OK']);
    renameSync(join(pluginDir, 'boxes.js'), join(pluginDir, 'aside.js'));
    const status = await statusOf('eggs');
    renameSync(join(pluginDir, 'aside.js'), join(pluginDir, 'boxes.js'));
    expect(status).toContain('boxes.js');
    await runAll('DROP LIBRARY units');
    expect(await statusOf('eggs')).toContain('LIBRARY units does not exist');
  });

  test('only what format 1 cannot hold is written in format 2', async () => {
    await runAll(constant('plain', 1), constant('test.plain', 1));
    expect(await context.rows("SELECT format FROM rowhook.routines WHERE spelling = 'plain' ORDER BY name")).toEqual([
      ['1'],
      ['2'],
    ]);
  });

  test('the name of a native function goes by the server', async () => {
    const created = await run("CREATE FUNCTION percentile_cont(x INT) RETURNS INT LANGUAGE LUA AS 'return x'");
    expect(created.errno).toBe(onMysql ? undefined : 1585);
    if (onMysql) expect(await context.rows('SELECT percentile_cont(4)')).toEqual([['4']]);
    for (const name of ['count', 'cast', '`in`', '`over`', 'json_table', 'against', 'st_x']) {
      expect(await run(constant(name, 1)), name).toMatchObject({ errno: 1585 });
    }
  });

  test.runIf(isUpstream)('a dump and its restore keep a stored function and ours of the same name', async () => {
    await runAll(
      'CREATE DATABASE dumped',
      'CREATE FUNCTION dumped.tax() RETURNS INT DETERMINISTIC RETURN 20',
      'CREATE FUNCTION dumped.gross() RETURNS INT DETERMINISTIC RETURN 100 + tax()',
      constant('tax', 7),
    );
    expect(await context.rows('SHOW WARNINGS')).toEqual([['Warning', '1585', expect.stringContaining('dumped.tax')]]);
    const [dumper, client] = onMysql ? ['mysqldump', 'mysql'].map(mysqlProgram) : ['mariadb-dump', 'mariadb'];
    const dump = await runClient(dumper, context.port, '-uroot', '--routines', '--databases', 'dumped');
    expect(dump).toMatchObject({ code: 0, stderr: '' });
    await runAll('DROP DATABASE dumped');
    const restore = runClient(client, context.port, '-uroot');
    restore.child.stdin.end(dump.stdout);
    expect(await restore).toMatchObject({ code: 0, stderr: '' });
    await runAll('USE dumped');
    expect(await context.rows('SELECT tax(), dumped.tax(), gross()')).toEqual([['7', '20', '120']]);
    expect((await context.rows('SHOW CREATE ROUTINE tax'))[0][2]).toContain('return 7');
    await runAll('USE test', 'DROP ROUTINE tax');
  });

  test.runIf(isUpstream)('the first-time recipe of the manual works on a new server', async () => {
    const manual = readFileSync(new URL('../../docs/catalog.md', import.meta.url), 'utf8');
    const recipe = /## First steps on a server.*?```sql-syntax\n(.*?)```/s.exec(manual)[1];
    const direct = await context.upstream.connect({ multipleStatements: true });
    await direct.query("DROP DATABASE rowhook; DROP USER IF EXISTS ''@'localhost'");
    await direct.query(recipe);
    await direct.end();
    const notices = [];
    const upstream = context.upstream.url.replace('root', 'rowhook:secret-1').replace('/test', '');
    const author = { user: 'author', password: 'secret-2', allowPublicKeyRetrieval: true };
    const host = await startHost({ upstream, onNotice: (notice) => notices.push(notice) });
    onTestFinished(() => host.stop());
    const client = await host.connect({ ...author, database: undefined });
    for (const sql of [constant('first', 5), 'SHOW CREATE FUNCTION first']) await client.query(sql);
    expect([(await textResult(client, 'SELECT first()')).rows, notices]).toEqual([[['5']], []]);
    await client.query('DROP FUNCTION first');
  });

  test.runIf(isUpstream)(
    'a catalog that goes missing or is locked leaves the routines in use, and is reported',
    async () => {
      await runAll(constant('survivor', 9));
      const notices = [];
      const options = { upstream: context.upstream.url, onNotice: (notice) => notices.push(notice) };
      const host = await startHost(options, { metricsPort: 0 });
      const direct = await context.upstream.connect();
      onTestFinished(() => Promise.all([direct.end(), host.stop()]));
      const get = (path) => fetch(`http://127.0.0.1:${host.listener.metricsPort}${path}`);
      const expectHealth = (status) =>
        expect.poll(async () => (await get('/health')).status, { timeout: 30_000 }).toBe(status);

      await direct.query('RENAME TABLE rowhook.routines TO rowhook.aside');
      await expectHealth(503);
      expect(await (await get('/metrics')).text()).toContain('rowhook_catalog_readable 0');
      expect([await host.rows('SELECT survivor()'), notices]).toEqual([
        [['9']],
        [expect.stringContaining('stay in use')],
      ]);
      await direct.query('RENAME TABLE rowhook.aside TO rowhook.routines');
      await expectHealth(200);

      await direct.query('LOCK TABLES rowhook.routines WRITE');
      const late = await startHost({ upstream: context.upstream.url });
      onTestFinished(() => late.stop());
      expect(await run('DROP FUNCTION unheard_of', host.client)).toMatchObject({ errno: 1305 });
      expect([await host.rows('SELECT survivor()'), await late.rows('SELECT 1')]).toEqual([[['9']], [['1']]]);
      await direct.query('UNLOCK TABLES');
      await expect.poll(() => late.rows('SELECT survivor()').catch(() => []), { timeout: 30_000 }).toEqual([['9']]);
    },
  );

  test.runIf(isUpstream && !onMysql)('clients are served while the first catalog is being made', async () => {
    const upstream = await startUpstream();
    const notices = [];
    const host = await startHost({ upstream: upstream.url, onNotice: (text) => notices.push(text) });
    const [gate, maker] = [await upstream.connect(), await upstream.connect()];
    onTestFinished(async () => {
      for (const connection of [gate, maker]) connection.destroy();
      await host.stop();
      await upstream.stop();
    });
    await gate.query("DO GET_LOCK('gate', 0)");
    await maker.query('CREATE DATABASE rowhook');
    maker.query("CREATE TABLE rowhook.routines SELECT GET_LOCK('gate', 60) AS held").catch(() => {});
    await expect.poll(() => String(notices), { timeout: 30_000 }).toContain('Lock wait');
    expect(await host.rows('SELECT 1')).toEqual([['1']]);
  });
}
