import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { upstreamAddresses } from '../../../backends/upstream/upstream-address.js';
import { UpstreamLink } from '../../../backends/upstream/upstream-link.js';
import { createHost } from '../../../host/index.js';
import { CAPABILITY } from '../../../protocol/constants.js';
import { startHost } from '../../support/hosts.js';
import { textResult } from '../../support/mariadb.js';
import { scratchFolder } from '../../support/scratch.js';
import { hasUpstream, onMysql, startUpstream } from '../../support/upstream.js';
import { makeCertificate } from './certificates.js';

const folder = scratchFolder();
const CIPHER = "SHOW STATUS LIKE 'Ssl_cipher'";
const ssl = { rejectUnauthorized: false };

describe.skipIf(!hasUpstream)('handshakes with the upstream', () => {
  let upstream, direct, server, own;
  const lastCell = async (connection, sql) => (await textResult(connection, sql)).rows[0].at(-1);

  async function frontFor(options, listenOptions) {
    const front = await startHost({ upstream: upstream.url, ...options }, listenOptions);
    onTestFinished(() => front.stop());
    return front;
  }

  beforeAll(async () => {
    server = makeCertificate(folder, 'server', 'DNS:db.example');
    own = makeCertificate(folder, 'own');
    upstream = await startUpstream([
      ...[`--ssl-cert=${server.cert}`, `--ssl-key=${server.key}`, `--ssl-ca=${own.cert}`],
      ...(onMysql ? [] : ['--plugin-load-add=auth_ed25519', '--proxy-protocol-networks=127.0.0.1']),
    ]);
    direct = await upstream.connect({ multipleStatements: true });
    const other = onMysql ? "WITH sha256_password BY 'x'" : "VIA ed25519 USING PASSWORD('x')";
    await direct.query(`CREATE USER ann IDENTIFIED BY 'x', other IDENTIFIED ${other};
      CREATE USER certified REQUIRE X509; GRANT ALL ON *.* TO certified`);
  });
  afterAll(async () => {
    await direct.end();
    await upstream.stop();
  });

  test.each([
    [undefined, [true, true, false]],
    ['DISABLED', [false, false, false]],
    ['PREFERRED', [true, true, true]],
    ['REQUIRED', [true, true, true]],
    ['VERIFY_CA', [true, true, true]],
  ])('in mode %s, our account and clients with and without TLS are encrypted: %j', async (mode, expected) => {
    const front = await frontFor({ upstreamSslMode: mode, upstreamCa: mode && server.cert });
    const ciphers = [
      (await front.host.query(CIPHER)).rows[0][1],
      await lastCell(await front.connect({ ssl }), CIPHER),
      await lastCell(front.client, CIPHER),
    ];
    expect(ciphers.map(Boolean)).toEqual(expected);
  });

  test('the verifying modes refuse another authority or another name', async () => {
    const open = (upstreamSslMode, more) => createHost({ upstream: upstream.url, upstreamSslMode, ...more });
    await expect(open('VERIFY_CA', { upstreamCa: own.cert })).rejects.toThrow(/No TLS.*self.signed/);
    await expect(open('VERIFY_IDENTITY', { upstreamCa: server.cert })).rejects.toThrow(/No TLS.*altnames/);
    await expect(open('VERIFY_CA')).rejects.toThrow('needs --upstream-ca');
    await expect(open('REQUIRED', { upstreamTls: true })).rejects.toThrow('contradicts');
    await expect(open('required')).rejects.toThrow('must be one of');
  });

  test("only rowhook's own account presents the client certificate", async () => {
    const url = upstream.url.replace('root', 'certified');
    await expect(createHost({ upstream: url })).rejects.toMatchObject({ code: 1045 });
    const front = await frontFor({ upstream: url, upstreamCert: own.cert, upstreamKey: own.key });
    expect((await front.host.query('SELECT CURRENT_USER()')).rows).toEqual([['certified@%']]);
    const itsOwn = { ...ssl, cert: readFileSync(own.cert), key: readFileSync(own.key) };
    for (const options of [ssl, itsOwn]) {
      await expect(front.connect({ user: 'certified', ssl: options })).rejects.toMatchObject({ errno: 1045 });
    }
  });

  test('a server whose TLS is too old is used without, unless a mode is given', async () => {
    const PROTOCOL_VERSION_ALERT = Buffer.of(21, 3, 1, 0, 2, 2, 70);
    const old = createServer((client) => {
      const real = connect(upstream.port, '127.0.0.1').on('error', () => {});
      real.pipe(client.on('error', () => {}).on('close', () => real.destroy()));
      client.once('data', (login) => {
        if (login.readUInt32LE(4) & CAPABILITY.tls) client.resume().write(PROTOCOL_VERSION_ALERT);
        else client.pipe(real).write(login);
      });
    });
    await once(old.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void old.close());
    const url = `mysql://root@127.0.0.1:${old.address().port}/test`;
    const front = await frontFor({ upstream: url });
    expect((await front.host.query(CIPHER)).rows[0][1]).toBe('');
    await expect(front.connect({ ssl })).rejects.toThrow('does not support secure');
    await expect(createHost({ upstream: url, upstreamSslMode: 'REQUIRED' })).rejects.toThrow('No TLS');
  });

  // The host cache leaves 127.0.0.1 out, so this reads the server's counters: what is aborted and no wrong password
  // is what max_connect_errors counts.
  test.each(onMysql ? [false] : [false, true])(
    'no client breaks one off (PROXY protocol: %s)',
    async (proxyProtocol) => {
      await direct.query('SET GLOBAL connect_timeout = 4');
      const front = await frontFor({ proxyProtocol });
      const status = async (name) => Number(await lastCell(direct, `SHOW GLOBAL STATUS LIKE '${name}'`));
      const DENIALS = `SELECT SUM(SUM_ERROR_RAISED) FROM performance_schema.events_errors_summary_global_by_error
      WHERE ERROR_NUMBER = 1045`;
      const denials = async () => (onMysql ? Number(await lastCell(direct, DENIALS)) : status('Access_denied_errors'));
      const counts = async () => [await status('Aborted_connects'), await denials()];
      const [address] = upstreamAddresses({ upstream: `mysql://root@127.0.0.1:${front.port}` });
      const greeted = () => UpstreamLink.open({ ...address, connectSeconds: 60 });
      async function challenged(user, plugin) {
        const link = await greeted();
        const flags = CAPABILITY.mysql | CAPABILITY.protocol41 | CAPABILITY.secureConnection | CAPABILITY.pluginAuth;
        const login = { capabilities: { flags, mariadb: 0 }, collationId: 45, maxPacket: 1 << 20, plugin };
        const none = Buffer.alloc(0);
        link.sendLogin({
          ...login,
          user: Buffer.from(user),
          authData: Buffer.alloc(32, 1),
          database: none,
          attributes: none,
        });
        expect([0x01, 0xfe]).toContain((await link.stream.read())[0]);
        return link;
      }
      const stages = [
        greeted,
        () => challenged('ann', 'another_plugin'),
        () => challenged('ann', 'caching_sha2_password'),
        () => challenged('other', 'another_plugin'),
      ];

      const [aborted, denied] = await counts();
      const silent = await Promise.all(stages.map((reach) => reach()));
      for (const reach of stages) (await reach()).stream.destroy();
      (await greeted()).stream.send(Buffer.from('GET / HTTP/1.1\r\n\r\n'));
      await Promise.all(silent.map(({ stream }) => stream.ended));
      const WAITING = "SELECT COUNT(*) FROM information_schema.PROCESSLIST WHERE COMMAND = 'Connect'";
      await expect.poll(() => lastCell(direct, WAITING), { timeout: 30_000 }).toBe('0');
      await expect.poll(counts, { timeout: 10_000 }).toEqual([aborted + 6, denied + 6]);
    },
  );
});

test('--require-tls without a certificate generates one, also for the embedded database', async () => {
  const host = await createHost();
  onTestFinished(() => host.close());
  const { port } = await host.listen({ port: 0, requireTls: true });
  const { createConnection } = await import('mysql2/promise');
  const login = { host: '127.0.0.1', port, user: 'root' };
  await expect(createConnection(login)).rejects.toThrow('requires TLS');
  await (await createConnection({ ...login, ssl })).end();
});
