import { request } from './host.js';
import { isTyped, useTypedValues } from './typed.js';

const HOOKS = {
  procedure: ['init', 'beginGroup', 'row', 'endGroup', 'finish'],
  aggregate: ['init', 'add', 'result'],
  function: ['default'],
};

/** The script's hooks by name. A scalar function's body is `default`. */
export const hooks = Object.create(null);

export function load(exports, kind) {
  for (const name of HOOKS[kind]) {
    const hook = exports[name];
    if (hook === undefined) continue;
    if (typeof hook !== 'function')
      request('syntaxError', [`'${name}' is the name of a hook, so it must be a function`]);
    // Its errors would vanish into a promise, and a generator would not run at all.
    if (hook[Symbol.toStringTag])
      request('syntaxError', [`'${name}' cannot be async or a generator: hooks are synchronous`]);
    hooks[name] = hook;
  }
  if (exports.typedValues === true && !isTyped) useTypedValues();
  if (kind === 'procedure' && exports.independentGroups === true) request('independentGroups', []);
  if (kind === 'function') return;
  request(
    'hooks',
    Object.keys(exports).filter((name) => typeof exports[name] === 'function'),
  );
}
