import type { Engine } from './sandbox.js';
import type { ScriptSession } from './script-session.js';
import { likelyMeant } from './spelling.js';

/**
 * Hooks are optional, so one that is misspelt or hidden would be skipped in silence, and a masking procedure would
 * pass its rows through.
 */
export function checkHooks(session: ScriptSession, engine: Engine): void {
  const { script, functions, isMylua, hasIndependentGroups } = session;
  const { kind, body } = script.definition;
  const code = body.replace(engine.nonCode, (text) => text.replace(/[^\n]/g, ''));
  const refuse = (message: string, index: number): never => {
    const frames = index < 0 ? [] : [script.frameAt(code.slice(0, index).split('\n').length)];
    throw script.syntaxError(message, frames);
  };

  if (kind === 'function') {
    const definition = /^\s*(?:local\s+)?function\s+(\w+)/.exec(code);
    if (definition && definition[1]!.toLowerCase() === script.definition.name.toLowerCase()) {
      const [at = -1, usedAt] = mentions(code, definition[1]!);
      if (usedAt === undefined) refuse("this function would never be called: give only a function's body", at);
    }
    return;
  }

  if (hasIndependentGroups && (isMylua || functions.includes('finish'))) {
    refuse("with independent groups there is no hook after the last one, such as 'finish'", -1);
  }
  const hooks = (isMylua && engine.hooks.mylua) || engine.hooks[kind];
  const otherKind = kind === 'procedure' ? 'aggregate' : 'procedure';
  const missing = hooks.filter((hook) => !functions.includes(hook));
  for (const name of functions.filter((name) => !hooks.includes(name) && name !== 'default' && /^\w+$/.test(name))) {
    // A helper is mentioned again where it is used.
    const [at = -1, usedAt] = mentions(code, name);
    if (usedAt !== undefined) continue;
    const meant = likelyMeant(name.replace(/^on_?/, ''), missing);
    if (meant) refuse(`'${name}' is not a hook: did you mean '${meant}'?`, at);
    if (missing.length === hooks.length || (!isMylua && engine.hooks[otherKind].includes(name))) {
      refuse(`'${name}' is not a hook: the hooks are ${hooks.join(', ')}`, at);
    }
  }
  for (const hook of missing) {
    const written = new RegExp(
      `function\\s+(\\w+[.:])?${hook}\\s*\\(|\\b${hook}\\s*([=:]\\s*(function\\b|\\([^()]*\\)\\s*=>)|\\([^()]*\\)\\s*\\{)`,
    ).exec(code);
    if (written && (missing.length === hooks.length || mentions(code, hook).length < 2)) {
      refuse(`'${hook}' would never be called: ${engine.hookAdvice}`, written.index);
    }
  }
  if (kind === 'aggregate' && missing.includes('add')) {
    refuse(`an aggregate needs the hook add(state, ...): ${engine.hookAdvice}`, -1);
  }
}

function mentions(code: string, name: string): number[] {
  return Array.from(code.matchAll(new RegExp(`\\b${name}\\b`, 'g')), (match) => match.index);
}
