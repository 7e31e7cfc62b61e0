import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eachEngine, LUA_ENGINES } from '../procedures/scripts/engines.js';
import { isInstalled } from '../support/programs.js';
import { scratchFolder } from '../support/scratch.js';

const PENLIGHT = '/usr/share/lua/5.4/pl';
const hasPenlight = isInstalled(PENLIGHT, 'lua-penlight');
const pluginDir = scratchFolder();
if (hasPenlight) cpSync(PENLIGHT, join(pluginDir, 'pl'), { recursive: true, dereference: true });

eachEngine(
  "Lua's package, io and debug",
  ({ scalar, messages }) => {
    test.runIf(hasPenlight).each([
      ["require('pl.stringx').title('two words')", 'Two Words'],
      ["require('pl.tablex').size(require('pl.tablex').merge({ a = 1 }, { b = 2 }, true))", '2'],
      ["require('pl.List'){ 3, 1, 2 }:sort():map('|x| x * 2'):join('-')", '2-4-6'],
      ["tostring(require('pl.Set'){ 1, 2 } * require('pl.Set'){ 2, 3 })", '[2]'],
      ["require('pl.pretty').write(require('pl.pretty').read('{ a = { 1 } }'), '')", '{a={1}}'],
      ["require('pl.seq').list{ 1, 2, 3 } and (require('pl.seq').sum{ 1, 2, 3 })", '6'],
      ["(require('pl.template').substitute('$(n) items', { n = 2 }))", '2 items'],
      ["require('pl.xml').parse('<a b=\"c\"/>', false, true).attr.b", 'c'],
      ["require('pl.url').quote('a b/é')", 'a%20b/%C3%A9'],
      ["require('pl.Date').Format('yyyy-mm-dd'):parse('2024-02-28'):add{ day = 2 }:month()", '3'],
      ["require('pl.types').type(require('pl.OrderedMap')())", 'OrderedMap'],
      ["require('pl.class')() and require('pl.array2d').flatten{ { 1 }, { 2 } }[2]", '2'],
      ["require 'pl' and stringx.count('aXbX', 'X')", '2'],
    ])('run Penlight: %s', async (expression, expected) => {
      expect(await scalar(`return ${expression}`, { pluginDir })).toEqual([expected]);
    });

    test('open no file, and reach no variable', async () => {
      const source = `io.write('a', 1, '\\n')
        return select(2, io.open('pl/List.lua')) .. tostring(io.popen or io.lines or package.loadlib or package.path and debug.traceback and debug.getinfo)`;
      expect(await scalar(source, { pluginDir })).toEqual(['a routine has no filesnil']);
      expect(messages).toEqual(['note: a1']);
    });

    test('leave their names to a script that uses them for its own variables', async () => {
      const source = 'package = (package or 0) + 1  if debug then return 0 end  return package';
      expect(await scalar(source)).toEqual(['1']);
    });
  },
  LUA_ENGINES,
);
