import type { JsEngineName, Language } from '../procedures/language.js';
import { loadScript } from '../procedures/sandbox/load-script.js';
import type { Sandbox, SandboxHost } from '../procedures/sandbox/sandbox.js';
import type { JsScript } from './guest-requests.js';
import { readImports } from './modules/import-graph.js';
import { Linker } from './modules/linker.js';

type OpenSandbox = (script: JsScript, host: SandboxHost, memoryBytes: number) => Sandbox | Promise<Sandbox>;

const ADAPTERS: Readonly<Record<JsEngineName, () => Promise<OpenSandbox>>> = {
  quickjs: async () => (await import('./quickjs-sandbox.js')).openQuickJsSandbox,
  async v8() {
    const { V8Sandbox } = await import('./v8/v8-sandbox.js');
    return (script, host, memoryBytes) => new V8Sandbox(script, host, memoryBytes);
  },
};

/** TypeScript too. */
export const javascriptLanguage: Language = {
  readImports,
  async load(definition, settings) {
    const open = await ADAPTERS[settings.jsEngine]();
    return loadScript(
      {
        hooks: {
          procedure: ['init', 'beginGroup', 'row', 'endGroup', 'finish'],
          aggregate: ['init', 'add', 'result'],
        },
        nonCode: /\/\*[\s\S]*?(?:\*\/|$)|\/\/.*|'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"/g,
        hookAdvice: 'a hook is written as "export function"',
        joinsDecimalText: true,
        link(folder) {
          const linker = new Linker(definition, folder);
          return {
            mainFile: linker.mainFile,
            sourceOf: (file) => linker.sourceOf(file),
            open: (host) => open({ definition, linker }, host, settings.memoryBytes),
          };
        },
      },
      definition,
      settings,
    );
  },
};
