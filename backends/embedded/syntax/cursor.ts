import { type SqlError, sqlError } from '../../../core/errors.js';
import { tokenize } from '../../../core/sql/lexer.js';
import { TokenCursor } from '../../../core/sql/token-cursor.js';
import type { StoredSql } from '../schema/definitions.js';
import { lexerMode } from '../values/sql-mode.js';
import type { Expression, Query, TableName } from './tree.js';

export const MAX_NESTING = 200;

export const RESERVED: ReadonlySet<string> = new Set(
  `ADD ALL ALTER ANALYZE AND AS ASC BETWEEN BIGINT BINARY BLOB BOTH BY CALL CASCADE CASE CHANGE CHAR CHARACTER CHECK
  COLLATE COLUMN CONDITION CONSTRAINT CONVERT CREATE CROSS CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP CURRENT_USER
  DATABASES DECIMAL DEFAULT DELETE DESC DESCRIBE DISTINCT DISTINCTROW DIV DOUBLE DROP DUAL ELSE EXCEPT EXISTS EXPLAIN
  FALSE FETCH FLOAT FOR FORCE FOREIGN FROM FULLTEXT GRANT GROUP HAVING IF IGNORE IN INDEX INNER INSERT INT INTEGER
  INTERSECT INTERVAL INTO IS JOIN KEY KEYS KILL LEADING LEFT LIKE LIMIT LOAD LOCALTIME LOCALTIMESTAMP LOCK MATCH MOD
  NATURAL NOT NULL OFFSET ON OR ORDER OUTER OVER PARTITION PRIMARY PROCEDURE RANGE READ RECURSIVE REFERENCES REGEXP
  RENAME REPEAT REPLACE RETURNING RIGHT RLIKE ROWS SELECT SET SHOW STRAIGHT_JOIN TABLE THEN TO TRAILING TRUE UNION
  UNIQUE UNSIGNED UPDATE USE USING UTC_DATE UTC_TIME UTC_TIMESTAMP VALUES VARCHAR WHEN WHERE WITH WRITE XOR`.split(
    /\s+/,
  ),
);

export function tooDeepError(): SqlError {
  return sqlError('tooDeep', `The statement is nested more than ${MAX_NESTING} levels deep`);
}

/** A cursor over one statement, with what its clauses say about the statement as a whole. */
export abstract class Cursor extends TokenCursor {
  readonly sqlMode: string;
  /** Whether `?` may stand for a value. It then reads as NULL. */
  allowsParameters = false;
  locksRows = false;
  countsFoundRows = false;
  /** The variables of SELECT … INTO. */
  into: readonly string[] | undefined;
  #depth = 0;

  constructor({ text, sqlMode }: StoredSql) {
    super(tokenize(text, lexerMode(sqlMode)));
    this.sqlMode = sqlMode;
  }

  // The grammar's recursion: a rule calls these for the larger constructs that it may contain.
  abstract query(): Query;
  abstract expression(): Expression;
  /** An expression with no comparison or logic outside parentheses. */
  abstract arithmetic(): Expression;

  expressions(): Expression[] {
    return this.list(() => this.expression());
  }

  nested<T>(read: () => T): T {
    if (++this.#depth > MAX_NESTING) throw tooDeepError();
    const result = read();
    this.#depth--;
    return result;
  }

  get seesIdentifier(): boolean {
    const { kind, keyword } = this.peek();
    return kind === 'name' || (kind === 'word' && !RESERVED.has(keyword));
  }

  identifier(): string {
    if (!this.seesIdentifier) throw this.error('a name');
    return this.next().value;
  }

  /** A name that may also be written as a string, such as that of a character set. */
  nameOrString(): string {
    return this.peek().kind === 'string' ? this.next().value : this.name();
  }

  tableName(): TableName {
    const first = this.peek(1).keyword === '.' ? this.name() : this.identifier();
    return this.accept('.') ? { database: first, name: this.name() } : { database: undefined, name: first };
  }

  /** Takes the next token if it is one of the keywords. */
  acceptAny(...keywords: string[]): string | undefined {
    return this.is(...keywords) ? this.next().keyword : undefined;
  }

  expectAny(...keywords: string[]): string {
    if (!this.is(...keywords)) throw this.error(keywords.join(' or '));
    return this.next().keyword;
  }

  parenthesized<T>(read: () => T): T {
    this.expect('(');
    const result = read();
    this.expect(')');
    return result;
  }

  identifierList(): string[] {
    return this.parenthesized(() => this.list(() => this.identifier()));
  }

  bigInteger(): bigint {
    const { value } = this.peek();
    this.integer();
    return BigInt(value);
  }

  /** The name of a user variable, without `@` and quotes, in lower case. */
  userVariable(): string {
    const { kind, value } = this.peek();
    if (kind !== 'variable' || !/^@[^@]/.test(value)) throw this.error('a variable such as @name');
    this.next();
    return value
      .slice(1)
      .replace(/^(['"`])(.*)\1$/s, '$2')
      .toLowerCase();
  }

  systemVariable(): { name: string; isGlobal: boolean } {
    const [, scope, name = ''] = /^@@(?:(global|session|local)\.)?(.*)$/s.exec(this.next().value.toLowerCase()) ?? [];
    return { name: name.replaceAll('`', ''), isGlobal: scope === 'global' };
  }
}
