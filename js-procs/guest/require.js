// CommonJS. The host finds and compiles the files.
import { COMPILE, host, request } from './host.js';
import crypto from './web/crypto.js';

const modules = new Map([['web/crypto', { exports: crypto }]]);
const compiled = new Map();

export function compile(id) {
  if (!compiled.has(id)) compiled.set(id, host(COMPILE, id));
  return compiled.get(id);
}

function resolve(importer, specifier) {
  try {
    return request('require', [importer, String(specifier)])[0];
  } catch (error) {
    throw Object.assign(error, { code: 'MODULE_NOT_FOUND' });
  }
}

function run(id) {
  if (modules.has(id)) return modules.get(id).exports;
  const require = (specifier) => run(resolve(id, specifier));
  require.resolve = (specifier) => resolve(id, specifier);
  const module = { id, exports: {}, require };
  modules.set(id, module);
  try {
    compile(id)(globalThis).call(module.exports, module.exports, require, module, id, id.replace(/\/?[^/]*$/, ''));
  } catch (error) {
    modules.delete(id);
    throw error;
  }
  return module.exports;
}

/** The exports of a file for an ES module, which asks for `names`. */
export function imported(id, names) {
  const all = run(id);
  const missing = names.find((name) => !(name in Object(all)));
  if (missing) throw new SyntaxError(`Could not find export '${missing}' in module '${id}'`);
  return all;
}
