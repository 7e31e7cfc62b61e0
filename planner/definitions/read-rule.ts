import { notSupported, sqlError } from '../../core/errors.js';
import type { Token } from '../../core/sql/lexer.js';
import { quoteName, quoteString } from '../../core/sql/quote.js';
import type { TokenCursor } from '../../core/sql/token-cursor.js';
import type { Mask, RuleObject } from './catalog-object.js';
import { readAccount, readQualifiedName } from './read-name.js';

const ANY_HOST = new Set([undefined, "'%'", '"%"', '`%`']);

/** What follows CREATE RULE. */
export function readRule(cursor: TokenCursor): RuleObject {
  const name = cursor.name();
  cursor.expect('ON');
  const table = readQualifiedName(cursor);
  if (table.database === undefined) throw cursor.error("the table's database, as in ON shop.customers");
  cursor.expect('FOR');
  const users = [...new Set(cursor.list(() => readUser(cursor)))];
  const head = { kind: 'rule', name, table: { database: table.database, name: table.name }, users } as const;
  if (cursor.is('PROCEDURE')) return { ...head, masks: [], procedures: readSql(cursor, false) };
  if (!cursor.accept('SET')) throw cursor.error('SET or PROCEDURE');
  const masks = cursor.list(() => readMask(cursor));
  const columns = masks.map(({ column }) => column.toLowerCase());
  const repeated = masks.find((_, index) => columns.indexOf(columns[index]!) < index);
  if (repeated) throw sqlError('columnTwice', `Column '${repeated.column}' specified twice`);
  return { ...head, masks };
}

function readUser(cursor: TokenCursor): string {
  if (cursor.is('CURRENT_USER', 'CURRENT_ROLE', 'PUBLIC', 'ALL')) {
    throw notSupported(`FOR ${cursor.peek().keyword} in a rule`, 'list the users by name');
  }
  const { user, host } = readAccount(cursor);
  if (user === '') throw notSupported('a rule for the anonymous user', 'give the account a name');
  if (!ANY_HOST.has(host))
    throw notSupported('a host in the FOR of a rule', 'name only the user, which covers every host');
  return user;
}

function readMask(cursor: TokenCursor): Mask {
  const column = cursor.name();
  cursor.expect('=');
  return { column, expression: readSql(cursor, true) };
}

/** The text without its comments, in the quoting of the default SQL mode. */
function readSql(cursor: TokenCursor, endsAtComma: boolean): string {
  let text = '';
  let depth = 0;
  let last: Token | undefined;
  while (!cursor.atEnd() && !(endsAtComma && depth === 0 && cursor.is(',', 'PROCEDURE'))) {
    if (cursor.is('(', ')')) depth += cursor.is('(') ? 1 : -1;
    if (depth < 0 || cursor.is(';', '?') || cursor.peek().kind === 'unclosed') throw cursor.error('an expression');
    const token = cursor.next();
    refuseUnsteady(token);
    // Two minus signs and a space would start a comment.
    const isApart = last && (last.end < token.start || (last.keyword === '-' && token.keyword === '-'));
    text += `${isApart ? ' ' : ''}${spell(token)}`;
    last = token;
  }
  if (text === '' || depth > 0) throw cursor.error(depth > 0 ? ')' : 'an expression');
  return text;
}

/** A rule must mean the same in every session, and reads only its own row. */
function refuseUnsteady({ kind, keyword }: Token): void {
  if (kind === 'variable') throw notSupported('a variable in a rule, since its users could set it', 'write the value');
  if (keyword === '||') throw notSupported('|| in a rule, since sql_mode decides what it means', 'use CONCAT or OR');
  if (keyword === 'SELECT' || keyword === 'TABLE')
    throw notSupported('a subquery in a rule', 'use a function of the row');
}

function spell({ kind, value }: Token): string {
  if (kind === 'string') return quoteString(value);
  return kind === 'name' ? quoteName(value) : value;
}
