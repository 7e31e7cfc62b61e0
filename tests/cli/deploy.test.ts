import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { rowhook } from '../support/cli.js';
import { eachBackend } from '../support/hosts.js';
import { scratchFolder, writeFiles } from '../support/scratch.js';

const scratch = scratchFolder();
const project = (files) => writeFiles(mkdtempSync(join(scratch, 'project-')), files);
const constant = (name, value) => `CREATE FUNCTION ${name}() RETURNS INT LANGUAGE LUA AS 'return ${value}';\n`;
const actionsOf = ({ objects }) => objects.map(({ action, name }) => `${action} ${name}`);

const SHOP = {
  'a/tax.sql': `CREATE FUNCTION gross(x INT) RETURNS INT LANGUAGE JS AS FILE '../src/gross.ts';
    CREATE FUNCTION net(x INT) RETURNS INT LANGUAGE LUA AS $$ return x - require('rate'); $$;`,
  'a/rate.lua': 'return 3',
  'b.sql': `CREATE FUNCTION seven() RETURNS INT LANGUAGE JS USING (numbers) AS 'return numbers.seven';
    CREATE LIBRARY numbers LANGUAGE JS AS $$ export const seven = 7; // it's a \\ ; $$;`,
  'src/gross.ts': "import { rate } from 'rates'; export default (x: number): number => x + rate;",
  'node_modules/rates/package.json': { name: 'rates', main: 'main.js' },
  'node_modules/rates/main.js': 'exports.rate = 20;',
  'node_modules/rates/schema.sql': 'DROP TABLE everything;',
};

eachBackend('deploy', (context) => {
  test('bundles what routines import, changes only what differs, and is exported whole', async () => {
    const { host } = context;
    const folder = project(SHOP);
    expect(actionsOf(await host.deploy(folder))).toEqual(
      ['gross', 'net', 'seven', 'numbers'].map((name) => `create ${name}`),
    );
    expect((await host.deploy(project(SHOP))).hasChanges).toBe(false);
    writeFiles(folder, { 'node_modules/rates/main.js': 'exports.rate = 21;' });
    expect(actionsOf(await host.deploy(folder))).toEqual(['replace gross', 'keep net', 'keep seven', 'keep numbers']);
    rmSync(folder, { recursive: true });
    expect(await context.rows('SELECT gross(100), net(100), seven()')).toEqual([['121', '97', '7']]);

    await context.client.query(constant('by_hand', 1));
    const exported = await host.export();
    expect((await host.deploy(project({ 'all.sql': exported }))).hasChanges).toBe(false);
    for (const name of ['gross', 'net', 'seven', 'by_hand']) await context.client.query(`DROP FUNCTION ${name}`);
    await (await context.connect({ multipleStatements: true })).query(exported);
    expect(await host.export()).toBe(exported);
    expect(await context.rows('SELECT gross(100), net(100), seven()')).toEqual([['121', '97', '7']]);

    const without = project({ 'x.sql': "CREATE LIBRARY numbers LANGUAGE JS AS 'export const'" });
    await expect(host.deploy(without)).rejects.toThrow(/^x\.sql:1: /);
  });

  test.each([
    [{ 'b.sql': `\n${constant('broken', '(')}` }, /^b\.sql:2: .*broken/],
    [{ 'b.sql': constant('FIRST', 2) }, /^b\.sql:1: 'FIRST' is also created at a\.sql:1/],
    [{ 'b.sql': 'DROP TABLE t' }, /^b\.sql:1: .*only CREATE/],
    [{ 'b.sql': constant('nowhere.f', 2) }, /^b\.sql:1: Unknown database/],
    [{ 'b.sql': "CREATE PROCEDURE p LANGUAGE JS AS FILE 'gone.js'" }, /^b\.sql:1: There is no file 'gone\.js'/],
    [{ 'b.sql': `CREATE PROCEDURE p LANGUAGE JS AS "import 'gone'"` }, /^b\.sql:1: .*gone/],
    [{ 'b.sql': "CREATE PROCEDURE p LANGUAGE JS USING (gone) AS ''" }, /^b\.sql:1: LIBRARY gone does not exist/],
  ])('changes nothing after the fault in %j', async (files, message) => {
    const before = await context.host.export();
    await expect(context.host.deploy(project({ 'a.sql': constant('first', 1), ...files }))).rejects.toThrow(message);
    expect(await context.host.export()).toBe(before);
  });

  test('prunes only where the folder has something, and no library that is still used', async () => {
    const { host, client } = context;
    for (const sql of [
      ...['CREATE DATABASE live', 'CREATE DATABASE staging'],
      ...['live.old', 'staging.old', 'old'].map((name) => constant(name, 1)),
    ]) {
      await client.query(sql);
    }
    const folder = project({ 'a.sql': constant('staging.fresh', 2) });
    expect(actionsOf(await host.deploy(folder))).toEqual(['create staging.fresh', 'leave staging.old']);
    expect(actionsOf(await host.deploy(folder, { prune: true }))).toEqual(['keep staging.fresh', 'drop staging.old']);
    expect((await host.export()).match(/\S*`old`/g)).toEqual(['`live`.`old`', '`old`']);
    await client.query("CREATE LIBRARY staging.shared LANGUAGE LUA AS 'return {}'");
    await client.query("CREATE PROCEDURE live.user LANGUAGE LUA USING (staging.shared) AS ''");
    await expect(host.deploy(folder, { prune: true })).rejects.toThrow(/would break 'live\.user'/);
  });

  test.runIf(context.backend === 'upstream')('a write that fails undoes those before it', async () => {
    await context.client.query("ALTER TABLE rowhook.routines ADD CONSTRAINT no_z CHECK (name <> 'z')");
    const before = await context.host.export();
    await expect(context.host.deploy(project({ 'a.sql': constant('a', 1) + constant('z', 1) }))).rejects.toThrow(
      /no_z/,
    );
    expect(await context.host.export()).toBe(before);
  });
});

test('the command prints its steps, and --check exits with 1 on drift', async () => {
  const folder = project({ 'a.sql': constant('one', 1) });
  const data = ['--data', join(scratch, 'catalog.db')];
  const plan = 'create  FUNCTION one\n1 to create, 0 to replace, 0 to drop. Nothing was changed.\n';
  expect(await rowhook(['deploy', folder, '--dry-run', ...data])).toMatchObject({ status: 0, stdout: plan });
  expect(await rowhook(['deploy', folder, '--check', ...data])).toMatchObject({ status: 1, stdout: plan });
  expect((await rowhook(['deploy', folder, ...data])).stdout).toContain('1 created');
  expect(await rowhook(['deploy', folder, '--check', ...data])).toMatchObject({ status: 0, stderr: '' });
  expect((await rowhook(['export', ...data])).stdout).toBe(
    "CREATE OR REPLACE FUNCTION `one`() RETURNS INT LANGUAGE LUA AS 'return 1';\n",
  );
});

test("the example project's test passes", async () => {
  const outcome = await rowhook(['test'], { cwd: join(import.meta.dirname, '../../examples/project') });
  expect(outcome).toMatchObject({ status: 0, stdout: expect.stringContaining('1 passed') });
});
