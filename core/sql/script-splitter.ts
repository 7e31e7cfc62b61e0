import { sqlError } from '../errors.js';
import { DEFAULT_MODE, Lexer, type SqlMode } from './lexer.js';
import { countLines } from './script-decoder.js';
import { statementEnd } from './statement-end.js';

export interface ScriptStatement {
  /** Without the comments before it, and without its terminator. */
  readonly sql: string;
  /** Where it starts, from 1. */
  readonly line: number;
  /** `end`: the script ran out first. `command`: a line that `isCommand` claimed. `vertical`: `\G`. */
  readonly endedBy: 'delimiter' | 'vertical' | 'command' | 'end';
}

interface Ending {
  readonly end: number;
  readonly next: number;
  readonly endedBy: ScriptStatement['endedBy'];
}

// mariadb-dump begins with a comment that holds the client's command \-, which is no SQL.
const LEADING = /\s+|(?:#|--(?=[\0- ]))[^\n]*\n|\/\*(?!M?!|\+)[\s\S]*?\*\/|\/\*M?!\d+\\-[^*]*\*\//y;
const DELIMITER_COMMAND = /^(?:delimiter|\\d)(?:\s+(?:(['"`])(.+?)\1|(\S+))|\s*$)/i;
const QUOTED_KINDS: ReadonlySet<string> = new Set(['string', 'name', 'body', 'unclosed']);
const LONG_STATEMENT = 1 << 16;
const LONGEST_COMMAND = 1 << 13;

/**
 * Cuts a script into statements while its text arrives, as the `mysql` client does: at the delimiter, `\g` or `\G`,
 * obeying `DELIMITER`. Unlike that client it keeps `$$` bodies and `BEGIN … END` blocks whole.
 */
export class ScriptSplitter {
  delimiter = ';';
  readonly #isCommand: (line: string) => boolean;
  #text = '';
  #line = 1;
  #hasEnded = false;
  #retryAtLength = 0;

  /** `isCommand` sees the first line of each statement, and claims those that end with the line, such as `source`. */
  constructor(isCommand: (line: string) => boolean = () => false) {
    this.#isCommand = isCommand;
  }

  /** The unfinished statement, once `next` has returned undefined. */
  get pending(): string {
    return this.#text;
  }

  push(text: string): void {
    this.#text += text;
    if (text.trimEnd().endsWith(this.delimiter)) this.#retryAtLength = 0;
  }

  /** No more text will come, so `next` also returns a last statement that has no terminator. */
  end(): void {
    this.#hasEnded = true;
  }

  /** Forgets the unfinished statement. */
  clear(): void {
    this.#take(this.#text.length);
  }

  /** The next whole statement, if there is one. Pass the mode that the statements before it have left. */
  next(mode: SqlMode = DEFAULT_MODE): ScriptStatement | undefined {
    while (this.#hasEnded || this.#text.length >= this.#retryAtLength) {
      this.#skipLeading();
      if (this.#text === '') return undefined;
      const line = this.#line;
      const ending = this.#commandEnding() ?? this.#statementEnding(mode);
      if (!ending) {
        // Scanning a long statement again for each piece of it would take quadratic time.
        this.#retryAtLength = this.#text.length > LONG_STATEMENT ? 2 * this.#text.length : 0;
        return undefined;
      }
      const sql = this.#take(ending.next).slice(0, ending.end);
      if (ending.endedBy !== 'command') {
        if (new Lexer(sql, mode).next().kind !== 'end') return { sql: trimEnd(sql), line, endedBy: ending.endedBy };
      } else if (!this.#obeyDelimiter(sql, line)) return { sql: trimEnd(sql), line, endedBy: 'command' };
    }
    return undefined;
  }

  #skipLeading(): void {
    let end = 0;
    for (LEADING.lastIndex = 0; LEADING.test(this.#text); ) end = LEADING.lastIndex;
    if (end > 0) this.#take(end);
  }

  #take(length: number): string {
    const taken = this.#text.slice(0, length);
    this.#text = this.#text.slice(length);
    this.#line += countLines(taken);
    this.#retryAtLength = 0;
    return taken;
  }

  #commandEnding(): Ending | undefined {
    const [line = ''] = this.#text.slice(0, LONGEST_COMMAND).split('\n', 1);
    const isWhole = this.#text[line.length] === '\n' || (this.#hasEnded && line.length === this.#text.length);
    if (!isWhole || !(DELIMITER_COMMAND.test(line) || this.#isCommand(line))) return undefined;
    return { end: line.length, next: line.length, endedBy: 'command' };
  }

  #obeyDelimiter(command: string, line: number): boolean {
    const [isDelimiter, , quoted, plain] = DELIMITER_COMMAND.exec(command) ?? [];
    if (!isDelimiter) return false;
    const delimiter = quoted ?? plain;
    if (!delimiter || delimiter.includes('\\')) {
      throw sqlError('syntax', `DELIMITER at line ${line} needs a delimiter with no backslash, such as DELIMITER //`);
    }
    this.delimiter = delimiter;
    return true;
  }

  #statementEnding(mode: SqlMode): Ending | undefined {
    const text = this.#text;
    if (!this.#hasEnded && this.#mayBecomeCommand()) return undefined;
    let ending: Ending | undefined;
    if (this.delimiter === ';') {
      const { end, next, isTerminated } = statementEnd(text, 0, mode);
      if (isTerminated) ending = { end, next, endedBy: 'delimiter' };
    } else ending = findMark(text, this.delimiter, mode, 'delimiter');
    for (const [mark, endedBy] of [
      ['\\g', 'delimiter'],
      ['\\G', 'vertical'],
    ] as const) {
      ending = findMark(text.slice(0, ending?.end), mark, mode, endedBy) ?? ending;
    }
    if (ending || !this.#hasEnded) return ending;
    // Only LF ends a comment, so the first one would swallow the rest of the script.
    if (this.#line === 1 && !text.includes('\n') && /(?:#|-- )[^\r]{0,999}\r\s*\S/.test(text)) {
      throw sqlError('syntax', "The script's lines end in CR alone: save it with LF or CRLF");
    }
    return { end: text.length, next: text.length, endedBy: 'end' };
  }

  /** `DELIMITER ;` may be the start of `DELIMITER ;;`. */
  #mayBecomeCommand(): boolean {
    const text = this.#text;
    if (text.length >= LONGEST_COMMAND || text.includes('\n')) return false;
    return DELIMITER_COMMAND.test(text) || this.#isCommand(text);
  }
}

/** The first `mark` outside quotes and comments. It may begin inside a word, as in `END$$`. */
function findMark(text: string, mark: string, mode: SqlMode, endedBy: Ending['endedBy']): Ending | undefined {
  const lexer = new Lexer(text, mode);
  for (let at = text.indexOf(mark); at >= 0; ) {
    const { kind, start, end } = lexer.next();
    if (kind === 'end') return undefined;
    const from = QUOTED_KINDS.has(kind) ? end : start;
    if (at < from) at = text.indexOf(mark, from);
    if (at >= 0 && at < end) return { end: at, next: at + mark.length, endedBy };
  }
  return undefined;
}

/** `String.trimEnd` would also cut U+00A0, which SQL takes for a letter. */
function trimEnd(text: string): string {
  let end = text.length;
  while (end > 0 && text.charCodeAt(end - 1) <= 0x20) end--;
  return text.slice(0, end);
}
