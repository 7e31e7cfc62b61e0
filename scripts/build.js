// Compiles the source to dist/, copies the files that are not TypeScript (sandbox sources, page assets) and bundles.
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundle } from './bundle.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));

rmSync(join(root, 'dist'), { recursive: true, force: true });
const compiler = spawnSync(process.execPath, [join(typescript, 'bin/tsc'), '-p', root], { stdio: ['ignore', 2, 2] });
for (const folder of JSON.parse(readFileSync(join(root, 'tsconfig.json'), 'utf8')).include) {
  cpSync(join(root, folder), join(root, 'dist', folder), { recursive: true, filter: (path) => !path.endsWith('.ts') });
}
await bundle(join(root, 'dist'));
process.exitCode = compiler.status ?? 1;
