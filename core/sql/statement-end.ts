import { type Pausable, runAtOnce } from '../pausable.js';
import { DEFAULT_MODE, Lexer, type SqlMode, type Token } from './lexer.js';

export interface StatementSpan {
  /** Where the statement's text ends, before its semicolon. */
  readonly end: number;
  /** Where the next statement starts. */
  readonly next: number;
  /** False if the text ran out before a semicolon. */
  readonly isTerminated: boolean;
  /** Nothing but spaces and comments. */
  readonly isEmpty: boolean;
}

const BLOCKS = new Set(['IF', 'CASE', 'LOOP', 'WHILE', 'REPEAT', 'FOR']);
const BEFORE_STATEMENT = new Set([';', ':', 'BEGIN', 'ATOMIC', 'THEN', 'ELSE', 'DO', 'LOOP', 'REPEAT', 'ROW']);
const PROGRAMS = new Set(['PROCEDURE', 'FUNCTION', 'TRIGGER', 'EVENT', 'PACKAGE']);
const OTHER_OBJECTS = new Set(['TABLE', 'VIEW', 'INDEX', 'DATABASE', 'SCHEMA', 'SEQUENCE']);

/** Finds the end of the statement that begins at `start`. A semicolon inside a stored program's blocks is none. */
export function statementEnd(sql: string, start = 0, mode: SqlMode = DEFAULT_MODE): StatementSpan {
  return runAtOnce(findStatementEnd(sql, start, mode));
}

export function* findStatementEnd(sql: string, start: number, mode: SqlMode): Pausable<StatementSpan> {
  const lexer = new Lexer(sql, mode, start);
  let token = lexer.next();
  const isEmpty = token.kind === 'end' || token.keyword === ';';
  let ahead = lexer.next();
  let mayBeProgram = token.keyword === 'CREATE' || token.keyword === 'ALTER';
  let isProgram = BLOCKS.has(token.keyword) || (token.keyword === 'BEGIN' && ahead.keyword === 'NOT');
  const blocks = new BlockTracker();
  for (; token.kind !== 'end'; token = ahead, ahead = lexer.next()) {
    if (token.keyword === ';' && !blocks.isOpen) {
      return { end: token.start, next: token.end, isTerminated: true, isEmpty };
    }
    if (lexer.shouldPause()) yield;
    if (mayBeProgram && OTHER_OBJECTS.has(token.keyword)) mayBeProgram = false;
    isProgram ||= mayBeProgram && PROGRAMS.has(token.keyword);
    if (isProgram) blocks.see(token, ahead);
  }
  return { end: sql.length, next: sql.length, isTerminated: false, isEmpty };
}

/** The statements of a script, without their semicolons and without the empty ones. */
export function splitStatements(sql: string, mode: SqlMode = DEFAULT_MODE): string[] {
  return runAtOnce(findStatements(sql, mode));
}

export function* findStatements(sql: string, mode: SqlMode): Pausable<string[]> {
  const statements: string[] = [];
  for (let start = 0; start < sql.length; ) {
    const { end, next, isEmpty } = yield* findStatementEnd(sql, start, mode);
    if (!isEmpty) statements.push(sql.slice(start, end).trim());
    if (start > 0) yield;
    start = next;
  }
  return statements;
}

class BlockTracker {
  readonly #open: ('statement' | 'expression')[] = [];
  #previous = ';';
  #parentheses = 0;

  get isOpen(): boolean {
    return this.#open.includes('statement');
  }

  see({ keyword }: Token, ahead: Token): void {
    const previous = this.#previous;
    this.#previous = keyword;
    if (keyword === '(') this.#parentheses++;
    if (keyword === ')') this.#parentheses--;
    // BEGIN and END are not reserved, so a parameter or a column may have those names.
    if (this.#parentheses > 0 || previous === 'END') return;
    const isInExpression = this.#open.at(-1) === 'expression';
    const startsStatement = !isInExpression && (BEFORE_STATEMENT.has(previous) || (previous === ')' && !this.isOpen));
    if (keyword === 'END') {
      if (isInExpression || BEFORE_STATEMENT.has(previous) || ahead.keyword === 'REPEAT') this.#open.pop();
    } else if (keyword === 'BEGIN') {
      if (![';', ',', '=', 'FROM'].includes(ahead.keyword)) this.#open.push('statement');
    } else if (keyword === 'CASE') this.#open.push(startsStatement ? 'statement' : 'expression');
    else if (BLOCKS.has(keyword) && startsStatement && !['UPDATE', 'EACH'].includes(ahead.keyword)) {
      this.#open.push('statement');
    }
  }
}
