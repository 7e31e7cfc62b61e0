import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { outcomeOf, rowhook, spawnRowhook } from '../support/cli.js';
import { hasMariadb, startMariadb } from '../support/mariadb.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const DIGITS = `(${Array.from({ length: 10 }, (_, n) => `SELECT ${n} AS n`).join(' UNION ALL ')})`;
const ENDLESS = `SELECT a.n FROM ${[...'abcdefghijk'].map((alias) => `${DIGITS} ${alias}`).join(', ')}`;

test('a script may have a byte-order mark, CRLF, DELIMITER, $$ bodies and source', async () => {
  writeFileSync(join(folder, 'more.sql'), "SELECT size('abc') AS n\\G");
  const script = [
    '\ufeff-- set-up',
    'CREATE FUNCTION size(s TEXT) RETURNS INT LANGUAGE LUA AS $$',
    '  local n = #s; return n',
    '$$;',
    'DELIMITER //',
    "SELECT size('a;b;') AS n//",
    'DELIMITER ;',
    'source more.sql',
    'use test',
    'SELECT 1 AS last;',
    'quit',
    'SELECT 2 AS never',
  ].join('\r\n');
  const stdout = expect.stringMatching(/^n\n4\n\*+ 1\. row \*+\nn: 3\nlast\n1\n$/);
  for (const input of [script, Buffer.from(script, 'utf16le')]) {
    expect(await rowhook(['query'], { input, cwd: folder })).toMatchObject({ status: 0, stdout, stderr: '' });
  }
});

test('an error names its line and ends the script, unless --force', async () => {
  const input = '-- no flag\nSELECT 1 AS a;\nSELECT * FROM nope;\nSELECT 2 AS b;';
  const stderr = expect.stringMatching(/^ERROR 1146 \(42S02\) at line 3: .*nope.*\n$/);
  expect(await rowhook(['query'], { input })).toMatchObject({ status: 1, stdout: 'a\n1\n', stderr });
  expect(await rowhook(['query', '--force', input])).toMatchObject({ status: 1, stdout: 'a\n1\nb\n2\n', stderr });
});

test('warnings and printed text go to standard error, made harmless, also before an error', async () => {
  const { stdout, stderr, status } = await rowhook([
    'query',
    `CREATE PROCEDURE chatty(fails INT) LANGUAGE LUA AS $$
       function init(ctx) print('hello', ctx.args[1]) ctx.warn(string.char(27)) assert(ctx.args[1] == 0) end $$;
     SELECT 1 AS n PROCEDURE chatty(0); SELECT 2 AS n PROCEDURE chatty(1)`,
  ]);
  expect([status, stdout]).toEqual([1, 'n\n1\n']);
  expect(stderr).toMatch(/^Note \d+: .*hello\s0\nWarning \d+: .*\\x1b\nNote \d+: .*hello\s1\n.*ERROR 1644/s);
});

test('a closed pipe ends an endless result quietly, and the status tells if statements were left', async () => {
  for (const [sql, status] of [
    [ENDLESS, 0],
    [`${ENDLESS}; SELECT 1`, 141],
  ]) {
    const child = spawnRowhook(['query', sql]);
    onTestFinished(() => child.kill('SIGKILL'));
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await outcomeOf(child)).toMatchObject({ status, stderr: '' });
  }
});

test('Ctrl-C ends a running routine', async () => {
  const spin = 'CREATE FUNCTION spin() RETURNS INT LANGUAGE LUA AS $$ while true do end $$; SELECT 1; SELECT spin()';
  const child = spawnRowhook(['query', spin]);
  const outcome = outcomeOf(child);
  await once(child.stdout, 'data');
  child.kill('SIGINT');
  expect(await outcome).toMatchObject({ status: 130, stderr: '' });
});

test('statements run as they arrive', async () => {
  const child = spawnRowhook(['query']);
  const outcome = outcomeOf(child);
  child.stdin.write('SELECT 1 AS first;\n');
  await once(child.stdout, 'data');
  child.stdin.write('SELECT * FROM nope;\n');
  expect(await outcome).toMatchObject({ status: 1, stdout: 'first\n1\n' });
});

test.skipIf(!hasMariadb)('every result of a CALL is printed', async () => {
  const upstream = await startMariadb();
  onTestFinished(() => upstream.stop());
  const script =
    'DELIMITER //\nCREATE PROCEDURE two() BEGIN SELECT 1 AS a; SELECT 2 AS b; END//\nCALL two()//\nSELECT 3 AS c';
  const outcome = await rowhook(['query', '--upstream', upstream.url, script]);
  expect(outcome).toMatchObject({ stdout: 'a\n1\nb\n2\nc\n3\n', stderr: '' });
});
