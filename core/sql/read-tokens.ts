// Statements from clients may be megabytes long. These read them without holding up other connections.
import { type Account, UNLIMITED } from '../budget.js';
import { sqlError } from '../errors.js';
import { type Pausable, runAtOnce, runInTurns } from '../pausable.js';
import { Lexer, type SqlMode, type Token, type TokenizedSql, tokenize } from './lexer.js';
import { LiteralListFolder } from './literal-lists.js';

/** Up to this length, a statement is read at once and keeps every token. */
export const SHORT_STATEMENT = 64 << 10;
export const BYTES_PER_TOKEN = 128;
const MAX_TOKENS = 2_000_000;

/** As `tokenize`, but a long statement has its lists of literals folded, and `account` is charged for its tokens. */
export async function readTokens(sql: string, mode: SqlMode, account: Account = UNLIMITED): Promise<TokenizedSql> {
  return sql.length <= SHORT_STATEMENT ? tokenize(sql, mode) : runInTurns(foldedTokens(sql, mode, account));
}

export function readTokensAtOnce(sql: string, mode: SqlMode): TokenizedSql {
  return sql.length <= SHORT_STATEMENT ? tokenize(sql, mode) : runAtOnce(foldedTokens(sql, mode, UNLIMITED));
}

/** Whether any token matches. None is kept. */
export function hasToken(sql: string, mode: SqlMode, matches: (token: Token) => boolean): Promise<boolean> {
  return runInTurns(search(new Lexer(sql, mode), matches));
}

function* foldedTokens(sql: string, mode: SqlMode, account: Account): Pausable<TokenizedSql> {
  const lexer = new Lexer(sql, mode);
  const folder = new LiteralListFolder();
  const { tokens } = folder;
  for (let charged = 0; ; ) {
    const token = lexer.next();
    folder.add(token);
    if (tokens.length > MAX_TOKENS) {
      throw sqlError('outOfResources', `A statement with routines may have at most ${MAX_TOKENS} words and values`);
    }
    if (token.kind === 'end') return { sql: lexer.withoutVersionMarks(), tokens };
    if (!lexer.shouldPause()) continue;
    account.charge(BYTES_PER_TOKEN * Math.max(0, tokens.length - charged));
    charged = Math.max(charged, tokens.length);
    yield;
  }
}

function* search(lexer: Lexer, matches: (token: Token) => boolean): Pausable<boolean> {
  for (let token = lexer.next(); token.kind !== 'end'; token = lexer.next()) {
    if (matches(token)) return true;
    if (lexer.shouldPause()) yield;
  }
  return false;
}
