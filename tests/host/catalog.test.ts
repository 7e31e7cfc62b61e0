import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createHost } from '../../host/index.js';
import { eachBackend } from '../support/hosts.js';
import { textResult } from '../support/mariadb.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const constant = (name, value, verb = 'CREATE') =>
  `${verb} FUNCTION ${name}() RETURNS INT LANGUAGE LUA AS $$ return ${value} $$`;

function suite(context) {
  const run = (sql) => context.client.query(sql).catch((error) => error);
  let files = 0;
  /** Options under which each new host finds what the last one stored. */
  const lasting = () =>
    context.upstream ? { upstream: context.upstream.url } : { data: join(folder, `${++files}.db`) };
  const onHost = async (options, sql) => {
    const host = await createHost(options);
    return host.query(sql).finally(() => host.close());
  };

  test('a routine works at once on other connections, under any spelling of its name', async () => {
    const other = await context.connect();
    await context.client.query(constant('Answer', 41));
    expect((await textResult(other, 'SELECT ANSWER()')).rows).toEqual([['41']]);
    await context.client.query(constant('answer', 42, 'CREATE OR REPLACE'));
    expect((await textResult(other, 'SELECT `answer` ()')).rows).toEqual([['42']]);
    expect(await run('SELECT test.answer()')).toMatchObject({ errno: 1305 });
    await other.query('DROP FUNCTION ANSWER');
    expect(await run('SELECT answer()')).toMatchObject({ errno: 1305 });
  });

  test('a refused CREATE changes nothing', async () => {
    await context.client.query(constant('kept', 1));
    expect(await run(constant('KEPT', 2))).toMatchObject({ errno: 1125 });
    expect(await run('CREATE PROCEDURE kept LANGUAGE LUA AS $$ $$')).toMatchObject({ errno: 1125 });
    expect(await run(constant('kept', '2 +', 'CREATE OR REPLACE'))).toMatchObject({ errno: 1064 });
    expect(await run(constant('IF NOT EXISTS kept', 3))).toMatchObject([{ warningStatus: 1 }, undefined]);
    expect(await context.rows('SELECT kept()')).toEqual([['1']]);
    expect(await context.rows("SELECT body FROM rowhook.routines WHERE name = 'kept'")).toEqual([[' return 1 ']]);
  });

  test.each([
    [constant('abs', 1), 1585],
    [constant('x'.repeat(65), 1), 1059],
    ['CREATE PROCEDURE analyse LANGUAGE LUA AS $$ $$', 1125],
    ['CREATE FUNCTION f(a INT, A INT) RETURNS INT LANGUAGE LUA AS $$ $$', 1330],
    ['CREATE FUNCTION f(a WHOLE) RETURNS INT LANGUAGE LUA AS $$ $$', 1064],
    ['CREATE FUNCTION f() RETURNS INT LANGUAGE LUA AS $$ return 1', 1064],
    ["CREATE FUNCTION f() RETURNS INT LANGUAGE COBOL AS 'x'", 1235],
    ["CREATE PROCEDURE p LANGUAGE LUA AS FILE '/etc/passwd'", 1124],
    ['DROP FUNCTION never_made', 1305],
    ['DROP PROCEDURE kept', 1305],
    ['SHOW CREATE PROCEDURE never_made', 1305],
  ])('%s is error %i', async (sql, errno) => {
    expect(await run(sql)).toMatchObject({ errno });
  });

  test('SHOW CREATE gives a statement that makes the same routine', async () => {
    writeFileSync(join(folder, 'odd.js'), "// $$ it's \\ 😀\nreturn a + `$`");
    const head =
      "CREATE FUNCTION `odd name`(a VARCHAR(8), b DECIMAL(5,2) UNSIGNED) RETURNS TEXT DETERMINISTIC COMMENT 'it''s'";
    await context.client.query(`${head} LANGUAGE JAVASCRIPT AS FILE 'odd.js'`);
    writeFileSync(join(folder, 'odd.js'), 'return "changed"');
    const [[name, , statement]] = await context.rows('SHOW CREATE FUNCTION `odd name`');
    await context.client.query('DROP FUNCTION IF EXISTS `odd name`');
    await context.client.query(statement);
    expect(await context.rows('SHOW CREATE FUNCTION `odd name`')).toEqual([[name, '', statement]]);
    expect(await context.rows("SELECT `odd name`('5', 1)")).toEqual([['5$']]);
    const signature = ['`a` VARCHAR(8), `b` DECIMAL(5,2) UNSIGNED', 'TEXT'];
    expect(await context.rows('SHOW ROUTINES')).toContainEqual([
      name,
      'FUNCTION',
      'JAVASCRIPT',
      ...signature,
      "it's",
      'OK',
    ]);
  });

  test('a table or key may have the name of a function', async () => {
    await context.client.query(constant('twin', 1));
    await context.client.query('CREATE TABLE twin (twin INT, KEY twin (twin))');
    await context.client.query('INSERT INTO twin (twin) VALUES (5), (twin())');
    expect(await context.rows('WITH a AS (SELECT 1), twin (x) AS (SELECT twin()) SELECT x FROM twin')).toEqual([['1']]);
    expect(await context.rows('SELECT SUM(twin) FROM twin')).toEqual([['6']]);
  });

  test('a long statement is ours only if it has a call', async () => {
    await context.client.query(constant('long_one', 1));
    const text = 'a function long_one() '.repeat(10_000);
    expect(await context.rows(`SELECT LENGTH('${text}') AS n`)).toEqual([['220000']]);
    expect(await context.rows(`SELECT LENGTH('${text}') + long_one() AS n`)).toEqual([['220001']]);
    expect(await run(`SELECT long_one() IN (${'a,'.repeat(1_000_000)}a)`)).toMatchObject({ errno: 1041 });
  });

  test("a user's function wins over a built-in one of ours", async () => {
    await context.client.query(constant('percentile', 7));
    expect(await context.rows('SELECT percentile()')).toEqual([['7']]);
    await context.client.query('DROP FUNCTION percentile');
    expect(await context.rows('SELECT percentile(3, 0.5)')).toEqual([['3']]);
  });

  test('of concurrent CREATEs of one name, one wins', async () => {
    const clients = await Promise.all([1, 2, 3].map(() => context.connect()));
    const codes = await Promise.all(
      clients.map((client, i) =>
        client.query(constant('race', i)).then(
          () => 0,
          (error) => error.errno,
        ),
      ),
    );
    expect(codes.toSorted()).toEqual([0, 1125, 1125]);
    expect(await context.rows('SELECT race()')).toEqual([[`${codes.indexOf(0)}`]]);
  });

  test('routines are there after a restart, unless they are skipped', async () => {
    const options = lasting();
    await onHost(options, constant('lasting', 8));
    expect((await onHost(options, 'SELECT lasting()')).rows).toEqual([[8]]);
    await expect(onHost({ ...options, skipRoutines: true }, 'SELECT lasting()')).rejects.toMatchObject({ code: 1305 });
    await onHost({ ...options, skipRoutines: true }, 'DROP FUNCTION lasting');
    await expect(onHost(options, 'SELECT lasting()')).rejects.toMatchObject({ code: 1305 });
  });

  test('a row of format 1 opens, and one of a later format is reported', async () => {
    const options = lasting();
    await onHost(options, constant('makes_the_table', 1));
    const row = (name, format) =>
      `('${name}', ${format}, 'r${format}', '${name}', 'function', 'LUA', '\`x\` INT', 'BIGINT', 1, '', NULL, 'return x * 2')`;
    await onHost(options, `INSERT INTO rowhook.routines VALUES ${row('old', 1)}, ${row('future', 3)}`);
    const notices = [];
    const { rows } = await onHost({ ...options, onNotice: (notice) => notices.push(notice) }, 'SELECT old(4)');
    expect([rows, notices]).toEqual([[[8]], [expect.stringMatching(/future.*format 3/)]]);
    await onHost(options, 'DROP FUNCTION future');
  });
}

eachBackend('the catalog', suite, { pluginDir: folder });
