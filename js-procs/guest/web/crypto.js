// The part of `node:crypto` that hashes and draws random bytes. The host computes.
import { ask, bytesOf, packed, unpacked } from './service.js';

/** Stands in for a Buffer, whose `toString('hex')` a plain Uint8Array would answer with a list of numbers. */
class Bytes extends Uint8Array {
  toString(encoding = 'utf8', start = 0, end = this.length) {
    return ask('encode', packed(this.subarray(Math.max(start, 0), Math.max(end, 0))), encoding);
  }

  equals(other) {
    return this.length === other.length && this.every((byte, at) => byte === other[at]);
  }
}

// `digest().readUInt32BE(0) % 100` is the usual way to put rows into buckets.
for (const type of ['Int16', 'UInt16', 'Int32', 'UInt32', 'BigInt64', 'BigUInt64']) {
  for (const order of ['BE', 'LE']) {
    function read(offset = 0) {
      const view = new DataView(this.buffer, this.byteOffset, this.length);
      return view[`get${type.replace('UInt', 'Uint')}`](offset, order === 'LE');
    }
    Object.defineProperty(Bytes.prototype, `read${type}${order}`, { value: read });
  }
}

function partOf(data, encoding = 'utf8') {
  return typeof data === 'string' ? [data, encoding] : [packed(bytesOf(data)), 'latin1'];
}

class Hash {
  #algorithm;
  #key;
  #parts;

  constructor(algorithm, key, parts = []) {
    this.#algorithm = String(algorithm);
    this.#key = key;
    this.#parts = parts;
  }

  update(data, encoding) {
    this.#open().push(partOf(data, encoding));
    return this;
  }

  copy() {
    return new Hash(this.#algorithm, this.#key, [...this.#open()]);
  }

  digest(encoding = 'buffer') {
    const isText = encoding !== 'buffer';
    const digest = ask('digest', this.#algorithm, this.#key, this.#open(), isText ? encoding : 'latin1');
    this.#parts = undefined;
    return isText ? digest : unpacked(digest, Bytes);
  }

  #open() {
    if (!this.#parts) throw new Error('Digest already called');
    return this.#parts;
  }
}

export const createHash = (algorithm) => new Hash(algorithm, null);
export const createHmac = (algorithm, key) => new Hash(algorithm, partOf(key));
export const randomUUID = () => ask('randomUUID');
export const randomBytes = (count) => unpacked(ask('randomBytes', count), Bytes);

export function getRandomValues(array) {
  bytesOf(array).set(randomBytes(array.byteLength));
  return array;
}

export const randomFillSync = getRandomValues;
export const webcrypto = { getRandomValues, randomUUID };

export default { createHash, createHmac, randomUUID, randomBytes, getRandomValues, randomFillSync, webcrypto };
