import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, test } from 'vitest';
import { cleanEnvironment } from '../support/cli.js';
import { isInstalled } from '../support/programs.js';
import { scratchFolder } from '../support/scratch.js';
import { compileUdf, hasCompiler } from '../support/udf.js';

const ROOT = join(import.meta.dirname, '../..');
const INSTALL_MILLISECONDS = 400_000;
const SHIPPED = [
  /^(package\.json|README\.md|LICENSE|bin\/(rowhook\.js|package\.json))$/,
  /^dist\/[\w/-]+\.(js|d\.ts|lua|css|html|txt)$/,
  /^docs\/[\w-]+\.md$/,
  /^types\/[\w/.-]+\.(d\.ts|lua)$/,
  /^examples\/[\w/-]+\.(lua|js|ts|sql|c|h|csv|test|opt|result|cnf|service)$/,
  /^examples\/project\/package\.json$/,
];

// What `npm test` tells its scripts about this checkout must not reach the npm that works elsewhere.
const env = Object.fromEntries(
  Object.entries(cleanEnvironment()).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|GIT_)/.test(name),
  ),
);
// As variables, these also reach the npm that prepares a git dependency.
Object.assign(env, { npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_fund: 'false' });
const run = async (cwd, program, ...args) => (await promisify(execFile)(program, args, { cwd, env })).stdout;

describe.runIf(hasCompiler && isInstalled('git', 'git'))('the package', () => {
  const scratch = scratchFolder();
  // Packing builds dist/ again, which must not happen under the other tests.
  const source = join(scratch, 'source');
  let packed: { filename: string; files: { path: string }[] };

  beforeAll(async () => {
    const listed = await run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
    for (const file of listed.split('\0').filter((name) => name && existsSync(join(ROOT, name)))) {
      cpSync(join(ROOT, file), join(source, file));
    }
    await run(source, 'git', 'init', '--quiet');
    await run(source, 'git', 'add', '--all');
    const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
    await run(source, 'git', ...author, 'commit', '--quiet', '--message', 'Copy');
    symlinkSync(join(ROOT, 'node_modules'), join(source, 'node_modules'));
    // What the manual's examples leave in a checkout.
    for (const stray of ['examples/example_udfs.so', 'examples/r/top_n.reject']) writeFileSync(join(source, stray), '');
    [packed] = Object.values(JSON.parse(await run(source, 'npm', 'pack', '--json', '--pack-destination', scratch)));
  }, INSTALL_MILLISECONDS);

  test('holds no tests or stray files, and all that package.json names', () => {
    const paths = packed.files.map(({ path }) => path);
    expect(paths.filter((path) => !SHIPPED.some((pattern) => pattern.test(path)))).toEqual([]);
    const { bin, exports } = JSON.parse(readFileSync(join(source, 'package.json'), 'utf8'));
    const named = [bin, ...Object.values(exports)].flatMap((entry) =>
      typeof entry === 'string' ? entry : Object.values(entry),
    );
    expect(paths).toEqual(expect.arrayContaining(named.map((path) => path.replace(/^\.\//, ''))));
  });

  test.each(['tarball', 'git'])(
    'works outside the checkout, installed from %s',
    { timeout: INSTALL_MILLISECONDS },
    async (way) => {
      const project = join(scratch, way);
      mkdirSync(project);
      writeFileSync(join(project, 'package.json'), '{ "private": true }');
      const from = way === 'git' ? `git+${pathToFileURL(source)}` : join(scratch, packed.filename);
      await run(project, 'npm', 'install', from);

      const examples = join(project, 'node_modules/rowhook/examples');
      const library = compileUdf(join(examples, 'c/example_udfs.c'), examples);
      writeFileSync(join(project, 'lots.csv'), 'price,units\n10,3\n20,1\n');
      const command = join(project, 'node_modules/.bin/rowhook');
      const query = (sql, ...flags) =>
        run(project, command, 'query', '--load', 'lots.csv', '--plugin-dir', examples, ...flags, sql);

      const readme = readFileSync(join(examples, '../README.md'), 'utf8');
      const [, first, shown] = /```sh\n(?:npm ci && )?(.+?)```\s+```output\n(.+?)```/s.exec(readme);
      symlinkSync(examples, join(project, 'examples'));
      expect(await run(project, 'sh', '-c', first)).toBe(shown);

      expect(await query('SELECT price FROM lots PROCEDURE ANALYSE()')).toMatch(/price\t10\t20\t/);
      for (const engine of ['wasmoon', 'fengari']) {
        const top = "SELECT price FROM lots ORDER BY price DESC PROCEDURE LUA('top_n.lua', 1)";
        expect(await query(top, '--lua-engine', engine)).toBe('price\n20\n');
      }
      const output = await query(`
      CREATE AGGREGATE FUNCTION wavg(x DOUBLE, w DOUBLE) RETURNS DOUBLE LANGUAGE JAVASCRIPT AS FILE 'weighted_avg.js';
      SELECT wavg(price, units) AS script FROM lots;
      CREATE FUNCTION myfunc_int RETURNS INTEGER SONAME '${library}';
      SELECT myfunc_int(price, units) AS native FROM lots ORDER BY price`);
      expect(output).toBe('script\n12.5\nnative\n13\n21\n');
      expect(await run(project, command, 'test', '--dir', examples, 'top_n')).toContain('1 passed');

      const program = `import { createHost } from 'rowhook';
      const host = await createHost();
      console.log((await host.query('SELECT 6 * 7')).rows[0][0]);
      await host.close();`;
      writeFileSync(join(project, 'main.mjs'), program);
      expect(await run(project, process.execPath, 'main.mjs')).toMatch(/42/);
    },
  );
});
