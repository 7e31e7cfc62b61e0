import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { batchOf } from '../../../core/result.js';
import { bundleScript, missingImport } from '../../../host/runner/bundle-script.js';
import { scratchFolder, writeFiles } from '../../support/scratch.js';
import { eachEngine, failure, JS_ENGINES } from './engines.js';

const folder = scratchFolder();
const pluginDir = writeFiles(join(folder, 'plugins'), {
  'node_modules/dual/package.json': {
    exports: { '.': { import: './a.mjs', require: './a.cjs' }, './x/*': './lib/*.js' },
  },
  'node_modules/dual/a.mjs': "export default 'module'",
  'node_modules/dual/a.cjs': "module.exports = 'commonjs'",
  'node_modules/dual/lib/deep.js': "exports.name = 'deep'",
  'node_modules/@scope/old/package.json': { main: 'main' },
  'node_modules/@scope/old/main.js':
    "let fs; try { fs = require('fs') } catch {}\nexports.all = [require('dual'), require('./data').n, require('inner'), fs]\nexports.fail = () => null.x",
  'node_modules/@scope/old/data.json': { n: 1 },
  'node_modules/@scope/old/node_modules/inner/index.js': "module.exports = 'nested'",
  'node_modules/escape/package.json': { main: '../../../outside/index.js' },
  'node_modules/dice/index.js': 'exports.roll = Math.random(); for (const end = Date.now() + 5; Date.now() < end; );',
  'node_modules/counter/index.js': 'let n = 0; for (let i = 0; i < 3e5; i++); exports.next = () => ++n',
  'rates.json': { eur: 1.1 },
  'lib/money.ts':
    "enum Unit { Cent = 100 }\ninterface Unused {\n  a: number\n}\nexport function cents(x: number): number {\n  if (x < 0) throw new Error('negative')\n  return x * Unit.Cent\n}",
  '../outside/index.js': "module.exports = 'secret'",
});
symlinkSync('../../outside', join(pluginDir, 'node_modules/linked'));

eachEngine(
  'imports',
  ({ scalar, load }) => {
    const run = async (body, more) => (await scalar(body, { pluginDir, more }))[0];

    test.each([
      ["import x from 'dual'; return x", 'module'],
      ["import { name } from 'dual/x/deep'; return name", 'deep'],
      ["import * as old from '@scope/old'; return old.all.join()", 'commonjs,1,nested,'],
      ["import rates from './rates.json' with { type: 'json' }; return rates.eur", '1.1'],
      ["const { cents } = await import('./lib/money')\nexport default () => cents(4)", '400'],
      ["Promise.reject(new Error('unheard'))\nexport default () => 1", '1'],
      ["import { cents } from './lib/money.js'; return cents(2)", '200'],
      ["import { cents } from './lib/money'\nconst three = cents(3)\nexport default () => three", '300'],
    ])('%s', async (body, expected) => {
      expect(await run(body)).toBe(expected);
    });

    test.each([
      ["import x from 'dual/a.cjs'", 'Missing "./a.cjs" specifier'],
      ["import x from 'absent'", "There is no file or package 'absent'"],
      ["import x from 'node:fs'", 'a routine has only node:crypto'],
      ["import { none } from '@scope/old'", "Could not find export 'none'"],
      ["import x from 'linked'", 'No paths allowed'],
      ["import x from 'escape'", 'No paths allowed'],
    ])('%s is refused', async (body, expected) => {
      const text = await failure(run(`${body}\nreturn 1`));
      expect(text).toContain(expected);
      expect(text).not.toContain(folder);
    });

    test("an error points to the author's file and line", async () => {
      const typeScript = { language: 'TYPESCRIPT' };
      expect(await failure(run("import { cents } from './lib/money'\nreturn cents(-1 as number)", typeScript))).toMatch(
        /at line 6 of lib\/money.ts: negative\n {2}6 \| if \(x < 0\)[\s\S]*\(line 2\)$/,
      );
      expect(await failure(run("import { fail } from '@scope/old'\n\nreturn fail()"))).toContain("'demo' at line 3: ");
      expect(await failure(run('type A = 1\nlet a: = 1', typeScript))).toMatch(/^1064 .* at line 2: /);
    });

    test('session.sql is refused by name', async () => {
      expect(await failure(run("return session.sql('SELECT 1')"))).toContain("there is no 'session.sql'");
    });

    test('a package that is kept warm starts with fresh state and fresh random numbers', async () => {
      const body = "import { next } from 'counter'; return next()";
      const dice = "import { roll } from 'dice'; return roll";
      const [counts, rolls] = [await usesOf(load, body, 4), await usesOf(load, dice, 4)];
      expect(counts).toEqual([1, 1, 1, 1]);
      expect(new Set(rolls).size).toBe(4);
    });
  },
  JS_ENGINES,
);

