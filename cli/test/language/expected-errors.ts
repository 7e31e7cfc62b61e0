import { readFileSync } from 'node:fs';
import type { SqlError } from '../../../core/errors.js';

const SUCCESS_STATE = '00000';
const NAMED_CODES = readFileSync(new URL('error-names.txt', import.meta.url), 'latin1').matchAll(/^(\d+) (\w+)/gm);
const CODES: ReadonlyMap<string, number> = new Map([...NAMED_CODES].map(([, code, name]) => [name!, Number(code)]));

export function errorName(code: number): string {
  return [...CODES].find(([, named]) => named === code)?.[0] ?? '<Unknown>';
}

/** The list of an `error` command. */
export class ExpectedErrors {
  /** As it was written. */
  readonly text: string;
  /** Numbers, and SQLSTATEs. */
  readonly #items: readonly (number | string)[];

  constructor(list: string) {
    const items = list
      .replace(/#.*/s, '')
      .split(',')
      .map((item) => item.trim().replace(/;$/, ''));
    this.text = items.join(', ');
    this.#items = items.map(parseItem);
  }

  /** Only a list that begins with 0 does. */
  get allowsSuccess(): boolean {
    return this.#items[0] === 0 || this.#items[0] === SUCCESS_STATE;
  }

  /** How much a result tells of an error that this list allows. */
  get detail(): 'message' | 'mention' | 'nothing' {
    if (this.#items.length === 1) return 'message';
    return this.#items[0] === 0 ? 'nothing' : 'mention';
  }

  allows({ code, sqlState }: SqlError): boolean {
    return this.#items.includes(code) || this.#items.includes(sqlState);
  }
}

function parseItem(item: string): number | string {
  if (/^\d+$/.test(item)) return Number(item);
  if (/^S[\dA-Z]{5}$/.test(item)) return item.slice(1);
  const code = CODES.get(item);
  if (code !== undefined) return code;
  throw new Error(`Unknown error '${item}': give a number, a name such as ER_PARSE_ERROR, or S and an SQLSTATE`);
}
