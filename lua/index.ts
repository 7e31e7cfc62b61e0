import type { Language, LuaEngineName } from '../procedures/language.js';
import { loadScript } from '../procedures/sandbox/load-script.js';
import { LuaSandbox } from './lua-sandbox.js';
import type { LuaState } from './lua-state.js';

type OpenState = (memoryBytes: number) => LuaState;

const ADAPTERS: Readonly<Record<LuaEngineName, () => Promise<OpenState>>> = {
  wasmoon: async () => (await import('./wasmoon-state.js')).openWasmoonState,
  fengari: async () => (await import('./fengari-state.js')).openFengariState,
};

export const luaLanguage: Language = {
  async load(definition, settings) {
    const openState = await ADAPTERS[settings.luaEngine]();
    return loadScript(
      {
        hooks: {
          procedure: ['init', 'begin_group', 'row', 'end_group', 'finish'],
          aggregate: ['init', 'add', 'result'],
        },
        nonCode: /(?:--)?\[(=*)\[[\s\S]*?(?:\]\1\]|$)|--.*|'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"/g,
        hookAdvice: 'a hook is a global function, not a local one or a field',
        open: (host, memoryBytes) => new LuaSandbox(openState(memoryBytes), host),
      },
      definition,
      settings,
    );
  },
};
