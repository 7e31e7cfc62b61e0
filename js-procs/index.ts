import type { Language } from '../procedures/language.js';
import { loadScript } from '../procedures/sandbox/load-script.js';
import { readImports } from './modules/import-graph.js';
import { Linker } from './modules/linker.js';

/** TypeScript too. */
export const javascriptLanguage: Language = {
  readImports,
  async load(definition, settings) {
    const { openQuickJsSandbox } = await import('./quickjs-sandbox.js');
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
            open: (host) => openQuickJsSandbox({ definition, linker }, host, settings.memoryBytes),
          };
        },
      },
      definition,
      settings,
    );
  },
};