/** What each of several statements gets from one loaded function. `before` runs ahead of each. */
async function usesOf(load, body, count, before = () => {}) {
  const routine = await load('function', body, { pluginDir, returns: 'DOUBLE' });
  const results = [];
  for (let use = 0; use < count; use++) {
    before(use);
    const run = await routine.start({ name: 'demo', args: [] }, {});
    results.push(run.call(batchOf([], [[]])).values[0]);
    run.close();
  }
  return results;
}

eachEngine('modules, libraries and bundles', ({ name, load, scalar, procedure, pick, isLua }) => {
  const language = isLua ? 'LUA' : 'JAVASCRIPT';
  const ending = isLua ? 'lua' : 'js';
  const moduleOf = (value) => pick({ lua: `return ${value}`, js: `export default ${value}` });
  const using = (module) => pick({ lua: `return (require '${module}')`, js: `import x from './${module}'\nreturn x` });

  test('a changed file is seen by the next statement', async () => {
    const write = (use) => writeFiles(pluginDir, { [`changing.${ending}`]: moduleOf(use) });
    write(9);
    expect(await usesOf(load, using('changing'), 3, write)).toEqual([0, 1, 2]);
  });

  const library = (alias, body, more) => ({ name: `lib_${alias}`, alias, language, body: pick(body), ...more });
  const twice = library('a', {
    lua: 'function twice(x)\n  return 2 * x.n\nend',
    js: 'export function twice(x) {\n  return 2 * x.n\n}',
  });

  test('USING makes each library a variable', async () => {
    const more = { libraries: [twice, library('b', { lua: 'return { n = 4 }', js: 'export const n = 4' })] };
    expect(await scalar('return a.twice(b)', { more })).toEqual(['8']);
    const hook = {
      lua: 'function row(ctx, r) ctx.emit{ a.twice(r) } end',
      js: 'export function row(ctx, r) { ctx.emit([a.twice(r)]) }',
    };
    expect((await procedure(hook, { more })).rows).toEqual([[2]]);
    expect(await failure(scalar('return (a.twice())', { more }))).toContain('at line 2 of library lib_a: ');
  });

  test.each([
    [{ alias: 'a b' }, 'needs an alias'],
    [{ alias: 'x' }, "'x' is taken"],
    [{ language: isLua ? 'JAVASCRIPT' : 'LUA' }, 'cannot be used from'],
  ])('USING refuses %j', async (change, expected) => {
    const options = { params: { x: 'INT' }, more: { libraries: [{ ...twice, ...change }] } };
    expect(await failure(load('function', 'return 1', options))).toContain(expected);
  });

  async function bundled(body, files) {
    const root = writeFiles(join(folder, name), files);
    const bundle = await bundleScript(
      { name: 'demo', kind: 'function', language, body },
      { root, path: join(root, 'sql/a.sql') },
    );
    rmSync(root, { recursive: true });
    return bundle;
  }

  test('a bundle has what is imported, relative to the file, and needs no folder', async () => {
    const files = {
      [`sql/near.${ending}`]: pick({ lua: "return require 'far'", js: "export { default } from '../far'" }),
    };
    const bundle = await bundled(using('near'), { ...files, [`far.${ending}`]: moduleOf(5), [`unused.${ending}`]: '' });
    expect(bundle).not.toMatch(/unused|rowhook-test/);
    expect(await scalar(using('near'), { more: { bundle } })).toEqual(['5']);
    expect(await failure(bundled(`\n${using('near2')}`, files))).toMatch(/at line 2: There is no file/);
    expect(await failure(scalar('return 1', { more: { bundle: '{}' } }))).toContain('is damaged');
  });

  test("a library's bundle and the routine's keep their files apart", async () => {
    const body = pick({ lua: "return { n = require 'same' }", js: "export { default as n } from './same'" });
    const root = writeFiles(join(folder, name), { [`same.${ending}`]: moduleOf(1) });
    const ofLibrary = await bundleScript({ name: 'lib_a', language, body }, { root, path: join(root, 'a.sql') });
    const own = `${using('same')} + 10 * a.n`;
    const more = {
      bundle: await bundled(own, { [`sql/same.${ending}`]: moduleOf(2) }),
      libraries: [library('a', body, { bundle: ofLibrary })],
    };
    expect(await scalar(own, { more })).toEqual(['12']);
  });

  test('a missing import is found without running the script', async () => {
    const definition = (body) => ({ name: 'demo', kind: 'function', language, body });
    writeFiles(pluginDir, { [`there.${ending}`]: 'syntax error' });
    expect(await missingImport(definition(using('there')), pluginDir)).toBeUndefined();
    expect(await missingImport(definition(using('gone')), pluginDir)).toContain(`There is no file 'gone.${ending}'`);
    const optional = pick({ lua: "-- require 'gone'\nreturn pcall(require, 'gone')", js: "// import './gone'" });
    expect(await missingImport(definition(optional), pluginDir)).toBeUndefined();
  });
});
