import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter, join } from 'node:path';
import mysql from 'mysql2/promise';
import { expect, onTestFinished, test, vi } from 'vitest';
import { applyEnvironment } from '../../cli/flags.js';
import { createProgram } from '../../cli/program.js';
import { rowhook, startServe } from '../support/cli.js';
import { freePort } from '../support/free-port.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const fromRoot = (path) => readFileSync(join(import.meta.dirname, '../..', path), 'utf8');

test('--version, and --help with examples for each command', async () => {
  expect((await rowhook(['--version'])).stdout).toBe(`${JSON.parse(fromRoot('package.json')).version}\n`);
  for (const command of [[], ['serve'], ['query'], ['analyse'], ['test']]) {
    const help = await rowhook([...command, '--help']);
    expect(help).toMatchObject({ status: 0, stderr: '' });
    expect(help.stdout).toContain(`Examples:\n  ${['rowhook', ...command].join(' ')} `);
  }
});

test('the manual has every flag', () => {
  const manual = readdirSync(join(import.meta.dirname, '../../docs'))
    .map((page) => fromRoot(`docs/${page}`))
    .join('');
  const flags = createProgram().commands.flatMap(({ options }) => options.map(({ long }) => long));
  expect(flags.filter((flag) => !new RegExp(`${flag}(?![\\w-])`).test(manual))).toEqual([]);
});

test('variables fill in the flags that are not given', () => {
  vi.stubEnv('ROWHOOK_PORT', '1');
  vi.stubEnv('ROWHOOK_ROUTINE_TIMEOUT', '0.5');
  vi.stubEnv('ROWHOOK_LOAD', `a.csv${delimiter}b c.csv`);
  vi.stubEnv('ROWHOOK_ALLOW_SUSPICIOUS_UDFS', 'false');
  vi.stubEnv('ROWHOOK_SKIP_ROUTINES', '1');
  vi.stubEnv('ROWHOOK_HOST', '');
  const serve = createProgram().commands.find((command) => command.name() === 'serve');
  serve.parseOptions(['--port', '2']);
  applyEnvironment(serve);
  vi.unstubAllEnvs();
  expect(serve.opts()).toMatchObject({
    ...{ port: 2, routineTimeout: 0.5, load: ['a.csv', 'b c.csv'] },
    ...{ allowSuspiciousUdfs: false, skipRoutines: true, host: '127.0.0.1' },
  });
});

test('a mistake gets one line that says what to do, and never shows a password', async () => {
  const taken = createServer().listen(0, '127.0.0.1');
  await once(taken, 'listening');
  const nowhere = `mysql://ann:secret@127.0.0.1:${await freePort()}`;
  for (const [args, status, message, env] of [
    [['qurey'], 2, /unknown command 'qurey'. Did you mean query\? See 'rowhook --help'/],
    [['query', `--upstrem=${nowhere}`], 2, /unknown option '--upstrem'.*'rowhook query --help'/],
    [['serve', nowhere], 2, /too many arguments/],
    [['query', '--format', 'xml'], 2, /table, tsv, csv, json/],
    [['query', 'SELECT', '1'], 2, /in quotes/],
    [['query', 'SELECT 1'], 2, /ROWHOOK_ROUTINE_MEMORY='lots'.*whole number/, { ROWHOOK_ROUTINE_MEMORY: 'lots' }],
    [['query', '--load', 'missing.csv', 'SELECT 1'], 1, /missing.csv/],
    [['query', '--upstream', nowhere, 'SELECT 1'], 1, /Cannot reach the upstream at 127.0.0.1.*--upstream/],
    [['serve', '--port', String(taken.address().port)], 1, /--port/],
  ]) {
    const outcome = await rowhook(args, { env });
    expect(outcome).toMatchObject({ status, stdout: '', stderr: expect.stringMatching(/^ERROR.*\n$/) });
    expect(outcome.stderr).toMatch(message);
    expect(outcome.stderr).not.toContain('secret');
  }
  taken.close();
});

test('long queries on the embedded database do not stall other connections', async () => {
  const server = await startServe();
  onTestFinished(() => server.stop('SIGKILL'));
  const connect = () =>
    mysql.createConnection({ host: '127.0.0.1', port: server.port, user: 'root', database: 'test' });
  const [free, ...busy] = await Promise.all(Array.from({ length: 6 }, connect));
  const endless = 'SELECT COUNT(*) FROM seq_1_to_1000000000000 WHERE seq % 7 = 3';
  void Promise.allSettled(busy.map((client) => client.on('error', () => {}).query(endless)));
  const shown = async () => (await free.query('SHOW FULL PROCESSLIST'))[0].filter(({ Info }) => Info === endless);
  await expect.poll(shown, { timeout: 20_000 }).toHaveLength(5);
  expect((await free.query('SELECT COUNT(*) AS n FROM seq_1_to_9'))[0]).toEqual([{ n: 9 }]);
  free.destroy();
});

test('serve reports its port, outlives SIGHUP, and lets a transaction end after SIGTERM', async () => {
  writeFileSync(join(folder, 'people.csv'), 'name\nAnn\n');
  const data = join(folder, 'kept.duckdb');
  const env = { ROWHOOK_PASSWORD: 'secret' };
  const server = await startServe(['--data', data, '--load', 'people.csv'], { cwd: folder, env });
  onTestFinished(() => server.stop('SIGKILL'));
  const login = { host: '127.0.0.1', port: server.port, user: 'root', database: 'test' };
  await expect(mysql.createConnection(login)).rejects.toMatchObject({ errno: 1045 });
  const client = await mysql.createConnection({ ...login, password: 'secret' });
  client.on('error', () => {});
  server.child.kill('SIGHUP');
  await client.query('BEGIN');
  await client.query("INSERT INTO people VALUES ('Bo')");
  const exited = server.stop('SIGTERM');
  await expect
    .poll(() => mysql.createConnection(login).catch(({ code }) => code), { timeout: 20_000 })
    .toBe('ECONNREFUSED');
  await client.query('COMMIT');
  expect(await exited).toMatchObject({ status: 0, stdout: '' });
  expect(server.log()).not.toContain('secret');
  expect((await rowhook(['query', '--data', data, 'SELECT * FROM people ORDER BY name'])).stdout).toBe(
    'name\nAnn\nBo\n',
  );
});
