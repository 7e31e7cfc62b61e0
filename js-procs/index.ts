import type { Language } from '../procedures/language.js';
import { loadScript } from '../procedures/sandbox/load-script.js';

export const javascriptLanguage: Language = {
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
        open: openQuickJsSandbox,
      },
      definition,
      settings,
    );
  },
};
