import { countLines } from '../../../core/sql/script-decoder.js';
import { isSpace } from './byte-text.js';

/** One command or statement of a test file. */
export interface TestCommand {
  readonly line: number;
  /** Without `--` or the delimiter. */
  readonly text: string;
  /** The first word in lower case, or `}`. */
  readonly word: string;
  /** What follows the first word and the space after it. */
  readonly argument: string;
  /** It began with `--`, so it cannot be SQL. */
  readonly isDashed: boolean;
}

const FIRST_WORD = /^(\}|[^ \t-\r(]*)[ \t-\r]*/;
const QUOTES = '\'"`';
/** What a version comment holds is code. */
const ENDS_COMMENT = ['*/', '/*!', '/*M!'];
const OPENS_BLOCK = /^(?:if|while)\b/i;

/** Cuts a test file into commands. It reads no further than it is asked, since a command may change the delimiter. */
export class TestReader {
  /** Where the last command that was asked for starts. */
  line = 1;
  readonly #source: string;
  readonly #commands: TestCommand[] = [];
  #at = 0;
  #lineStart = 0;
  #linesRead = 1;

  constructor(source: string) {
    this.#source = source.replaceAll('\r\n', '\n');
  }

  /** The command at an index up to one past those read so far. Undefined at the end of the file. */
  command(index: number, delimiter: string): TestCommand | undefined {
    if (index === this.#commands.length && this.#skipComments()) {
      this.#linesRead += countLines(this.#source.slice(this.#lineStart, this.#at));
      this.#lineStart = this.#at;
      this.line = this.#linesRead;
      this.#commands.push(this.#read(delimiter));
    }
    const command = this.#commands[index];
    if (command) this.line = command.line;
    return command;
  }

  /** False at the end of the file. */
  #skipComments(): boolean {
    while (this.#at < this.#source.length) {
      if (this.#source[this.#at] === '#') this.#restOfLine();
      else if (isSpace(this.#source[this.#at]!)) this.#at++;
      else return true;
    }
    return false;
  }

  #restOfLine(): string {
    const start = this.#at;
    const end = this.#source.indexOf('\n', start);
    this.#at = end < 0 ? this.#source.length : end;
    return this.#source.slice(start, this.#at);
  }

  #read(delimiter: string): TestCommand {
    const isDashed = this.#source.startsWith('--', this.#at);
    let text: string;
    if (isDashed) text = this.#restOfLine().replace(/^--[ \t]*/, '');
    else text = this.#source[this.#at] === '}' ? this.#source[this.#at++]! : unindent(this.#readUpTo(delimiter));
    const [head, word] = FIRST_WORD.exec(text)!;
    return { line: this.line, text, word: word!.toLowerCase(), argument: text.slice(head.length), isDashed };
  }

  #readUpTo(delimiter: string): string {
    const source = this.#source;
    const start = this.#at;
    const opensBlock = OPENS_BLOCK.test(source.slice(start, start + 6));
    let isInComment = false;
    while (this.#at < source.length) {
      const at = this.#at++;
      if (!isInComment && source.startsWith(delimiter, at)) {
        this.#at = at + delimiter.length;
        return source.slice(start, at);
      }
      if (opensBlock && source[at] === '{') return source.slice(start, this.#at);
      if (!isInComment && QUOTES.includes(source[at]!) && source[at - 1] !== '\\') this.#skipQuoted(source[at]!);
      else if (source.endsWith('/*', this.#at)) isInComment = true;
      else if (isInComment) isInComment = !ENDS_COMMENT.some((mark) => source.endsWith(mark, this.#at));
    }
    throw new Error(`The file ends before the delimiter ${delimiter} of this statement. Is a quote left open?`);
  }

  #skipQuoted(quote: string): void {
    const source = this.#source;
    while (this.#at < source.length && source[this.#at] !== quote) {
      this.#at += source[this.#at] === '\\' && quote !== '`' ? 2 : 1;
    }
    this.#at++;
  }
}

/**
 * Drops indentation and empty lines, except between quotes and right after them. Here mariadb-test pairs quotes with
 * no regard to comments or backslashes, and its results show it.
 */
function unindent(text: string): string {
  return text.replace(/(['"`]).*?(?:\1\n?|$)|\n[ \t-\r]+/gs, (found, quote) => (quote ? found : '\n'));
}
