import type { TableFacts } from '../../core/backend.js';
import { readAll } from '../../core/result.js';
import { textLiteral } from '../../core/sql/quote.js';
import { TokenCursor } from '../../core/sql/token-cursor.js';
import type { OwnStatements } from './own-statements.js';

/** Reads SHOW CREATE TABLE, which alone sees temporary tables and is not cut by `sql_select_limit`. */
export async function tableFacts(session: OwnStatements, table: string): Promise<TableFacts> {
  const result = await session.run(`SHOW CREATE TABLE ${table}`);
  const isView = result.kind === 'rows' && result.columns[0]?.name === 'View';
  const definition = String((await readAll(result))[0]?.[1]);
  if (isView) return { primaryKey: [], isTransactional: false };
  // The definition escapes with backslashes in every mode.
  const cursor = TokenCursor.of(definition, { ...session.sqlMode, noBackslashEscapes: false });
  let primaryKey: string[] = [];
  let engine: string | undefined;
  while (!cursor.atEnd()) {
    if (cursor.accept('PRIMARY', 'KEY')) primaryKey = readKey(cursor);
    else if (cursor.accept('ENGINE', '=')) engine ??= textLiteral(cursor.name());
    else cursor.next();
  }
  engine ??= engineQuery(TokenCursor.of(table, session.sqlMode));
  const [row] = await readAll(
    await session.run(`SELECT TRANSACTIONS FROM information_schema.ENGINES WHERE ENGINE = ${engine} LIMIT 1`),
  );
  return { primaryKey, isTransactional: row?.[0] === 'YES' };
}

function readKey(cursor: TokenCursor): string[] {
  while (!cursor.accept('(') && !cursor.atEnd()) cursor.next();
  const names = cursor.list(() => {
    const name = cursor.name();
    if (cursor.accept('(')) cursor.position += 2;
    if (cursor.is('ASC', 'DESC')) cursor.next();
    return name;
  });
  // A key that goes on WITHOUT OVERLAPS names a period, which is no column.
  return cursor.is(')') ? names : [];
}

/** For SQL modes, such as ANSI, that leave the engine out of the definition. */
function engineQuery(cursor: TokenCursor): string {
  const first = textLiteral(cursor.name());
  const [schema, name] = cursor.accept('.') ? [first, textLiteral(cursor.name())] : ['DATABASE()', first];
  return `(SELECT ENGINE FROM information_schema.TABLES WHERE TABLE_SCHEMA = ${schema} AND TABLE_NAME = ${name} LIMIT 1)`;
}
