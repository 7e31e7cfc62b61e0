// A function's arguments on their way to its body: constants, which the host sends once, and typed values.
import { Decimal } from './decimal.js';
import { parseExact } from './exact-json.js';
import { JsonResult } from './prepare.js';
import { readersOf } from './typed.js';

/** Up to this length, parsing a constant for each row costs less than watching it. */
const SHORT_JSON = 1024;

const constants = [];
/** By position: makes the value that a call gets from what the host has sent. */
let readers = [];
let typeNames = [];
let returnsJson = false;

/** Only under TYPED VALUES. */
export function functionTypes(argumentTypes, resultType) {
  typeNames = argumentTypes;
  readers = readersOf(argumentTypes);
  returnsJson = resultType === 'JSON';
}

export function constant([position], [[value]]) {
  constants[position] = value;
  if (value instanceof Uint8Array) readers[position] = (bytes) => bytes?.slice() ?? null;
  else if (value !== null && typeNames[position] === 'DECIMAL')
    readers[position] = sharing(value, readers[position], (text) => new Decimal(text));
  else if (typeNames[position] === 'JSON' && value?.length > SHORT_JSON)
    readers[position] = sharing(value, readers[position], watchedJson);
}

/** A reader that makes the constant's value once, and again only after a call has changed it. */
function sharing(text, readOther, make) {
  let shared;
  const forget = () => {
    shared = undefined;
  };
  return (cell) => {
    if (cell !== text) return readOther(cell);
    shared ??= make(text, forget);
    return shared;
  };
}

function watchedJson(text, onChange) {
  const traps = {};
  for (const name of ['defineProperty', 'deleteProperty', 'preventExtensions', 'setPrototypeOf']) {
    traps[name] = (...args) => {
      onChange();
      return Reflect[name](...args);
    };
  }
  const watched = (value) => {
    if (typeof value !== 'object' || value === null) return value;
    for (const key of Object.keys(value)) value[key] = watched(value[key]);
    return new Proxy(value, traps);
  };
  return watched(parseExact(text));
}

/** One list of values per argument. `columns` lacks those at `positions`, which rise. */
export function withConstants(rows, columns, positions) {
  for (const position of positions) columns.splice(position, 0, new Array(rows).fill(constants[position]));
  return columns;
}

/** The hook as the loops call it. Its arguments from `first` on are the routine's. */
export function withArguments(hook, first) {
  if (!readers.some(Boolean)) return hook;
  return (...values) => {
    for (let index = 0; index < readers.length; index++) {
      if (readers[index]) values[first + index] = readers[index](values[first + index]);
    }
    return hook(...values);
  };
}

/** Likewise for the hook that gives the result. */
export function withResult(hook) {
  return returnsJson ? (...values) => new JsonResult(hook(...values)) : hook;
}
