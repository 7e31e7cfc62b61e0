import { Decimal } from '../decimal.js';
import { namedError } from './service.js';

const ERRORS = { EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError };
const BOXES = [Boolean, Number, String, BigInt];
const UNCLONABLE = [Promise, WeakMap, WeakSet, WeakRef, Symbol];

export function structuredClone(root) {
  const copies = new Map();

  function clone(value) {
    if (typeof value === 'function' || typeof value === 'symbol' || UNCLONABLE.some((Kind) => value instanceof Kind)) {
      throw namedError('DataCloneError', `A ${value[Symbol.toStringTag] ?? typeof value} could not be cloned.`);
    }
    // A Decimal never changes.
    if (Object(value) !== value || value instanceof Decimal) return value;
    if (copies.has(value)) return copies.get(value);
    const leaf = cloneLeaf(value);
    const copy = leaf ?? emptyLike(value);
    copies.set(value, copy);
    if (!leaf) fill(copy, value);
    return copy;
  }

  function cloneLeaf(value) {
    if (value instanceof Date) return new Date(value.getTime());
    if (value instanceof RegExp) return new RegExp(value.source, value.flags);
    if (value instanceof ArrayBuffer) return value.slice(0);
    if (!ArrayBuffer.isView(value))
      return BOXES.some((Box) => value instanceof Box) ? Object(value.valueOf()) : undefined;
    return new globalThis[value[Symbol.toStringTag]](
      clone(value.buffer),
      value.byteOffset,
      value.length ?? value.byteLength,
    );
  }

  function fill(copy, value) {
    if (value instanceof Map) for (const [key, item] of value) copy.set(clone(key), clone(item));
    else if (value instanceof Set) for (const item of value) copy.add(clone(item));
    else if (value instanceof Error) {
      for (const key of ['stack', 'cause']) if (key in value) put(copy, key, clone(value[key]), false);
    } else for (const key of Object.keys(value)) put(copy, key, clone(value[key]), true);
  }

  return clone(root);
}

function emptyLike(value) {
  if (value instanceof Map) return new Map();
  if (value instanceof Set) return new Set();
  if (value instanceof Error) return new (ERRORS[value.name] ?? Error)(value.message);
  return Array.isArray(value) ? new Array(value.length) : {};
}

/** An assignment to `__proto__` would set the prototype. */
function put(object, key, value, enumerable) {
  Object.defineProperty(object, key, { value, enumerable, writable: true, configurable: true });
}
