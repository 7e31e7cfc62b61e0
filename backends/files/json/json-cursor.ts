import { JsonScanner } from '../../../core/json-scanner.js';

/** More than any number, word or escape that the end of a piece of the file may have cut. */
const LONGEST_TOKEN = 1024;

export class JsonError extends Error {}

/** Walks a file's JSON text without reading its values, since `JSON.parse` would round long numbers. */
export class JsonCursor extends JsonScanner {
  /** Whether what has just been skipped, or has failed, might read otherwise with more of the file after it. */
  get isNearEnd(): boolean {
    return this.end - this.at < LONGEST_TOKEN;
  }

  accept(character: string): boolean {
    if (this.peek() !== character.charCodeAt(0)) return false;
    this.at++;
    return true;
  }

  expect(character: string, what = `'${character}'`): void {
    if (!this.accept(character)) throw this.error(what);
  }

  /** Moves past the value that starts here, which must be valid. */
  expectValue(): void {
    const first = this.peek();
    const { data, at: start } = this;
    if (this.skipValue()) {
      if (this.hasHalfPair) throw new JsonError(`line ${this.line} has a string with half of a surrogate pair`);
      return;
    }
    if (this.at === start) throw this.error('a value');
    if (first === 0x22 && (this.at === this.end || data[this.at] === 0x0a || data[this.at] === 0x0d)) {
      throw new JsonError(`line ${this.line} is not valid JSON: a string is not closed`);
    }
    const before = data.toString('utf8', Math.max(start, this.at - 50), Math.min(this.at + 1, this.end));
    throw new JsonError(`line ${this.line} is not valid JSON, in '${before.replace(/\s+/g, ' ')}'`);
  }

  /** Reads the string that starts here. */
  string(): string {
    const start = this.at;
    this.expectValue();
    return this.stringFrom(start);
  }

  /** The string that has just been skipped. */
  stringFrom(start: number): string {
    return JSON.parse(this.data.toString('utf8', start, this.at));
  }

  error(expected: string): JsonError {
    const [found = ''] = this.data.toString('utf8', this.at, this.at + 30).split(/[\r\n]/);
    return new JsonError(
      `line ${this.line} is not valid JSON: expected ${expected}, found ${found ? `'${found}'` : 'the end'}`,
    );
  }
}
