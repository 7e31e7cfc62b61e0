import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import mysql from 'mysql2/promise';
import { expect, onTestFinished, test } from 'vitest';
import { startServe } from '../support/cli.js';
import { hasMariadb, startMariadb } from '../support/mariadb.js';
import { isInstalled } from '../support/programs.js';
import { scratchFolder } from '../support/scratch.js';

const SERVICE = join(import.meta.dirname, '../../examples/service');
const folder = scratchFolder();

test.skipIf(!isInstalled('systemd-analyze', 'systemd'))('systemd accepts the unit, and rates it as hardened', () => {
  const analyze = (...args) =>
    spawnSync('systemd-analyze', [...args, `${SERVICE}/rowhook.service`], { encoding: 'utf8' });
  // A misspelt key is only a warning.
  expect(analyze('verify')).toMatchObject({ status: 0, stderr: expect.not.stringContaining('rowhook') });
  expect(analyze('security', '--offline=true', '--threshold=25').status).toBe(0);
});

test.skipIf(!hasMariadb)(
  'under the example option file, slow routines are logged and SIGHUP reopens the log',
  async () => {
    const upstream = await startMariadb();
    onTestFinished(() => upstream.stop());
    const direct = await upstream.connect();
    await direct.query("GRANT SELECT ON *.* TO rowhook IDENTIFIED BY 'change me'");
    await direct.end();
    const log = join(folder, 'log');
    const serve = await startServe([
      ...['--defaults-file', `${SERVICE}/rowhook.cnf`, '--upstream', `mysql://127.0.0.1:${upstream.port}`],
      ...['--metrics-port', '0', '--log-file', log, '--slow-routine-time', '0'],
    ]);
    onTestFinished(() => serve.stop());
    const client = await mysql.createConnection({ host: '127.0.0.1', port: serve.port, user: 'root' });
    onTestFinished(() => client.end());
    const text = (path) => readFileSync(path, 'utf8');

    renameSync(log, `${log}.1`);
    mkdirSync(log);
    serve.child.kill('SIGHUP');
    await expect.poll(() => text(`${log}.1`), { timeout: 20_000 }).toContain('the old log file stays in use');
    renameSync(log, `${log}.folder`);
    serve.child.kill('SIGHUP');
    await expect.poll(() => existsSync(log), { timeout: 20_000 }).toBe(true);
    await client.query("SELECT 'hunter2' PROCEDURE ANALYSE()");
    await expect
      .poll(() => text(log), { timeout: 20_000 })
      .toMatch(/"routine":"analyse","seconds":[\d.]+,"rows":1,.*slow routine/i);
    expect(text(log)).not.toContain('hunter2');
  },
);
