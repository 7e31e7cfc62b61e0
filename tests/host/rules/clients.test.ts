import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { installedDrivers } from '../../clients/drivers/index.js';
import { mysqlProgram } from '../../support/mysql-server.js';
import { scratchFolder } from '../../support/scratch.js';
import { onMysql } from '../../support/upstream.js';
import { runClient } from '../server/run-program.js';
import { emailOf, inShop, MARKER, pseudonym } from './shop.js';

const DRIVERS = installedDrivers(scratchFolder());

inShop('clients under rules', (context) => {
  test.each(DRIVERS)('$name', async (driver) => {
    vi.stubEnv('DRIVER_USER', 'analyst');
    onTestFinished(() => vi.unstubAllEnvs());
    for (const charset of driver.charsets.filter((name) => name !== 'gbk')) {
      const client = await driver.connect(context.port, charset);
      const [{ rows }] = await client.run('SELECT name, email FROM customers WHERE id >= ? AND name <> ? ORDER BY id', [
        2,
        'é',
      ]);
      await client.close();
      expect(rows).toEqual([
        ['BZ', pseudonym(emailOf(2))],
        ['ÉZ', null],
      ]);
    }
  });

  test("the manual's recipe masks for the command-line client", async () => {
    const manual = readFileSync(new URL('../../../docs/rules.md', import.meta.url), 'utf8');
    const recipe = /```sql-syntax\n(CREATE USER.*?)```/s.exec(manual)[1];
    await context.run(
      'DROP RULE hide_people',
      'DROP RULE hide_buyers',
      'DROP USER analyst@localhost',
      'CREATE DATABASE shop',
    );
    await context.run("DROP USER IF EXISTS ''@'localhost'");
    for (const table of ['customers', 'orders']) await context.run(`CREATE TABLE shop.${table} SELECT * FROM ${table}`);
    await (await context.connect({ multipleStatements: true })).query(recipe);
    const [client, dumper] = onMysql ? ['mysql', 'mysqldump'].map(mysqlProgram) : ['mariadb', 'mariadb-dump'];
    const login = [context.port, '-uanalyst', '-psecret-3'];
    const sql = 'status; SELECT name, SUM(total) FROM customers JOIN orders USING (email) GROUP BY name ORDER BY 1';
    expect(await runClient(client, ...login, 'shop', '-e', sql)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('AZ\t30\nBZ\t5\n'),
    });
    const dump = await runClient(dumper, ...login, '--single-transaction', '--no-tablespaces', 'shop');
    expect(dump).toMatchObject({ code: 0, stdout: expect.stringContaining(pseudonym(emailOf(1))) });
    expect(dump.stdout).not.toContain(MARKER);
  });
});
