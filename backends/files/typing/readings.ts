import type { Example } from './text-table.js';

/** The conventions, such as day first or month first, under which every value of a column can be read. */
export class Readings<Convention extends string> {
  possible: readonly Convention[];
  /** The value that only fits conventions which earlier values have ruled out. */
  contradiction: Example | undefined;
  readonly #all: readonly Convention[];
  /** For each pair of conventions, the first value that they read differently. */
  readonly #differences = new Map<string, Example>();

  constructor(all: readonly Convention[]) {
    this.#all = all;
    this.possible = all;
  }

  /** False if `read` has a meaning for the value under no convention at all. */
  see(text: string, line: number, read: (convention: Convention) => string | undefined): boolean {
    const { possible } = this;
    const meanings = possible.map(read);
    if (meanings.every((meaning) => meaning === undefined)) {
      const isReadable = this.#all.some((convention) => read(convention) !== undefined);
      if (isReadable) this.contradiction ??= { text, line };
      return isReadable;
    }
    if (meanings.every((meaning) => meaning === meanings[0])) return true;
    for (const [a, first] of possible.entries()) {
      for (const [b, second] of possible.entries()) {
        const pair = `${first} ${second}`;
        if (meanings[a] !== meanings[b] && !this.#differences.has(pair)) this.#differences.set(pair, { text, line });
      }
    }
    this.possible = possible.filter((_, index) => meanings[index] !== undefined);
    return true;
  }

  /** A value whose meaning depends on which of the possible conventions is chosen. */
  get ambiguity(): Example | undefined {
    const [first, ...others] = this.possible;
    return others.map((other) => this.#differences.get(`${first} ${other}`)).find((example) => example);
  }

  /** The convention that the values prove, if they prove one. */
  get proven(): Convention | undefined {
    return this.possible.length === 1 && !this.contradiction ? this.possible[0] : undefined;
  }
}
