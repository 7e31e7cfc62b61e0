// biome-ignore-all lint/suspicious/noImplicitAnyLet: tests carry no type annotations
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer, Server } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import mysql from 'mysql2/promise';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { openUpstream } from '../../../backends/upstream/index.js';
import { upstreamAddresses } from '../../../backends/upstream/upstream-address.js';
import { readAll } from '../../../core/result.js';
import { freePort } from '../../support/free-port.js';
import { hasMariadb, startMariadb, textResult } from '../../support/mariadb.js';
import { scratchFolder } from '../../support/scratch.js';
import { makeCertificate } from './certificates.js';
import { startFront } from './front.js';
import { PASSWORD, PUBLIC_KEY, startMysql8Peer } from './mysql8-peer.js';
import { runClient } from './run-program.js';

const folder = scratchFolder();
const value = async (connection, sql) => (await textResult(connection, sql)).rows[0].at(-1);

describe.skipIf(!hasMariadb)('logins', () => {
  let mariadb, direct, certificate, tlsOptions, ssl;

  async function frontFor(hostOptions, listenOptions) {
    const front = await startFront({ upstream: mariadb.url, ...hostOptions }, listenOptions);
    onTestFinished(() => front.stop());
    return front;
  }

  async function askOnce(connecting, sql) {
    const connection = await connecting;
    return value(connection, sql).finally(() => connection.end());
  }

  beforeAll(async () => {
    certificate = makeCertificate(folder, 'server');
    tlsOptions = { tlsCert: certificate.cert, tlsKey: certificate.key };
    ssl = { ca: readFileSync(certificate.cert) };
    mariadb = await startMariadb([
      ...[`--ssl-cert=${certificate.cert}`, `--ssl-key=${certificate.key}`],
      ...['--proxy-protocol-networks=127.0.0.1', '--plugin-load-add=auth_ed25519', '--skip-name-resolve'],
    ]);
    direct = await mariadb.connect({ multipleStatements: true });
    await direct.query(`
      CREATE USER ann IDENTIFIED BY 'sesame', ed IDENTIFIED VIA ed25519 USING PASSWORD('sesame');
      GRANT SELECT ON test.* TO ann, ed`);
  });
  afterAll(async () => {
    await direct.end();
    await mariadb.stop();
  });

  describe.each([
    [false, false],
    [false, true],
    [true, false],
    [true, true],
  ])('with TLS to the client %s, and to the upstream %s', (isClientSecure, isUpstreamSecure) => {
    const upstreamTls = () => (isUpstreamSecure ? { upstreamCa: certificate.cert } : { upstreamSslMode: 'DISABLED' });
    const clientTls = () => (isClientSecure ? { ssl } : { allowPublicKeyRetrieval: true });
    const clientFlags = () =>
      isClientSecure ? [`--ssl-ca=${certificate.cert}`, '--ssl-verify-server-cert'] : ['--skip-ssl'];

    test('MariaDB checks the password', async () => {
      const front = await frontFor(upstreamTls(), tlsOptions);
      const cipher = await askOnce(
        front.connect({ user: 'ann', password: 'sesame', ...clientTls() }),
        "SHOW STATUS LIKE 'Ssl_cipher'",
      );
      expect(cipher !== '').toBe(isUpstreamSecure);
      await expect(front.connect({ user: 'ann', password: 'x', ...clientTls() })).rejects.toMatchObject({
        errno: 1045,
      });
      const switched = await runClient(
        'mariadb',
        front.port,
        '-ued',
        '-psesame',
        ...clientFlags(),
        '-Ne',
        'SELECT CURRENT_USER()',
      );
      expect(switched).toMatchObject({ code: 0, stdout: 'ed@%\n' });
    });

    test.each(['caching_sha2_password', 'mysql_native_password'])(
      'MySQL 8 that greets with %s checks it',
      async (plugin) => {
        const peer = await startMysql8Peer(mariadb.port, certificate, plugin);
        onTestFinished(() => peer.stop());
        const upstream = `mysql://sha2@127.0.0.1:${peer.port}/test`;
        const front = await frontFor({ upstream, upstreamPassword: PASSWORD, ...upstreamTls() }, tlsOptions);
        for (const [user, isCached] of [
          ['sha2', false],
          ['sha2', true],
          ['sha256', false],
        ]) {
          peer.isCached = isCached;
          // Going straight to the peer shows that real clients take it for a server.
          for (const port of [peer.port, front.port]) {
            const sql = "SELECT 'in'";
            const options = {
              host: '127.0.0.1',
              port,
              user,
              flags: port === peer.port ? ['-CLIENT_QUERY_ATTRIBUTES'] : [],
              ...clientTls(),
            };
            expect(await askOnce(mysql.createConnection({ ...options, password: PASSWORD }), sql)).toBe('in');
            const printed = await runClient(
              'mariadb',
              port,
              `-u${user}`,
              `-p${PASSWORD}`,
              ...clientFlags(),
              '-Ne',
              sql,
            );
            expect(printed).toMatchObject({ code: 0, stdout: 'in\n' });
            await expect(mysql.createConnection({ ...options, password: 'wrong' })).rejects.toMatchObject({
              errno: 1045,
            });
          }
          expect(peer.logins.at(-1)).toMatchObject({ isFast: isCached, isSecure: isUpstreamSecure });
        }
      },
    );
  });

  test('capabilities that change the packets are offered to no client', async () => {
    const peer = await startMysql8Peer(mariadb.port, certificate);
    onTestFinished(() => peer.stop());
    const upstreamPublicKey = join(folder, 'public.pem');
    writeFileSync(upstreamPublicKey, PUBLIC_KEY);
    const front = await frontFor({
      upstream: `mysql://sha256@127.0.0.1:${peer.port}`,
      upstreamPassword: PASSWORD,
      upstreamPublicKey,
    });
    const client = await front.connect({
      user: 'sha2',
      password: PASSWORD,
      compress: true,
      allowPublicKeyRetrieval: true,
    });
    await client.query("SET sql_mode = 'ANSI_QUOTES'");
    expect(await value(client, 'SELECT "a\\" FROM (SELECT 5 AS `a\\`) t PROCEDURE same()')).toBe('5');
    const { flags } = peer.logins.findLast((login) => login.flags & (1 << 20));
    expect([flags & (1 << 5), flags >>> 25]).toEqual([0, 0]);
    await client.end();
  });

  test("the upstream's certificate must be trusted, and made out to its name", async () => {
    await expect(openUpstream({ upstream: mariadb.url, upstreamTls: true })).rejects.toThrow(/No TLS.*self.signed/);
    const misnamed = makeCertificate(folder, 'misnamed', 'DNS:db.example');
    const peer = await startMysql8Peer(mariadb.port, misnamed);
    onTestFinished(() => peer.stop());
    const upstream = `mysql://sha2@127.0.0.1:${peer.port}`;
    await expect(openUpstream({ upstream, upstreamCa: misnamed.cert })).rejects.toThrow(/No TLS.*altnames/);
  });

  test('a Unix socket works on both legs, and counts as secure', async () => {
    const socket = join(folder, 'front.sock');
    const front = await frontFor(
      { upstream: `mysql://root@localhost/test?socket=${mariadb.socket}` },
      { socket, ...tlsOptions, requireTls: true },
    );
    expect(await askOnce(front.connect({ socketPath: socket }), 'SELECT USER() PROCEDURE same()')).toBe(
      'root@localhost',
    );
    await expect(front.connect()).rejects.toThrow(/requires TLS/);
  });

  test("no client gets in as rowhook's own system user", async () => {
    const user = userInfo().username;
    await direct.query('CREATE USER keeper@localhost; GRANT ALL ON *.* TO keeper@localhost');
    await direct.query('CREATE OR REPLACE USER ?@localhost IDENTIFIED VIA unix_socket', [user]);
    const front = await frontFor({ upstream: `mysql://keeper@localhost/test?socket=${mariadb.socket}` });
    await expect(front.connect({ user, database: '' })).rejects.toThrow(/rowhook's own system user/);
    const client = await front.connect({ user: 'ann', password: 'sesame' });
    await expect(client.changeUser({ user, password: '', database: '' })).rejects.toThrow(/rowhook's own system user/);
    client.destroy();
  });

  describe('a client of another machine', () => {
    /** Makes the sockets that were accepted on the port report another peer. */
    function disguiseClientsOf(port) {
      const { emit } = Server.prototype;
      const spy = vi.spyOn(Server.prototype, 'emit').mockImplementation(function (event, ...args) {
        if (event === 'connection' && args[0].localPort === port)
          Object.defineProperty(args[0], 'remoteAddress', { value: '192.0.2.7' });
        return emit.call(this, event, ...args);
      });
      onTestFinished(() => spy.mockRestore());
    }

    test('is refused when the upstream would take it for a local one', async () => {
      const front = await frontFor();
      disguiseClientsOf(front.port);
      await expect(front.connect()).rejects.toMatchObject({
        errno: 1130,
        message: expect.stringContaining('--proxy-protocol'),
      });
    });

    test('is let in on request', async () => {
      const front = await frontFor({}, { allowRemoteClients: true });
      disguiseClientsOf(front.port);
      expect(await askOnce(front.connect(), 'SELECT USER()')).toBe('root@127.0.0.1');
    });

    test('shows under its own address with the PROXY protocol', async () => {
      const front = await frontFor({ proxyProtocol: true });
      disguiseClientsOf(front.port);
      expect((await runClient('mariadb', front.port, '-uroot', '-e', 'DO 1')).stderr).toContain(
        "denied for user 'root'@'192.0.2.7'",
      );
      expect(await askOnce(front.connect({ user: 'ann', password: 'sesame' }), 'SELECT USER()')).toBe('ann@192.0.2.7');
    });
  });

  test('a port check does not count against rowhook as a failed connection', async () => {
    const front = await frontFor();
    const status = async (name) => Number(await value(direct, `SHOW GLOBAL STATUS LIKE '${name}'`));
    const [aborted, threads] = [await status('Aborted_connects'), await status('Threads_connected')];
    const socket = connect(front.port, '127.0.0.1');
    await once(socket, 'data');
    socket.destroy();
    await expect.poll(() => status('Threads_connected'), { timeout: 20_000 }).toBeLessThanOrEqual(threads);
    expect(await status('Aborted_connects')).toBe(aborted);
  });

  test('of several addresses, the first that answers is used', async () => {
    const silent = createServer((socket) => socket.resume());
    await once(silent.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => silent.close());
    const dead = [await freePort(), silent.address().port].map((port) => `mysql://root:hunter2@127.0.0.1:${port}`);
    const backend = await openUpstream({ upstream: [...dead, mariadb.url], connectTimeout: 1.5 });
    expect(await readAll(await (await backend.connect()).query('SELECT @@port'))).toEqual([[mariadb.port]]);
    await backend.close();
    const { message } = await openUpstream({ upstream: dead, connectTimeout: 0.2 }).catch((error) => error);
    expect(message).toMatch(/^Cannot reach .*; Cannot reach .*no answer in 0.2 s. Check --upstream/);
    expect(message).not.toContain('hunter2');
  });
});

test.each([
  'db:3306',
  'mysql://u:hunter2#@db',
  'mysql://u:hunter2%@db',
  'mysql://u:hunter2@db?ssl=1',
  'postgres://u:hunter2@db',
])('the address %s is refused without being quoted', (upstream) => {
  expect(() => upstreamAddresses({ upstream })).toThrow(/^(?!.*hunter2).*upstream address/);
});
