import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { readOptionFile } from '../../cli/defaults/read-option-file.js';
import { createProgram } from '../../cli/program.js';
import { rowhook } from '../support/cli.js';
import { hasMariadb, startMariadb } from '../support/mariadb.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();

function file(name, text) {
  writeFileSync(join(folder, name), text, { mode: 0o600 });
  return join(folder, name);
}

/** The flags that a command would run with, or its error message. */
function flagsOf(name, text, ...args) {
  const program = createProgram();
  const command = program.commands.find((command) => command.name() === name);
  command.action(() => {}).configureOutput({ outputError: () => {} });
  try {
    program.parse([name, '--defaults-file', file('flags.cnf', text), ...args], { from: 'user' });
    return command.opts();
  } catch (error) {
    return error.message;
  }
}

test.skipIf(!hasMariadb)('a file reads as it does for my_print_defaults', () => {
  const piece = fc.constantFrom(...'aé #;="\'\\\tbs', '\\"', '\\\\', '\\t');
  const values = fc.sample(fc.string({ unit: piece, maxLength: 7 }), { seed: 1, numRuns: 2000 });
  mkdirSync(join(folder, 'conf.d'));
  file('conf.d/b.cnf', '[client]\nb=2');
  file('conf.d/a.cnf', '[client]\na=1');
  file('conf.d/a.txt', '[client]\nunread');
  const lines = [
    ...['; comment', '[mysqld]', 'other', ' [Client] # comment', 'bare # comment', ' spaced  =  a b \r'],
    ...[`!include ${file('more.cnf', '[client]\nmore\n[other]')}`, 'after', `!includedir ${folder}/conf.d`],
    ...values.map((value) => `password=${value}`),
  ];
  const path = file('all.cnf', `${lines.join('\n')}\n`);
  const ours = readOptionFile(path)
    .filter(({ group }) => group === 'client')
    .map(({ name, value }) => (value === undefined ? `--${name}` : `--${name}=${value}`));
  const theirs = execFileSync('my_print_defaults', [`--defaults-file=${path}`, 'client'], { encoding: 'utf8' });
  expect(ours).toEqual(theirs.split('\n').slice(0, -1));
});

test('[rowhook] sets the flags that the command has, and flags and variables win', () => {
  const text = `[rowhook]
    port = 1\nmax_connections = 5\nmax-packet = 6\nrequire-tls\nskip-routines = off\nforce\nloose-unheard-of
    upstream = mysql://a:p@one\nupstream = mysql://a:p@two`;
  vi.stubEnv('ROWHOOK_MAX_PACKET', '7');
  expect(flagsOf('serve', text, '--port', '2')).toMatchObject({
    ...{ port: 2, maxConnections: 5, maxPacket: 7, requireTls: true, skipRoutines: false },
    upstream: ['mysql://a:p@one', 'mysql://a:p@two'],
  });
  vi.unstubAllEnvs();
  expect(flagsOf('query', text, '--upstream', 'mysql://b@three')).toMatchObject({
    force: true,
    upstream: ['mysql://b@three'],
  });
});

test('[client] is the login, unless flags name another or the embedded database', () => {
  const text = '[client]\nuser = a@b\npassword = secret\nhost = ::1\nport = 5\ndatabase = d/e\nssl-ca = ca.pem\npager';
  expect(flagsOf('query', text)).toMatchObject({
    ...{ upstream: ['mysql://a%40b@[::1]:5/d%2Fe'], upstreamPassword: 'secret' },
    ...{ upstreamCa: 'ca.pem', upstreamSslMode: 'VERIFY_CA' },
  });
  expect(flagsOf('query', text, '--upstream', 'mysql://db')).toMatchObject({
    upstream: ['mysql://a%40b@db'],
    upstreamPassword: 'secret',
  });
  expect(flagsOf('query', text, '--upstream', 'mysql://other@db').upstreamPassword).toBeUndefined();
  expect(flagsOf('query', text, '--load', 'a.csv').upstream).toBeUndefined();
  const plain = '[client]\nuser = a\nskip-ssl';
  expect(flagsOf('query', plain).upstreamSslMode).toBe('DISABLED');
  expect(flagsOf('query', plain, '--upstream-ca', 'ca.pem').upstreamSslMode).toBeUndefined();
});

test.each([
  ['password = hunter2', 'line 1: an option needs a group'],
  ['[rowhook]\nprot = hunter2', 'line 2: there is no flag --prot'],
  ['[rowhook]\npassword hunter2', 'line 2: there is no flag --password …'],
  ['[rowhook]\n\nport = hunter2', 'line 3: port is invalid. Give a whole number'],
  ['[rowhook]\nlog-file', 'line 2: log-file is invalid. It needs a value'],
  ['[client]\nport = hunter2', 'line 2: port is no port number'],
  ['[client]\nuser = a\nssl-mode = hunter2', 'line 3: upstream-ssl-mode is invalid'],
  [`!include ${folder}/flags.cnf`, 'more than 10 deep'],
  [`!include ${folder}/missing.cnf`, 'missing.cnf: no such file'],
])('%j is refused without being quoted', (text, message) => {
  expect(flagsOf('serve', text)).toContain(message);
  expect(flagsOf('serve', text)).not.toContain('hunter2');
});

describe.skipIf(!hasMariadb)('with a server', () => {
  let server, client;
  const who = (args, env) => rowhook(['query', '--format', 'csv', ...args, 'SELECT CURRENT_USER() AS u'], { env });

  beforeAll(async () => {
    server = await startMariadb();
    const direct = await server.connect();
    await direct.query("CREATE USER ann IDENTIFIED BY 'a#b %c'");
    await direct.end();
    client = `[client]\nuser = ann\npassword = "a#b %c"\nsocket = ${server.socket}\nport = ${server.port}\n`;
  });
  afterAll(() => server.stop());

  test('the file alone logs in', async () => {
    expect((await who(['--defaults-file', file('login.cnf', client)])).stdout).toMatch(/^ann@%/m);
  });

  test('~/.my.cnf gives only a missing password, and not if anybody may write to it', async () => {
    const path = file('.my.cnf', client);
    const home = { HOME: folder };
    const url = (user) => ['--upstream', `mysql://${user}@127.0.0.1:${server.port}`];
    const [bare, ann, root] = await Promise.all([who([], home), who(url('ann'), home), who(url('root'), home)]);
    expect([bare.status, bare.stdout.includes('ann'), ann.stdout.includes('ann'), root.status]).toEqual([
      0,
      false,
      true,
      0,
    ]);
    chmodSync(path, 0o666);
    expect((await who(url('ann'), home)).stderr).toMatch(/Anybody may write.*ERROR 1045/s);
  });
});
