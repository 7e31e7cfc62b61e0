import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder, writeFiles } from '../../support/scratch.js';
import { eachEngine } from './engines.js';

const folder = scratchFolder();
mkdirSync(join(folder, 'node_modules'));
symlinkSync(resolve('.'), join(folder, 'node_modules/rowhook'));

test('the declarations check a JavaScript routine that has rowhook installed beside it', () => {
  const source = `/** @type {import('rowhook/routine').RowHook} */
    export function row(ctx, r) { ctx.emit(r); console.log(once('a', (key) => key.length).toFixed()) }
    /** @type {import('rowhook/routine').AddHook<number[], [number]>} */
    export function add(list, x) { list.push(x) }
    /** @type {import('rowhook/routine').RunHook} */
    export function finish(ctx) { ctx.emitt([]) }`;
  writeFileSync(join(folder, 'routine.mjs'), source);
  const flags = ['--noEmit', '--strict', '--allowJs', '--checkJs', '--module', 'nodenext', '--lib', 'es2023'];
  const { stdout } = spawnSync(resolve('node_modules/.bin/tsc'), [...flags, 'routine.mjs'], {
    cwd: folder,
    encoding: 'utf8',
  });
  expect(stdout.trim().split('\n')).toEqual([expect.stringMatching(/^routine.mjs\(6,.*'emitt' does not exist/)]);
});

test('rowhook/types has the globals of a routine in TypeScript, and none of Node', () => {
  const project = writeFiles(join(folder, 'typed'), {
    'tsconfig.json': {
      compilerOptions: { strict: true, noEmit: true, module: 'nodenext', lib: ['es2023'], types: ['rowhook/types'] },
    },
    'routine.mts': `import { createHash } from 'node:crypto'
      import type { TypedRowHook } from 'rowhook/routine'
      export const row: TypedRowHook<{ price: Decimal; site: string }> = (ctx, r) => {
        const query = new URL(r.site).searchParams.get('q') ?? ctx.columns[0].originalName ?? atob('')
        ctx.emit([r.price.times(Decimal('1.2')).round(2), createHash('md5').update(new TextEncoder().encode(query)).digest('hex')])
        ctx.emit([r.price * 2, process.pid])
      }`,
  });
  const { stdout } = spawnSync(resolve('node_modules/.bin/tsc'), { cwd: project, encoding: 'utf8' });
  expect(stdout.match(/^\S+/gm)).toEqual(['routine.mts(6,19):', 'routine.mts(6,32):']);
});

eachEngine('the editor types', ({ procedure, messages, isLua }) => {
  test('list what ctx has', async () => {
    await procedure({
      lua: 'function init(ctx) for name in pairs(ctx) do print(name) end end',
      js: 'export function init(ctx) { for (const name in ctx) print(name) }',
    });
    const text = readFileSync(isLua ? 'types/rowhook.lua' : 'types/routine.d.ts', 'utf8');
    const context = /(class rowhook\.|interface )Context[\s\S]*?\n\n/.exec(text)[0];
    const declared = Array.from(
      context.matchAll(/^(?:---@field | {2}(?:readonly )?)(\w+)/gm),
      ([, name]) => `note: ${name}`,
    );
    expect(declared.sort()).toEqual(messages.toSorted());
  });
});
