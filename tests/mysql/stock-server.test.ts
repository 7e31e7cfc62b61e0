import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { createHost } from '../../host/index.js';
import { installedDrivers } from '../clients/drivers/index.js';
import { runClient } from '../host/server/run-program.js';
import { startServe } from '../support/cli.js';
import { startHost } from '../support/hosts.js';
import { textResult } from '../support/mariadb.js';
import { mysqlProgram } from '../support/mysql-server.js';
import { scratchFolder } from '../support/scratch.js';
import { hasUpstream, startUpstream } from '../support/upstream.js';

const DRIVERS = installedDrivers(scratchFolder()).filter(({ name }) => name.includes('text'));
const CIPHER = "SHOW STATUS LIKE 'Ssl_cipher'";

describe.skipIf(!hasUpstream)('MySQL as it is installed', () => {
  let upstream, direct;
  const asAnn = (program, port, ...flags) => runClient(program, port, '-uann', '-psesame', ...flags, '-Ne', CIPHER);
  const emptyCache = () => direct.query('FLUSH PRIVILEGES');

  beforeAll(async () => {
    upstream = await startUpstream();
    direct = await upstream.connect({ ssl: { rejectUnauthorized: false } });
    await direct.query("CREATE USER ann IDENTIFIED BY 'sesame'");
  });
  afterAll(async () => {
    await direct.end();
    await upstream.stop();
  });

  test('a new account logs in with no flags on either side, and each client is as secure as it chose', async () => {
    const serve = await startServe(['--upstream', upstream.url]);
    onTestFinished(() => serve.stop());
    for (const program of [mysqlProgram('mysql'), 'mariadb']) {
      await emptyCache();
      expect(await asAnn(program, serve.port)).toMatchObject({ code: 0, stdout: expect.stringMatching(/\tTLS_/) });
    }
    // It has the server's own RSA key, which is of use only if the upstream leg is plain too.
    await emptyCache();
    const plain = ['--ssl-mode=DISABLED', `--server-public-key-path=${upstream.folder}/data/public_key.pem`];
    expect(await asAnn(mysqlProgram('mysql'), serve.port, ...plain)).toMatchObject({ stdout: 'Ssl_cipher\t\n' });
  });

  test.each(DRIVERS)('$name logs in with its default settings wherever it does so directly', async (driver) => {
    const front = await startHost({ upstream: upstream.url });
    onTestFinished(() => front.stop());
    await direct.query('GRANT SELECT ON test.* TO ann');
    vi.stubEnv('DRIVER_USER', 'ann').stubEnv('DRIVER_PASSWORD', 'sesame');
    onTestFinished(() => void vi.unstubAllEnvs());
    async function userAt(port) {
      let client;
      try {
        client = await driver.connect(port);
        return (await client.run('SELECT CURRENT_USER()'))[0].rows[0][0];
      } catch {
        return 'refused';
      } finally {
        await client?.close();
      }
    }
    await emptyCache();
    const cold = await userAt(upstream.port);
    await emptyCache();
    expect(await userAt(front.port)).toBe(cold);
    // A login over TLS fills the server's cache.
    await asAnn(mysqlProgram('mysql'), upstream.port);
    expect(await userAt(front.port)).toBe('ann@%');
  });

  test('--skip-auto-tls offers no TLS', async () => {
    const front = await startHost({ upstream: upstream.url }, { skipAutoTls: true });
    onTestFinished(() => front.stop());
    expect((await asAnn(mysqlProgram('mysql'), front.port, '--ssl-mode=REQUIRED')).stderr).toContain('ERROR 2026');
  });

  test('its own certificate passes VERIFY_CA, and require_secure_transport needs no flag', async () => {
    await direct.query('SET GLOBAL require_secure_transport = ON');
    onTestFinished(() => direct.query('SET GLOBAL require_secure_transport = OFF'));
    const upstreamCa = `${upstream.folder}/data/ca.pem`;
    for (const options of [{}, { upstreamSslMode: 'VERIFY_CA', upstreamCa }]) {
      const host = await createHost({ upstream: upstream.url, ...options });
      onTestFinished(() => host.close());
      expect((await host.query(CIPHER)).rows[0][1]).toMatch(/^TLS_/);
    }
  });

  test('a SIGNAL with the number 65535 is an ordinary error, relayed or not', async () => {
    const front = await startHost({ upstream: upstream.url });
    onTestFinished(() => front.stop());
    await direct.query(`CREATE FUNCTION alarm(n INT) RETURNS INT BEGIN
      IF n > 1 THEN SIGNAL SQLSTATE '45000' SET MYSQL_ERRNO = 65535, MESSAGE_TEXT = 'alarm'; END IF; RETURN n; END`);
    const rows = 'SELECT alarm(n) FROM (SELECT 1 AS n UNION SELECT 2) AS t';
    for (const sql of ['DO alarm(2)', rows, `${rows} PROCEDURE ANALYSE()`]) {
      await expect(front.host.query(sql)).rejects.toMatchObject({ code: 65535, sqlState: '45000' });
      await expect(front.client.query(sql)).rejects.toMatchObject({ errno: 65535 });
      expect((await textResult(front.client, 'SELECT 7 PROCEDURE ANALYSE()')).rows[0][1]).toBe('7');
    }
  });
});
