// TYPED VALUES. The host sends a DECIMAL and JSON as text, and the types' names.
import { Decimal } from './decimal.js';
import { parseExact, stringifyExact } from './exact-json.js';
import { request } from './host.js';
import { define } from './web/service.js';

const READERS = {
  __proto__: null,
  DECIMAL: (text) => (text === null ? null : new Decimal(text)),
  JSON: (text) => (text === null ? null : parseExact(text)),
};

export let isTyped = false;

export function useTypedValues() {
  isTyped = true;
  define(JSON, { stringify: stringifyExact });
  request('typedValues', []);
}

/** For each type's name, what makes a value of a cell, or undefined if the cell is the value. */
export function readersOf(typeNames) {
  return typeNames.map((name) => READERS[name]);
}
