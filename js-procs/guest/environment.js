// The globals that a script has beyond the language's own.

import { Decimal } from './decimal.js';
import { request } from './host.js';
import { tell } from './show.js';
import { structuredClone } from './web/clone.js';
import { webcrypto } from './web/crypto.js';
import { intl, localizeBuiltIns } from './web/intl.js';
import { define } from './web/service.js';
import { atob, btoa, TextDecoder, TextEncoder } from './web/text.js';
import { URL, URLSearchParams } from './web/url.js';

define(globalThis, {
  Decimal,
  Intl: intl,
  TextDecoder,
  TextEncoder,
  URL,
  URLSearchParams,
  atob,
  btoa,
  structuredClone,
  crypto: webcrypto,
});
localizeBuiltIns();

const note = (...values) => tell('note', values);
const warn = (...values) => tell('warn', values);
const made = new Map();

globalThis.print = note;
globalThis.console = { log: note, info: note, debug: note, warn, error: warn };

globalThis.once = (key, make) => {
  const known = made.get(key);
  if (known !== undefined || made.has(key)) return known;
  if (typeof make !== 'function') throw new TypeError('once takes a key and a function');
  const value = make(key);
  made.set(key, value);
  return value;
};

// QuickJS's generator cannot be seeded, and would give every statement the same numbers. This is a small chaotic one.
let a, b, c, counter;

function nextWord() {
  const word = (a + b + counter++) | 0;
  a = b ^ (b >>> 9);
  b = (c + (c << 3)) | 0;
  c = (((c << 21) | (c >>> 11)) + word) | 0;
  return word;
}

Math.random = function random() {
  if (counter === undefined) [a, b, c, counter] = request('seeds', []).map(Number);
  return ((nextWord() >>> 5) * 2 ** 26 + (nextWord() >>> 6)) / 2 ** 53;
};
