import { statSync } from 'node:fs';
import { hasLimit } from '../../core/sql/has-limit.js';
import type { SqlMode } from '../../core/sql/lexer.js';
import { quoteName } from '../../core/sql/quote.js';
import { TokenCursor } from '../../core/sql/token-cursor.js';

export interface TableName {
  readonly schema?: string | undefined;
  readonly name: string;
}

export interface FullName extends TableName {
  readonly schema: string;
}

export type Target =
  | { readonly kind: 'schema'; readonly schema: string }
  | { readonly kind: 'file'; readonly path: string }
  | { readonly kind: 'table'; readonly table: TableName }
  | { readonly kind: 'select'; readonly sql: string };

const DATA_FILE = /\.(?:csv|tsv|txt|json|jsonl|ndjson|parquet|sql|gz|xlsx?)$/i;

/** `hasTables` tells whether the flags name a database, without which a name can only be a file's. */
export function parseTarget(text: string, hasTables: boolean): Target {
  const cursor = TokenCursor.of(text);
  const isOneWord = cursor.tokens.length === 2;
  if (isFile(text) && !(hasTables && isOneWord)) return { kind: 'file', path: text };
  const isPath = DATA_FILE.test(text) && !/\sFROM\s/i.test(text);
  if (!isPath && !isOneWord && cursor.is('SELECT', 'WITH', '(')) return { kind: 'select', sql: text };
  if (
    !isPath &&
    /\s/.test(text) &&
    cursor.is('SHOW', 'INSERT', 'UPDATE', 'DELETE', 'CREATE', 'ALTER', 'DROP', 'CALL')
  ) {
    throw new Error('Only a SELECT can be analysed');
  }
  if (isPath || !hasTables || /^[^`]*[\\/]/.test(text)) return { kind: 'file', path: text };
  return { kind: 'table', table: parseTableName(cursor) ?? { name: text } };
}

function isFile(path: string): boolean {
  try {
    return !statSync(path).isDirectory();
  } catch {
    // A long query is no valid file name, which is not reported as a missing file.
    return false;
  }
}

function parseTableName(cursor: TokenCursor): TableName | undefined {
  const name = (): string | undefined => (['word', 'name'].includes(cursor.peek().kind) ? cursor.name() : undefined);
  const first = name();
  const hasSchema = cursor.accept('.');
  const second = hasSchema ? name() : first;
  return second !== undefined && cursor.atEnd() ? { schema: hasSchema ? first : undefined, name: second } : undefined;
}

export function quoteTable({ schema, name }: TableName): string {
  return schema === undefined ? quoteName(name) : `${quoteName(schema)}.${quoteName(name)}`;
}

export interface Query {
  /** Without a semicolon or a comment at the end, so that a clause can follow. */
  readonly sql: string;
  /** Whether it has a LIMIT anywhere, also in a subquery. */
  readonly isLimited: boolean;
}

export function parseQuery(text: string, mode: SqlMode): Query {
  const cursor = TokenCursor.of(text, mode);
  while (!cursor.atEnd()) {
    if (cursor.is(';')) throw new Error('Give one query: this has several statements');
    if (cursor.is('INTO')) throw new Error('A query with INTO sends no rows to analyse: leave that clause out');
    cursor.next();
  }
  return { sql: cursor.textFrom(0), isLimited: hasLimit(cursor.tokens) };
}
