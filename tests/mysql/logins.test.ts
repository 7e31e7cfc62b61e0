// biome-ignore-all lint/suspicious/noImplicitAnyLet: tests carry no type annotations
import { readFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { makeCertificate } from '../host/server/certificates.js';
import { startFront } from '../host/server/front.js';
import { runClient } from '../host/server/run-program.js';
import { textResult } from '../support/mariadb.js';
import { mysqlProgram } from '../support/mysql-server.js';
import { scratchFolder } from '../support/scratch.js';
import { hasUpstream, startUpstream } from '../support/upstream.js';

const folder = scratchFolder();
const PASSWORD = 'a password of more than twenty bytes';
const WHO = 'SELECT CURRENT_USER() PROCEDURE same()';

describe.skipIf(!hasUpstream)('logins to MySQL', () => {
  let upstream, direct, certificate;

  async function frontFor(hostOptions) {
    const listenOptions = { tlsCert: certificate.cert, tlsKey: certificate.key };
    const front = await startFront({ upstream: upstream.url, ...hostOptions }, listenOptions);
    onTestFinished(() => front.stop());
    return front;
  }

  beforeAll(async () => {
    certificate = makeCertificate(folder, 'server');
    upstream = await startUpstream([
      ...[`--ssl-cert=${certificate.cert}`, `--ssl-key=${certificate.key}`],
      ...['--plugin-load-add=auth_socket.so', '--loose-mysql-native-password=ON'],
    ]);
    direct = await upstream.connect({ multipleStatements: true });
    await direct.query(`
      CREATE USER sha2 IDENTIFIED WITH caching_sha2_password BY '${PASSWORD}',
        sha256 IDENTIFIED WITH sha256_password BY '${PASSWORD}';
      GRANT ALL ON *.* TO sha2, sha256`);
  });
  afterAll(async () => {
    await direct.end();
    await upstream.stop();
  });

  describe.each([
    [false, false],
    [false, true],
    [true, false],
    [true, true],
  ])('with TLS to the client %s, and to the upstream %s', (isClientSecure, isUpstreamSecure) => {
    const frontAs = (user) =>
      frontFor({
        upstream: upstream.url.replace('root', user),
        upstreamPassword: PASSWORD,
        ...(isUpstreamSecure ? { upstreamCa: certificate.cert } : { upstreamSslMode: 'DISABLED' }),
      });
    const driverTls = () =>
      isClientSecure ? { ssl: { ca: readFileSync(certificate.cert) } } : { allowPublicKeyRetrieval: true };
    const programs = () => [
      [
        mysqlProgram('mysql'),
        isClientSecure
          ? ['--ssl-mode=VERIFY_IDENTITY', `--ssl-ca=${certificate.cert}`]
          : ['--ssl-mode=DISABLED', '--get-server-public-key'],
      ],
      ['mariadb', isClientSecure ? [`--ssl-ca=${certificate.cert}`, '--ssl-verify-server-cert'] : ['--skip-ssl']],
    ];
    const emptyCache = () => direct.query('FLUSH PRIVILEGES');

    test.each(['sha2', 'sha256'])('%s logs in with a cold cache and a warm one', async (user) => {
      await emptyCache();
      const front = await frontAs(user);
      for (const [program, flags] of programs()) {
        const run = (password) => runClient(program, front.port, `-u${user}`, `-p${password}`, ...flags, '-Ne', WHO);
        await emptyCache();
        expect((await run('wrong')).stderr).toContain('ERROR 1045');
        for (const _ of ['cold', 'warm']) expect(await run(PASSWORD)).toMatchObject({ code: 0, stdout: `${user}@%\n` });
      }
    });

    test('a change of user needs the password, with a cold cache too', async () => {
      const client = await (await frontAs('sha2')).connect(driverTls());
      onTestFinished(() => client.destroy());
      await emptyCache();
      await client.changeUser({ user: 'sha2', password: PASSWORD });
      expect((await textResult(client, WHO)).rows).toEqual([['sha2@%']]);
      await expect(client.changeUser({ user: 'sha2', password: 'wrong' })).rejects.toMatchObject({ errno: 1045 });
    });
  });

  test('mysql_native_password is reached by a switch', async (context) => {
    const created = direct.query("CREATE USER old IDENTIFIED WITH mysql_native_password BY 'sesame'");
    // MySQL 9 has dropped the plugin.
    await created.catch((error) => (error.errno === 1524 ? context.skip() : Promise.reject(error)));
    const { port } = await frontFor();
    expect(await runClient(mysqlProgram('mysql'), port, '-uold', '-psesame', '-Ne', WHO)).toMatchObject({
      stdout: 'old@%\n',
    });
  });

  test("no client gets in as rowhook's own system user", async () => {
    const user = userInfo().username;
    await direct.query('DROP USER IF EXISTS ?@localhost; CREATE USER ?@localhost IDENTIFIED WITH auth_socket', [
      user,
      user,
    ]);
    const front = await frontFor({
      upstream: `mysql://sha2@localhost/test?socket=${upstream.socket}`,
      upstreamPassword: PASSWORD,
    });
    await expect(front.connect({ user, database: '' })).rejects.toThrow(/rowhook's own system user/);
  });
});
