// URL and URLSearchParams. The host parses and prints.
import { ask, tag } from './service.js';

const PARTS = ['href', 'protocol', 'username', 'password', 'host', 'hostname', 'port', 'pathname', 'search', 'hash'];
const textOf = (value) => `${value}`.toWellFormed();
let attach;

function pairsOf(init) {
  if (Object(init) !== init) return ask('parseQuery', textOf(init));
  return Array.from(init[Symbol.iterator] ? init : Object.entries(init), (pair) => {
    const texts = Object(pair) === pair ? Array.from(pair, textOf) : [];
    if (texts.length !== 2) throw new TypeError('Each query pair must be an iterable [name, value] tuple');
    return texts;
  });
}

function matching(name, value) {
  return (pair) => pair[0] === textOf(name) && (value === undefined || pair[1] === textOf(value));
}

export class URLSearchParams {
  #pairs;
  #onChange;

  static {
    attach = (params, search, onChange) => {
      params.#pairs = pairsOf(search);
      params.#onChange = onChange;
      return params;
    };
  }

  constructor(init) {
    this.#pairs = init === undefined || init === null ? [] : pairsOf(init);
  }

  get size() {
    return this.#pairs.length;
  }

  get(name) {
    return this.#pairs.find(matching(name))?.[1] ?? null;
  }

  getAll(name) {
    return this.#pairs.filter(matching(name)).map((pair) => pair[1]);
  }

  has(name, value) {
    return this.#pairs.some(matching(name, value));
  }

  append(name, value) {
    this.#pairs.push([textOf(name), textOf(value)]);
    this.#onChange?.();
  }

  set(name, value) {
    const first = this.#pairs.findIndex(matching(name));
    this.#pairs = this.#pairs.filter((pair) => pair[0] !== textOf(name));
    this.#pairs.splice(first < 0 ? this.size : first, 0, [textOf(name), textOf(value)]);
    this.#onChange?.();
  }

  delete(name, value) {
    const matches = matching(name, value);
    this.#pairs = this.#pairs.filter((pair) => !matches(pair));
    this.#onChange?.();
  }

  sort() {
    this.#pairs.sort(([a], [b]) => (a < b ? -1 : Number(a > b)));
    this.#onChange?.();
  }

  forEach(callback, self) {
    for (const [name, value] of this) callback.call(self, value, name, this);
  }

  *entries() {
    for (let index = 0; index < this.#pairs.length; index++) yield [...this.#pairs[index]];
  }

  *keys() {
    for (const [name] of this) yield name;
  }

  *values() {
    for (const [, value] of this) yield value;
  }

  [Symbol.iterator]() {
    return this.entries();
  }

  toString() {
    return ask('printQuery', this.#pairs);
  }
}

export class URL {
  #parts;
  #params;

  static {
    for (const part of PARTS) {
      Object.defineProperty(URL.prototype, part, {
        enumerable: true,
        configurable: true,
        get() {
          return this.#parts[part];
        },
        set(value) {
          this.#parts = ask('changeUrl', this.#parts.href, part, textOf(value));
          if (this.#params) this.#attach(this.#params);
        },
      });
    }
  }

  static parse(url, base) {
    try {
      return new URL(url, base);
    } catch {
      return null;
    }
  }

  static canParse(url, base) {
    return URL.parse(url, base) !== null;
  }

  constructor(url, base) {
    this.#parts = ask('parseUrl', textOf(url), base === undefined ? null : textOf(base));
  }

  get origin() {
    return this.#parts.origin;
  }

  get searchParams() {
    this.#params ??= this.#attach(new URLSearchParams());
    return this.#params;
  }

  toString() {
    return this.#parts.href;
  }

  toJSON() {
    return this.#parts.href;
  }

  #attach(params) {
    return attach(params, this.#parts.search, () => {
      this.#parts = ask('changeUrl', this.#parts.href, 'search', params.toString());
    });
  }
}

tag(URL, 'URL');
tag(URLSearchParams, 'URLSearchParams');
