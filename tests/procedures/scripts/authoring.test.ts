import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/scratch.js';
import { eachEngine, failure, JS_ENGINES } from './engines.js';

const folder = scratchFolder();
const pluginDir = join(folder, 'plugins');
mkdirSync(join(pluginDir, 'lib'), { recursive: true });
for (const [name, source] of Object.entries({
  'lib/text.lua': "local bang = require 'lib.bang'\nreturn { shout = function(s)\n  return s:upper() .. bang\nend }",
  'lib/bang.lua': "print('loaded') return '!'",
  'lib/text.js': "import bang from './bang.js'\nexport function shout(s) {\n  return s.toUpperCase() + bang\n}",
  'lib/bang.js': "print('loaded'); export default '!'",
  'broken.lua': '\nreturn )',
  'broken.js': '\nexport )',
  'loop.lua': "require 'loop'",
  '../secret.lua': "return 'secret'",
  '../secret.js': "export default 'secret'",
})) {
  writeFileSync(join(pluginDir, name), source);
}
for (const extension of ['lua', 'js']) symlinkSync(`../secret.${extension}`, join(pluginDir, `link.${extension}`));

eachEngine('errors', ({ load, scalar, procedure, pick, isLua }) => {
  test.each(['procedure', 'function', 'aggregate'])(
    'a %s that does not compile is refused, with its line',
    async (kind) => {
      const text = await failure(
        load(kind, { lua: '\r\nlocal a = 1\r\nlocal b = = 2\r\n', js: '\r\nlet a = 1\r\nlet b = = 2\r\n' }),
      );
      expect(text).toMatch(new RegExp(`^1064 Syntax error in ${kind} 'demo' at line 3: .*\n  3 \\| \\w+ b = = 2$`));
    },
  );

  test('a body that is cut short fails at its last line', async () => {
    const source = { lua: 'if true then\nreturn 1\n', js: 'if (true) {\nreturn 1\n' };
    expect(await failure(load('function', source))).toContain("1064 Syntax error in function 'demo' at line 2");
  });

  test("an error shows the user's line and stack, and nothing of the driver", async () => {
    const source = {
      lua: "local function check(n)\n  if n > 0 then error('too big') end\nend\nfunction row(ctx, r)\n  check(r.n)\nend",
      js: "function check(n) {\n  if (n > 0) throw new Error('too big')\n}\nexport function row(ctx, r) {\n  check(r.n)\n}",
    };
    expect((await failure(procedure(source, { file: 'a.txt' }))).split('\n')).toEqual([
      "1644 Error in procedure 'demo' at line 2 of a.txt: too big",
      `  2 | ${pick(source).split('\n')[1].trim()}`,
      '  at check (line 2 of a.txt)',
      '  at row (line 5 of a.txt)',
    ]);
  });

  test.each([
    [{ lua: '\nlocal x\nreturn x.y', js: '\nlet x\nreturn x.y' }],
    [{ lua: '\n\nreturn missing()', js: '\n\nreturn missing()' }],
    [{ lua: "\n\nreturn json.decode('{')", js: "\n\nreturn JSON.parse('{')" }],
    [{ lua: "\n\nreturn ('x'):rep()", js: "\n\nreturn 'x'.repeat(-1)" }],
    [{ lua: "\n\nreturn coroutine.wrap(function() error('x') end)()", js: '\n\nreturn [1].map(() => null.x)' }],
  ])('a fault in a function has its line (%#)', async (source) => {
    expect(await failure(scalar(source))).toMatch(/^1644 Error in function 'demo' at line 3: /);
  });

  test('an error at the top level refuses the routine', async () => {
    const source = { lua: "\nerror('no')", js: "\nawait 1; throw new Error('no')" };
    expect(await failure(load('procedure', source))).toContain("1644 Error in procedure 'demo' at line 2: no");
  });

  test.each([
    [{ lua: 'error(42)', js: 'throw 42' }, 'it threw 42'],
    [{ lua: 'error({ code = 7 })', js: 'throw { code: 7 }' }, 'it threw {"code":7}'],
    [{ lua: 'error()', js: 'throw null' }, isLua ? 'it threw nil' : 'it threw null'],
    [{ lua: "error('plain', 0)", js: "throw 'plain'" }, ': plain'],
    [{ lua: 'local t = {} t.t = t error(t)', js: 'const o = {}; o.o = o; throw o' }, 'it threw a'],
    [
      {
        lua: 'error(setmetatable({}, { __tostring = error }))',
        js: 'throw new Proxy({}, { getPrototypeOf() { throw 1 } })',
      },
      'it threw ',
    ],
    [{ lua: "error(('x'):rep(1e6))", js: "throw new Error('x'.repeat(1e6))" }, 'xxx...'],
  ])('whatever is thrown becomes a short, clear error (%#)', async (source, expected) => {
    const text = await failure(scalar(source));
    expect(text).toContain(expected);
    expect(text).toMatch(/^1644 Error in function 'demo'[\s\S]{1,1200}$/);
  });

  test.each([
    [
      'procedure',
      'function finsh() end',
      'export function finsh() {}',
      "'finsh' is not a hook: did you mean 'finish'?",
    ],
    ['procedure', 'function Row() end', 'export function onRow() {}', "did you mean 'row'?"],
    ['procedure', 'function beginGroup() end', 'export function begin_group() {}', 'is not a hook'],
    ['procedure', 'local function row(ctx, row) end', 'function row(ctx, row) {}', "'row' would never be called"],
    [
      'procedure',
      'function init() end local function finish() end',
      'export function init() {} const finish = () => {}',
      "'finish' would never be called",
    ],
    [
      'procedure',
      'return { row = function() end }',
      'export default { row(ctx, r) {} }',
      "'row' would never be called",
    ],
    ['procedure', 'row = 5', 'export const row = 5', 'must be a function'],
    [
      'aggregate',
      'function add() end function reslut() end',
      'export function add() {} export function results() {}',
      "did you mean 'result'?",
    ],
    ['procedure', 'function each() end', 'export function each() {}', "'each' is not a hook: the hooks are init, "],
    [
      'procedure',
      'function init() end function add() end',
      'export function init() {} export function add() {}',
      "'add' is not a hook",
    ],
    ['function', 'function Demo() return 1 end', 'function demo() { return 1 }', "give only a function's body"],
    ['aggregate', 'function init() end', 'export function init() {}', 'needs the hook add'],
  ])('a hook that would be skipped is pointed out (%#)', async (kind, lua, js, expected) => {
    const text = await failure(load(kind, { lua, js }));
    expect(text).toContain(`1064 Syntax error in ${kind} 'demo'`);
    expect(text).toContain(expected);
  });

  test('helpers and comments are not taken for hooks', async () => {
    const source = {
      lua: '--[[ function row(ctx) end ]] -- function init()\nfunction now() return 2 end function finish(ctx) ctx.emit{ now() } end',
      js: '/* function row(ctx) {} */ // function init() {\nexport function now() { return 2 } export function finish(ctx) { ctx.emit([now()]) }',
    };
    expect((await procedure(source)).rows).toEqual([[1], [2]]);
  });
});

