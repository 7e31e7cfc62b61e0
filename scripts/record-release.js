// Records what a release stores and offers, for tests/promises. Needs MariaDB and a C compiler.
// Usage: node scripts/record-release.js BUILT_CHECKOUT tests/promises/NAME
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { answersOf, ROUTINE_QUESTIONS, TABLE_QUESTIONS } from '../tests/promises/questions.js';
import { surfaceOf } from '../tests/promises/surface.js';
import { startMariadb } from '../tests/support/mariadb-server.js';

const [release, out] = process.argv.slice(2).map((path) => resolve(path));
const pluginDir = mkdtempSync(join(tmpdir(), 'rowhook-record-'));
const data = join(pluginDir, 'data.db');
const script = (name) => readFileSync(new URL(`../tests/promises/${name}`, import.meta.url), 'utf8');
const query = (flags, input) =>
  execFileSync(process.execPath, [join(release, 'bin/rowhook.js'), 'query', '--plugin-dir', pluginDir, ...flags], {
    input,
  });

mkdirSync(out, { recursive: true });
cpSync(join(release, 'examples'), pluginDir, { recursive: true });
execFileSync('cc', ['-shared', '-fPIC', '-o', 'example_udfs.so', 'c/example_udfs.c'], { cwd: pluginDir });

query(['--data', data], `SET time_zone = '+00:00'; ${script('stored-tables.sql')}${script('stored-routines.sql')}`);
writeFileSync(join(out, 'data.db.gz'), gzipSync(readFileSync(data), { level: 9 }));

const server = await startMariadb();
query(['--upstream', server.url], script('stored-routines.sql'));
const dumpFlags = [
  '--no-defaults',
  '--compact',
  '--default-character-set=utf8mb4',
  '-uroot',
  `--socket=${server.socket}`,
];
writeFileSync(join(out, 'catalog.sql'), execFileSync('mariadb-dump', [...dumpFlags, '--databases', 'rowhook']));
await server.stop();

const { createHost } = await import(pathToFileURL(join(release, 'dist/host/index.js')));
const host = await createHost({ data, pluginDir });
const answers = { routines: await answersOf(host, ROUTINE_QUESTIONS), tables: await answersOf(host, TABLE_QUESTIONS) };
await host.close();
writeFileSync(join(out, 'answers.json'), `${JSON.stringify(answers, null, 2)}\n`);
writeFileSync(join(out, 'surface.txt'), `${(await surfaceOf(release)).join('\n')}\n`);
rmSync(pluginDir, { recursive: true });
