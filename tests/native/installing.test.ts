import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { eachBackend, startHost } from '../support/hosts.js';
import { scratchFolder } from '../support/scratch.js';
import { compileUdf, hasCompiler } from '../support/udf.js';
import { createStatements, sourceOf } from './libraries.js';

const create = (declaration, soname = 'probe.so') => createStatements(soname, [declaration])[0];

describe.skipIf(!hasCompiler)('installing C UDFs', () => {
  const folder = scratchFolder();
  const pluginDir = join(folder, 'plugins');
  const build = (version) => compileUdf(sourceOf('versioned'), pluginDir, { flags: [`-DVERSION=${version}`] });

  beforeAll(() => {
    mkdirSync(pluginDir);
    compileUdf(sourceOf('probe'), pluginDir);
    compileUdf(sourceOf('versioned'), pluginDir, { soname: 'imports.so', flags: ['-DIMPORTS'] });
    compileUdf(sourceOf('versioned'), folder, { soname: 'outside.so', flags: ['-DVERSION=0'] });
    symlinkSync('../outside.so', join(pluginDir, 'escape.so'));
    symlinkSync('probe.so', join(pluginDir, 'alias.so'));
    writeFileSync(join(pluginDir, 'text.so'), 'This is no library.\n'.repeat(10));
  });

  eachBackend(
    'a host',
    (context) => {
      /** Runs `work` on another host, whose catalog is that of the last one. */
      async function withHost(options, work) {
        const backend = context.upstream ? { upstream: context.upstream.url } : { data: join(folder, 'kept.duckdb') };
        const host = await startHost({ ...backend, pluginDir, ...options });
        await work(host).finally(() => host.stop());
      }

      test.each([
        ['built INTEGER', '../outside.so', 1124, /No paths allowed/],
        ['built INTEGER', '/outside.so', 1124, /No paths allowed/],
        ['built INTEGER', 'escape.so', 1124, /link out of the plugin directory/],
        ['built INTEGER', 'absent.so', 1126, /'absent.so'/],
        ['built INTEGER', '', 1126, /no such file/],
        ['built INTEGER', '..', 1126, /no such file/],
        ['built INTEGER', 'text.so', 1126, /invalid ELF header/],
        ['built INTEGER', 'imports.so', 1126, /undefined symbol: my_charset_bin/],
        ['absent INTEGER', 'probe.so', 1127, /'absent'/],
        ['SAME_INT INTEGER', 'probe.so', 1127, /'SAME_INT'/],
        ['lonely INTEGER', 'probe.so', 1127, /'lonely_init'.*--allow-suspicious-udfs/],
        ['getpid INTEGER', 'probe.so', 1127, /'getpid_init'/],
        ['AGGREGATE same_int INTEGER', 'probe.so', 1127, /'same_int_clear'/],
        ['abs INTEGER', 'probe.so', 1585, /'abs'/],
      ])('refuses %s from "%s" with %i', async (declaration, soname, errno, message) => {
        const error = await context.rows(create(declaration, soname)).catch((thrown) => thrown);
        expect(error).toMatchObject({ errno, message: expect.stringMatching(message) });
        expect(error.message).not.toContain(folder);
      });

      test('takes a link within the plugin directory, and calls in any letter case', async () => {
        await context.rows(create('same_int INTEGER', 'alias.so'));
        expect(await context.rows('SELECT Same_Int(3)')).toEqual([['3']]);
      });

      test('checks the SONAME of a row in the catalog', async () => {
        await withHost({}, async ({ rows }) => {
          await rows(create('same_real REAL'));
          await rows("UPDATE rowhook.routines SET body = '../outside.so' WHERE name = 'same_real'");
        });
        await withHost({}, async ({ rows }) => {
          await expect(rows('SELECT same_real(1e0)')).rejects.toMatchObject({ errno: 1124 });
          await rows('DROP FUNCTION same_real');
        });
      });

      test('picks up a rebuilt library', async () => {
        await context.rows(create('built INTEGER', build(1)));
        expect(await context.rows('SELECT built()')).toEqual([['1']]);
        await context.rows('DROP FUNCTION built');
        await context.rows(create('built INTEGER', build(2)));
        expect(await context.rows('SELECT built()')).toEqual([['2']]);
        await context.rows(create('built INTEGER', build(3)));
        expect(await context.rows('SELECT built()')).toEqual([['3']]);
      });

      test('loads functions again at start, and reports one whose library is gone', async () => {
        await withHost({}, async ({ rows }) => {
          await rows(create('built INTEGER', build(4)));
          await rows(create('same_string STRING'));
        });
        await withHost({ skipRoutines: true }, async ({ rows }) => {
          await expect(rows("SELECT same_string('a')")).rejects.toMatchObject({ errno: 1305 });
        });
        rmSync(join(pluginDir, 'versioned.so'));
        const notices = [];
        await withHost({ onNotice: (notice) => notices.push(notice) }, async ({ rows }) => {
          await expect.poll(() => notices.join(), { timeout: 20_000 }).toMatch(/built.*versioned\.so/);
          await expect(rows('SELECT built()')).rejects.toMatchObject({ errno: 1126 });
          expect(await rows("SELECT same_string('a')")).toEqual([['a']]);
          await rows('DROP FUNCTION built');
          await expect(rows('SELECT built()')).rejects.toMatchObject({ errno: 1305 });
        });
      });

      test('takes a function with no auxiliary symbol only while that is allowed', async () => {
        await withHost({ allowSuspiciousUdfs: true }, async ({ rows }) => {
          await rows(create('lonely INTEGER'));
          expect(await rows('SELECT lonely()')).toEqual([['42']]);
        });
        await withHost({}, ({ rows }) => expect(rows('SELECT lonely()')).rejects.toMatchObject({ errno: 1127 }));
      });

      test('needs a plugin directory', () =>
        withHost({ pluginDir: undefined }, ({ rows }) =>
          expect(rows(create('same_int INTEGER'))).rejects.toThrow('--plugin-dir'),
        ));
    },
    { pluginDir },
  );
});
