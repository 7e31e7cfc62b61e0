import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startHost } from '../support/hosts.js';
import { hasMariadb, startMariadb, textResult } from '../support/mariadb.js';
import { isInstalled } from '../support/programs.js';
import { scratchFolder } from '../support/scratch.js';
import { compileUdf, hasCompiler } from '../support/udf.js';
import { createStatements, sourceOf } from './libraries.js';

const hasHeaders =
  isInstalled('/usr/include/zlib.h', 'zlib1g-dev') && isInstalled('/usr/include/openssl', 'libssl-dev');
const DECLARATIONS = ['latin1_of INTEGER', 'stack_size INTEGER', 'linked_versions STRING'];
const BYTES = Array.from({ length: 256 }, (_, byte) => `SELECT ${byte} AS b`).join(' UNION ALL ');
const QUERY = `SELECT latin1_of(b), stack_size(), linked_versions() FROM (${BYTES}) AS t`;

describe.skipIf(!hasCompiler || !hasMariadb || !hasHeaders)('what a C library imports', () => {
  const pluginDir = scratchFolder();
  const build = (soname, ...flags) =>
    compileUdf(sourceOf('imports'), pluginDir, { soname, flags: [...flags, '-lz', '-lcrypto'] });
  let server, expected;

  async function withHost(work) {
    const host = await startHost({ pluginDir });
    await work(host).finally(() => host.stop());
  }

  beforeAll(async () => {
    server = await startMariadb([`--plugin-dir=${pluginDir}`]);
    const client = await server.connect();
    for (const create of createStatements(build('server.so'), DECLARATIONS)) await client.query(create);
    expected = (await textResult(client, QUERY)).rows;
    await client.end();
  });
  afterAll(() => server?.stop());

  test.runIf(process.arch === 'x64').each([
    [48, '-O0'],
    [56, '-O2'],
    [64, '-Os'],
  ])('is as in the server, with the tables of latin1 at byte %i (%s)', (offset, level) =>
    withHost(async ({ rows }) => {
      for (const create of createStatements(build(`at${offset}.so`, `-DTABLES_AT=${offset}`, level), DECLARATIONS))
        await rows(create);
      expect(await rows(QUERY)).toEqual(expected);
    }),
  );

  test('is refused if it is a part of the character set that is not supplied', () =>
    withHost(async ({ rows }) => {
      const [create] = createStatements(build('other.so', '-DTABLES_AT=88'), DECLARATIONS);
      await expect(rows(create)).rejects.toMatchObject({
        errno: 1126,
        message: expect.stringContaining('my_charset_latin1'),
      });
    }));

  test.runIf(isInstalled('g++', 'g++'))('may be the streams and exceptions of C++', () =>
    withHost(async ({ rows }) => {
      execFileSync('g++', ['-shared', '-fPIC', '-o', join(pluginDir, 'streams.so'), `${sourceOf('streams')}pp`]);
      await rows(createStatements('streams.so', ['logs INTEGER'])[0]);
      expect(await rows('SELECT logs()')).toEqual([['1']]);
    }),
  );
});
