import type { Language, LuaEngineName } from '../procedures/language.js';
import { loadScript } from '../procedures/sandbox/load-script.js';
import { Script } from '../procedures/sandbox/script.js';
import { LuaModules, NON_CODE } from './lua-modules.js';
import { LuaSandbox } from './lua-sandbox.js';
import type { LuaState } from './lua-state.js';

type OpenState = (memoryBytes: number) => LuaState;

const ADAPTERS: Readonly<Record<LuaEngineName, () => Promise<OpenState>>> = {
  wasmoon: async () => (await import('./wasmoon-state.js')).openWasmoonState,
  fengari: async () => (await import('./fengari-state.js')).openFengariState,
};

export const luaLanguage: Language = {
  readImports(definition, folder, projectFile) {
    const modules = new LuaModules(definition, folder, projectFile);
    new Script(definition, modules).explaining(() => modules.followRequires());
    return modules.recorded;
  },
  async load(definition, settings) {
    const openState = await ADAPTERS[settings.luaEngine]();
    return loadScript(
      {
        hooks: {
          procedure: ['init', 'begin_group', 'row', 'end_group', 'finish'],
          aggregate: ['init', 'add', 'result'],
          mylua: ['init', 'change_columns', 'end_of_records'],
        },
        nonCode: NON_CODE,
        hookAdvice: 'a hook is a global function, not a local one or a field',
        joinsDecimalText: false,
        link(folder) {
          const modules = new LuaModules(definition, folder);
          return {
            mainFile: modules.mainFile,
            sourceOf: (file) => modules.sourceOf(file),
            open: (host) => new LuaSandbox(openState(settings.memoryBytes), host, { definition, modules }),
          };
        },
      },
      definition,
      settings,
    );
  },
};
