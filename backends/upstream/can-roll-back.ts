import { isError } from '../../core/errors.js';
import { readAll } from '../../core/result.js';
import { quoteName, textLiteral } from '../../core/sql/quote.js';
import { TokenCursor } from '../../core/sql/token-cursor.js';
import type { OwnStatements } from './own-statements.js';

const MAX_VIEW_DEPTH = 8;

/** Reads SHOW CREATE TABLE, which alone sees temporary tables. A view can roll back if all tables under it can. */
export async function canRollBack(session: OwnStatements, table: string, depth = 0): Promise<boolean> {
  const definition = await definitionOf(session, table);
  // The definition escapes with backslashes in every mode.
  const cursor = TokenCursor.of(definition?.text ?? '', { ...session.sqlMode, noBackslashEscapes: false });
  if (definition?.isView) {
    for (const name of depth < MAX_VIEW_DEPTH ? tablesIn(cursor) : []) {
      if (!(await canRollBack(session, name, depth + 1))) return false;
    }
    return true;
  }
  while (!cursor.atEnd() && !cursor.accept('ENGINE', '=')) cursor.next();
  const named = cursor.atEnd() ? undefined : cursor.name();
  if (named === 'InnoDB') return true;
  const engine = named === undefined ? engineQuery(TokenCursor.of(table, session.sqlMode)) : textLiteral(named);
  const [row] = await readAll(
    await session.run(`SELECT TRANSACTIONS FROM information_schema.ENGINES WHERE ENGINE = ${engine} LIMIT 1`),
  );
  return row?.[0] !== 'NO';
}

async function definitionOf(
  session: OwnStatements,
  table: string,
): Promise<{ text: string; isView: boolean } | undefined> {
  try {
    const result = await session.run(`SHOW CREATE TABLE ${table}`);
    const isView = result.kind === 'rows' && result.columns[0]?.name === 'View';
    return { text: String((await readAll(result))[0]?.[1]), isView };
  } catch (error) {
    // The account may have grants only on columns, and the name may be that of a common table expression.
    if (isError(error, 'tableAccessDenied', 'unknownTable', 'tableNotLocked', 'noDatabase')) return undefined;
    throw error;
  }
}

function tablesIn(cursor: TokenCursor): string[] {
  const names: string[] = [];
  while (!cursor.atEnd()) {
    if (!['FROM', 'JOIN'].includes(cursor.next().keyword)) continue;
    while (cursor.accept('('));
    if (cursor.peek().kind !== 'name') continue;
    const first = quoteName(cursor.name());
    names.push(cursor.accept('.') ? `${first}.${quoteName(cursor.name())}` : first);
  }
  return names;
}

/** For SQL modes, such as ANSI, that leave the engine out of the definition. */
function engineQuery(cursor: TokenCursor): string {
  const first = textLiteral(cursor.name());
  const [schema, name] = cursor.accept('.') ? [first, textLiteral(cursor.name())] : ['DATABASE()', first];
  return `(SELECT ENGINE FROM information_schema.TABLES WHERE TABLE_SCHEMA = ${schema} AND TABLE_NAME = ${name} LIMIT 1)`;
}