eachEngine(
  'promises',
  ({ load, procedure }) => {
    test('are refused where their work would be lost', async () => {
      expect(await failure(load('procedure', 'export async function row() {}'))).toContain('cannot be async');
      expect(await failure(load('procedure', 'export function* row() {}'))).toContain('or a generator');
      expect(await failure(load('procedure', 'await new Promise(() => {})'))).toContain('never settles');
      const late = 'export function row(ctx, r) { Promise.resolve(r).then(ctx.emit) }';
      expect(await failure(procedure(late))).toContain('routines are synchronous');
    });
  },
  JS_ENGINES,
);

eachEngine('messages', ({ procedure, messages, isLua }) => {
  test('print makes a note and warn a warning, both bounded, and the trial run at load makes none', async () => {
    await procedure({
      lua: "print('top') function row(ctx, r) print(r, nil, 1.5) ctx.warn('é') print(('x'):rep(1e6)) end",
      js: "print('top'); export function row(ctx, r) { console.log(r, null, 1.5); ctx.warn('é'); print('x'.repeat(1e6)) }",
    });
    const shown = isLua ? '{"n":1}\tnil\t1.5' : '{"n":1} null 1.5';
    expect(messages).toEqual(['note: top', `note: ${shown}`, 'warning: é', `note: ${'x'.repeat(4096)}`]);
  });
});

eachEngine('helper modules', ({ scalar, messages, pick, isLua }) => {
  const SHOUT = {
    lua: "-- shouts\nlocal text = require 'lib.text'\nreturn (text.shout(s)), require 'lib/bang.lua'",
    js: "// shouts\nimport { shout } from 'lib/text.js'; import './lib/bang'\nreturn shout(s)",
  };
  const using = (name) => ({ lua: `\nreturn require '${name}'`, js: `\nimport x from '${name}'\nreturn x` });

  test('come from the plugin directory, once per statement', async () => {
    expect(await scalar(SHOUT, { pluginDir, params: { s: 'TEXT' }, rows: [['a'], ['b']] })).toEqual(['A!', 'B!']);
    expect(messages).toEqual(['note: loaded']);
  });

  test('are in the stack of an error', async () => {
    const text = await failure(scalar(SHOUT, { pluginDir, params: { s: 'TEXT' }, rows: [[null]] }));
    expect(text).toContain(`at line 3 of lib/text.${pick({ lua: 'lua', js: 'js' })}: `);
    expect(text).toContain('  3 | return s');
    expect(text).toMatch(/\(line 3\)$/);
    expect(await failure(scalar(using('broken'), { pluginDir }))).toMatch(/^1064 .* at line 2 of broken\./);
  });

  test.each(['../secret', 'lib/../../secret', join(folder, 'secret'), 'link'])('cannot be %s', async (name) => {
    expect(await failure(scalar(using(name), { pluginDir }))).toMatch(/at line 2: No paths allowed/);
  });

  test.each(['io', 'lfs', 'node:fs', 'std', 'host', 'driver'])('do not include %s', async (name) => {
    expect(await failure(scalar(using(name), { pluginDir }))).toContain('There is no file');
  });

  test('need a plugin directory', async () => {
    expect(await failure(scalar(using('lib/bang')))).toContain('--plugin-dir');
  });

  if (isLua) {
    test('cannot require themselves', async () => {
      expect(await failure(scalar(using('loop'), { pluginDir }))).toContain('requires itself');
    });
  }
});
