import { request } from './host.js';

const MAX_NOTE_CHARACTERS = 4096;
const { stringify } = JSON;

function readable(_, value) {
  if (typeof value === 'bigint') return `${value}n`;
  if (value instanceof Map) return Object.fromEntries(value);
  return value instanceof Set || value instanceof Uint8Array ? [...value] : value;
}

/** Any value as a person would want to read it. */
export function show(value) {
  try {
    const isData = typeof value === 'object' && !(value instanceof Error || value instanceof RegExp);
    return String(isData ? stringify(value, readable) : value);
  } catch {
    return 'an object';
  }
}

export function tell(level, values) {
  request(level, [values.map((value) => show(value).slice(0, MAX_NOTE_CHARACTERS)).join(' ')]);
}

/** The name, the message and the stack of whatever was thrown. */
export function describe(thrown) {
  if (!(thrown instanceof Error)) return ['', typeof thrown === 'string' ? thrown : `it threw ${show(thrown)}`, ''];
  return [show(thrown.name), show(thrown.message), show(thrown.stack)];
}
