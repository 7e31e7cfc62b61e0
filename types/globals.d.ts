/**
 * What a routine has of the web's and Node's libraries. Use it in place of the `dom` library and of `@types/node`:
 *
 *     { "compilerOptions": { "lib": ["es2023"], "types": ["rowhook/types"] } }
 */
/// <reference path="./routine.d.ts" />

declare class URL {
  static canParse(url: string | URL, base?: string | URL): boolean;
  static parse(url: string | URL, base?: string | URL): URL | null;
  constructor(url: string | URL, base?: string | URL);
  href: string;
  protocol: string;
  username: string;
  password: string;
  host: string;
  hostname: string;
  port: string;
  pathname: string;
  search: string;
  hash: string;
  readonly origin: string;
  readonly searchParams: URLSearchParams;
  toJSON(): string;
}

declare class URLSearchParams {
  constructor(init?: string | Iterable<readonly [string, string]> | Readonly<Record<string, string>>);
  readonly size: number;
  get(name: string): string | null;
  getAll(name: string): string[];
  has(name: string, value?: string): boolean;
  append(name: string, value: string): void;
  set(name: string, value: string): void;
  delete(name: string, value?: string): void;
  sort(): void;
  forEach(visit: (value: string, name: string, params: URLSearchParams) => void): void;
  entries(): IterableIterator<[string, string]>;
  keys(): IterableIterator<string>;
  values(): IterableIterator<string>;
  [Symbol.iterator](): IterableIterator<[string, string]>;
}

declare class TextEncoder {
  readonly encoding: 'utf-8';
  encode(text?: string): Uint8Array;
  encodeInto(text: string, target: Uint8Array): { read: number; written: number };
}

declare class TextDecoder {
  constructor(label?: string, options?: { fatal?: boolean; ignoreBOM?: boolean });
  readonly encoding: string;
  readonly fatal: boolean;
  readonly ignoreBOM: boolean;
  decode(data?: ArrayBuffer | ArrayBufferView, options?: { stream?: boolean }): string;
}

declare function atob(base64: string): string;
declare function btoa(latin1: string): string;
declare function structuredClone<Value>(value: Value): Value;
declare var crypto: Pick<typeof import('node:crypto'), 'getRandomValues' | 'randomUUID'>;

declare module 'node:crypto' {
  type Encoding = 'hex' | 'base64' | 'base64url' | 'latin1' | 'utf8' | 'utf16le';
  type Data = string | ArrayBuffer | ArrayBufferView;

  type NumberReaders = Record<`read${'Int' | 'UInt'}${16 | 32}${'BE' | 'LE'}`, (offset?: number) => number>;
  type BigintReaders = Record<`readBig${'Int' | 'UInt'}64${'BE' | 'LE'}`, (offset?: number) => bigint>;

  interface Bytes extends Uint8Array, NumberReaders, BigintReaders {
    toString(encoding?: Encoding, start?: number, end?: number): string;
    equals(other: Uint8Array): boolean;
  }

  interface Hash {
    update(data: Data, encoding?: Encoding): this;
    copy(): Hash;
    digest(): Bytes;
    digest(encoding: Encoding): string;
  }

  function createHash(algorithm: string): Hash;
  function createHmac(algorithm: string, key: Data): Hash;
  function randomUUID(): string;
  /** At most 65,536. */
  function randomBytes(count: number): Bytes;
  function getRandomValues<View extends ArrayBufferView>(array: View): View;
}
