import { request } from '../host.js';

const { parse, stringify } = JSON;
const ERRORS = { TypeError, RangeError };
const CHUNK = 8192;

/** Has the host compute something. Arguments and the result travel as JSON. */
export function ask(service, ...args) {
  const { value, error, message } = parse(request('service', [service, stringify(args)])[0]);
  if (error === undefined) return value;
  throw error in ERRORS ? new ERRORS[error](message) : namedError(error, message);
}

/** Stands in for a DOMException. */
export function namedError(name, message) {
  return Object.assign(new Error(message), { name });
}

export function bytesOf(data) {
  if (ArrayBuffer.isView(data)) return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  if (data instanceof ArrayBuffer) return new Uint8Array(data);
  throw new TypeError('The data must be an ArrayBuffer, a typed array or a DataView');
}

/** Bytes travel as a string with one character each. */
export function packed(bytes) {
  let text = '';
  for (let at = 0; at < bytes.length; at += CHUNK) text += String.fromCharCode(...bytes.subarray(at, at + CHUNK));
  return text;
}

export function unpacked(text, Bytes = Uint8Array) {
  const bytes = new Bytes(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

/** Adds properties as the language's own are: not enumerable, and open to change. */
export function define(target, properties) {
  for (const [name, value] of Object.entries(properties)) {
    Object.defineProperty(target, name, { value, writable: true, configurable: true });
  }
  return target;
}

export function tag(Class, name) {
  Object.defineProperty(Class.prototype, Symbol.toStringTag, { value: name, configurable: true });
}
