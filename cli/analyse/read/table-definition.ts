import { isError } from '../../../core/errors.js';
import type { Token } from '../../../core/sql/lexer.js';
import { TokenCursor } from '../../../core/sql/token-cursor.js';
import type { SqlType } from '../../../core/sql-type.js';
import { readType } from '../../../core/type-text.js';

export interface ColumnDefinition {
  readonly name: string;
  /** Undefined for a type that only the server knows, such as UUID. */
  readonly type: SqlType | undefined;
  /** `CHARACTER SET … COLLATE …`, or empty. */
  readonly charset: string;
  /** All that follows, as the server wrote it, and the same as tokens. */
  readonly attributes: string;
  readonly tokens: readonly Token[];
}

/** What SHOW CREATE TABLE says. */
export interface TableDefinition {
  readonly columns: readonly ColumnDefinition[];
  /** Keys and constraints, each as its tokens. */
  readonly constraints: readonly (readonly Token[])[];
  /** By name: `CONSTRAINT … FOREIGN KEY …`. */
  readonly foreignKeys: ReadonlyMap<string, string>;
  /** The table's options and partitions. */
  readonly options: readonly Token[];
}

const CONSTRAINT_WORDS = ['PRIMARY', 'UNIQUE', 'KEY', 'INDEX', 'FULLTEXT', 'SPATIAL', 'VECTOR'].concat([
  'CONSTRAINT',
  'FOREIGN',
  'CHECK',
  'PERIOD',
]);

/** Undefined for a view or a sequence. */
export function parseTableDefinition(sql: string): TableDefinition | undefined {
  const cursor = TokenCursor.of(sql);
  if (!cursor.accept('CREATE', 'TABLE')) return undefined;
  while (!cursor.accept('(') && !cursor.atEnd()) cursor.next();
  const columns: ColumnDefinition[] = [];
  const constraints: Token[][] = [];
  const foreignKeys = new Map<string, string>();
  do {
    const start = cursor.position;
    if (cursor.is(...CONSTRAINT_WORDS)) {
      const tokens = restOfItem(cursor);
      constraints.push(tokens);
      if (tokens[2]?.keyword === 'FOREIGN') foreignKeys.set(tokens[1]!.value, cursor.textFrom(start));
    } else columns.push(readColumn(cursor));
  } while (cursor.accept(','));
  cursor.expect(')');
  const options = cursor.tokens.slice(cursor.position);
  return options.some(({ keyword }) => keyword === 'SEQUENCE')
    ? undefined
    : { columns, constraints, foreignKeys, options };
}

function readColumn(cursor: TokenCursor): ColumnDefinition {
  const name = cursor.name();
  const type = readKnownType(cursor);
  const charsetStart = cursor.position;
  if (cursor.accept('CHARACTER', 'SET')) cursor.next();
  if (cursor.accept('COLLATE')) cursor.next();
  const charset = cursor.textFrom(charsetStart);
  const start = cursor.position;
  const tokens = restOfItem(cursor);
  return { name, type, charset, attributes: cursor.textFrom(start), tokens };
}

function readKnownType(cursor: TokenCursor): SqlType | undefined {
  const start = cursor.position;
  try {
    return readType(cursor);
  } catch (error) {
    if (!isError(error, 'syntax')) throw error;
    cursor.position = start;
    return undefined;
  }
}

function restOfItem(cursor: TokenCursor): Token[] {
  const tokens: Token[] = [];
  for (let depth = 0; !cursor.atEnd() && (depth > 0 || !cursor.is(',', ')')); tokens.push(cursor.next())) {
    if (cursor.is('(')) depth++;
    else if (cursor.is(')')) depth--;
  }
  return tokens;
}

export function isRequired({ tokens }: ColumnDefinition): boolean {
  return tokens.some(({ keyword }, at) => keyword === 'NOT' && tokens[at + 1]?.keyword === 'NULL');
}
