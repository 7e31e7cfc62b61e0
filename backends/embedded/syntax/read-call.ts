import { BIGINT } from '../../../core/sql-type.js';
import { readType } from '../../../core/type-text.js';
import { unsupported } from '../unsupported.js';
import { charsetNamed } from '../values/collation.js';
import { textConstant, UNSIGNED_BIGINT } from '../values/constant.js';
import type { Cursor } from './cursor.js';
import { readLimit, readOrderBy, readWindow } from './read-clauses.js';
import { readInterval, readUnit } from './read-interval.js';
import { type Call, call, type Expression, literal } from './tree.js';

type ArgumentReader = (cursor: Cursor, name: string) => Expression;

/** The functions whose arguments are more than a list. */
const SPECIAL_FORMS = new Map<string, ArgumentReader>([
  ['CAST', readCast],
  ['CONVERT', readCast],
  ['CHAR', (cursor) => converted(cursor, call('CHAR', ...cursor.expressions()))],
  ['TRIM', readTrim],
  ...['SUBSTRING', 'SUBSTR', 'MID'].map((name) => [name, readSubstring] as const),
  ...['DATE_ADD', 'DATE_SUB', 'ADDDATE', 'SUBDATE'].map((name) => [name, readDateAdd] as const),
  ...['EXTRACT', 'TIMESTAMPADD', 'TIMESTAMPDIFF'].map((name) => [name, readUnitFirst] as const),
  ['POSITION', readPosition],
]);

export function readCall(cursor: Cursor): Expression {
  const written = cursor.name();
  const name = written.toUpperCase();
  const special = SPECIAL_FORMS.get(name);
  if (special) return cursor.parenthesized(() => special(cursor, name));
  const plain = cursor.parenthesized(() => readArguments(cursor, name));
  if (!cursor.accept('OVER')) return { ...plain, written };
  const over = cursor.is('(')
    ? readWindow(cursor)
    : { base: cursor.identifier(), partitionBy: [], orderBy: [], frame: '' };
  return { ...plain, written, over };
}

function readArguments(cursor: Cursor, name: string): Call {
  const isDistinct = cursor.acceptAny('DISTINCT', 'ALL') === 'DISTINCT';
  if (name === 'COUNT' && !isDistinct && cursor.accept('*')) return call(name);
  const args = cursor.is(')') && name !== 'COUNT' ? [] : cursor.expressions();
  if (name !== 'GROUP_CONCAT' && name !== 'JSON_ARRAYAGG') return { kind: 'call', name, args, isDistinct };
  const orderBy = readOrderBy(cursor);
  const separator = cursor.accept('SEPARATOR') ? cursor.string() : undefined;
  return { kind: 'call', name, args, isDistinct, orderBy, separator, limit: readLimit(cursor) };
}

function readCast(cursor: Cursor, name: string): Expression {
  const operand = cursor.expression();
  if (name === 'CONVERT' && cursor.is('USING')) return converted(cursor, operand);
  cursor.expect(name === 'CAST' ? 'AS' : ',');
  const sign = cursor.acceptAny('SIGNED', 'UNSIGNED');
  if (cursor.acceptAny('INT', 'INTEGER') || sign) {
    return { kind: 'cast', operand, type: sign === 'UNSIGNED' ? UNSIGNED_BIGINT : BIGINT, isSized: false };
  }
  if (!cursor.is(...'CHAR NCHAR VARCHAR BINARY DATE TIME DATETIME DECIMAL DEC DOUBLE FLOAT REAL JSON'.split(' '))) {
    throw cursor.error('a type such as SIGNED, CHAR or DECIMAL(10,2)');
  }
  const isSized = cursor.peek(1).keyword === '(';
  const cast: Expression = { kind: 'cast', operand, type: readType(cursor), isSized };
  const result = cursor.accept('CHARACTER', 'SET') || cursor.accept('CHARSET') ? inCharset(cursor, cast) : cast;
  return cursor.accept('COLLATE') ? call('COLLATE', result, literal(textConstant(cursor.nameOrString()))) : result;
}

function converted(cursor: Cursor, operand: Expression): Expression {
  return cursor.accept('USING') ? inCharset(cursor, operand) : operand;
}

function inCharset(cursor: Cursor, operand: Expression): Expression {
  const charset = charsetNamed(cursor.nameOrString());
  if (charset === 'binary') return call('BINARY', operand);
  if (!charset.startsWith('utf8')) throw unsupported(`conversion to ${charset}`, 'all its text is utf8mb4');
  return call(`USING ${charset.toUpperCase()}`, operand);
}

function readTrim(cursor: Cursor): Expression {
  const side = cursor.acceptAny('BOTH', 'LEADING', 'TRAILING');
  const name = `TRIM ${side ?? 'BOTH'}`;
  const first = side && cursor.is('FROM') ? literal(textConstant(' ')) : cursor.expression();
  if (!side && !cursor.is('FROM')) return call('TRIM', first);
  cursor.expect('FROM');
  return call(name, cursor.expression(), first);
}

function readSubstring(cursor: Cursor): Expression {
  const text = cursor.expression();
  const isWorded = cursor.expectAny(',', 'FROM') === 'FROM';
  const start = cursor.expression();
  return call('SUBSTRING', text, start, ...(cursor.accept(isWorded ? 'FOR' : ',') ? [cursor.expression()] : []));
}

function readDateAdd(cursor: Cursor, name: string): Expression {
  const date = cursor.expression();
  cursor.expect(',');
  const isDays = !cursor.is('INTERVAL') && !name.includes('_');
  const interval = isDays ? [cursor.expression(), literal(textConstant('DAY'))] : readInterval(cursor);
  return call(name.includes('ADD') ? 'DATE_ADD' : 'DATE_SUB', date, ...interval);
}

function readUnitFirst(cursor: Cursor, name: string): Expression {
  const unit = readUnit(cursor);
  cursor.expect(name === 'EXTRACT' ? 'FROM' : ',');
  return call(name, unit, ...cursor.expressions());
}

function readPosition(cursor: Cursor): Expression {
  const part = cursor.nested(() => cursor.arithmetic());
  cursor.expect('IN');
  return call('LOCATE', part, cursor.expression());
}
