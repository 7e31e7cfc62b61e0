// Turns what the host cannot take as it is into what it can, or into an error.
import { Decimal } from './decimal.js';
import { stringifyExact } from './exact-json.js';
import { request } from './host.js';

/** Under TYPED VALUES, what goes into the type JSON. Even a string is encoded. */
export class JsonResult {
  constructor(value) {
    this.value = value;
  }
}

/** A primitive value, a `Uint8Array`, or a list that holds JSON text. */
export function preparedCell(value, place) {
  if (value instanceof JsonResult) return preparedJson(value.value, place);
  if (value instanceof Decimal) return value.toString();
  const kind = typeof value;
  if (kind === 'function' || kind === 'symbol') throw new TypeError(`${place} cannot be a ${kind}`);
  if (kind !== 'object' || value === null) return value;
  if (value instanceof Uint8Array || value instanceof ArrayBuffer) return new Uint8Array(value);
  if (value instanceof Date)
    return value
      .toISOString()
      .replace('T', ' ')
      .replace(/(\.000)?Z$/, '');
  return [toJson(value, place)];
}

export function preparedJson(value, place) {
  const isData = typeof value !== 'function' && typeof value !== 'symbol';
  return value === null || value === undefined || !isData ? preparedCell(value, place) : [toJson(value, place)];
}

/** A list of prepared cells. `prepare` takes a value, its place for a message, and its column's index. The keys of `layout` are the names that a row may have. */
export function preparedRow(row, names, layout, prepare = preparedCell) {
  const isList = Array.isArray(row);
  if (isList && row.length !== names.length) {
    throw new TypeError(`ctx.emit was given ${row.length} value(s), but the output has ${names.length} column(s)`);
  }
  if (typeof row !== 'object' || row === null || row[Symbol.toStringTag] !== undefined) {
    const kind = row === null ? 'null' : (row?.[Symbol.toStringTag] ?? typeof row);
    throw new TypeError(`ctx.emit takes an object or an array, not ${kind}`);
  }
  for (const name of isList ? [] : Object.keys(row)) {
    if (!Object.hasOwn(layout, name)) request('unknownColumn', [name]);
  }
  return names.map((name, index) => {
    const isBuiltIn = !isList && name in Object.prototype && !Object.hasOwn(row, name);
    return isBuiltIn ? null : prepare(row[isList ? index : name], `the column '${name}'`, index);
  });
}

/** `JSON.stringify` would turn a Map into `{}` and NaN into null. */
export function toJson(root, place) {
  const text = stringifyExact(root, (_, value) => {
    if (typeof value === 'number' && !Number.isFinite(value)) throw new TypeError(`JSON cannot hold ${value}`);
    if (typeof value !== 'object' || value === null || value[Symbol.toStringTag] === undefined) return value;
    if (value instanceof Decimal) return value;
    if (value instanceof Map) return Object.fromEntries(value);
    if (value instanceof Set || ArrayBuffer.isView(value)) return [...value];
    throw new TypeError(`${place} cannot hold a ${value[Symbol.toStringTag]}`);
  });
  return text ?? 'null';
}
