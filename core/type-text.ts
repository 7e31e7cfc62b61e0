import { sqlError } from './errors.js';
import { quoteString } from './sql/quote.js';
import { TokenCursor } from './sql/token-cursor.js';
import { FLOATING_SCALE, familyOf, isNumeric, LONG_LENGTH, type SqlType, sqlType, type TypeName } from './sql-type.js';

const SIZES = [
  ['TINY', 0xff],
  ['', 0xffff],
  ['MEDIUM', 0xffffff],
  ['LONG', LONG_LENGTH],
] as const;

/** The type as it is written in DDL, such as `DECIMAL(10,2)`. */
export function formatType(type: SqlType): string {
  const sign = isNumeric(type) && type.name !== 'YEAR' && type.unsigned ? ' UNSIGNED' : '';
  return `${baseText(type)}${sign}${sign && type.zerofill ? ' ZEROFILL' : ''}`;
}

function baseText(type: SqlType): string {
  const { name, length, scale } = type;
  switch (name) {
    case 'DECIMAL':
      return `DECIMAL(${length},${scale})`;
    case 'FLOAT':
    case 'DOUBLE':
      return scale === FLOATING_SCALE ? name : `${name}(${Math.max(length, scale)},${scale})`;
    case 'TIME':
    case 'DATETIME':
    case 'TIMESTAMP':
      return scale > 0 ? `${name}(${scale})` : name;
    case 'BIT':
    case 'CHAR':
    case 'VARCHAR':
    case 'BINARY':
    case 'VARBINARY':
      return `${name}(${length})`;
    case 'TEXT':
    case 'BLOB':
      return `${SIZES.find(([, size]) => length <= size)?.[0] ?? 'LONG'}${name}`;
    case 'ENUM':
    case 'SET':
      return type.members ? `${name}(${type.members.map((member) => quoteString(member)).join(',')})` : name;
    default:
      return type.zerofill && name !== 'YEAR' ? `${name}(${length})` : name;
  }
}

const PLAIN_NAMES: readonly TypeName[] = [
  ...(['TINYINT', 'SMALLINT', 'MEDIUMINT', 'INT', 'BIGINT', 'YEAR', 'FLOAT', 'DOUBLE', 'DECIMAL', 'BIT'] as const),
  ...(['DATE', 'TIME', 'DATETIME', 'TIMESTAMP', 'CHAR', 'VARCHAR', 'BINARY', 'VARBINARY'] as const),
  ...(['ENUM', 'SET', 'JSON', 'GEOMETRY', 'NULL'] as const),
];

const SPELLINGS = new Map<string, SqlType>([
  ...PLAIN_NAMES.map((name) => [name, sqlType(name)] as const),
  ...SIZES.flatMap(([size, length]) =>
    (['TEXT', 'BLOB'] as const).map((name) => [size + name, sqlType(name, { length })] as const),
  ),
  ...['BOOL', 'BOOLEAN'].map((name) => [name, sqlType('TINYINT', { length: 1 })] as const),
  ...['NUMERIC', 'DEC', 'FIXED'].map((name) => [name, sqlType('DECIMAL')] as const),
  ...['CHARACTER', 'NCHAR'].map((name) => [name, sqlType('CHAR')] as const),
  ['NVARCHAR', sqlType('VARCHAR')],
  ['INTEGER', sqlType('INT')],
  ['REAL', sqlType('DOUBLE')],
  ['STRING', sqlType('TEXT', { length: LONG_LENGTH })],
]);

/** Reads a type, up to and including UNSIGNED and ZEROFILL. */
export function readType(cursor: TokenCursor): SqlType {
  const spelt = SPELLINGS.get(cursor.peek().keyword);
  if (!spelt) throw cursor.error('a type such as INT, DOUBLE or VARCHAR(64)');
  cursor.next();
  if (spelt.name === 'DOUBLE') cursor.accept('PRECISION');
  let type = spelt.name === 'CHAR' && cursor.accept('VARYING') ? sqlType('VARCHAR') : spelt;
  const isSized = cursor.accept('(');
  if (isSized) {
    type = type.name === 'ENUM' || type.name === 'SET' ? withMembers(type, cursor) : withSize(type, cursor);
    cursor.expect(')');
  }
  while (isNumeric(type) && cursor.is('SIGNED', 'UNSIGNED', 'ZEROFILL')) {
    const { keyword } = cursor.next();
    if (keyword === 'SIGNED') continue;
    const length = isSized || type.length === 1 ? type.length : sqlType(type.name, { unsigned: true }).length;
    type = { ...type, length, unsigned: true, zerofill: type.zerofill || keyword === 'ZEROFILL' };
  }
  return type;
}

export function parseType(text: string): SqlType {
  const cursor = TokenCursor.of(text);
  const type = readType(cursor);
  cursor.expectEnd();
  return type;
}

function withMembers(type: SqlType, cursor: TokenCursor): SqlType {
  const members = cursor.list(() => cursor.string());
  const lengths = members.map((member) => [...member].length);
  const length = type.name === 'ENUM' ? lengths.reduce((a, b) => Math.max(a, b)) : lengths.reduce((a, b) => a + b + 1);
  return { ...type, members, length };
}

function withSize(type: SqlType, cursor: TokenCursor): SqlType {
  const first = cursor.integer();
  const hasScale = (type.name === 'DECIMAL' || familyOf(type) === 'float') && cursor.accept(',');
  const second = hasScale ? cursor.integer() : 0;
  const refuseUnless = (isValid: boolean): void => {
    if (!isValid) throw sqlError('syntax', `${type.name}(${first}${hasScale ? `,${second}` : ''}) is not a valid type`);
  };
  if (familyOf(type) === 'temporal') {
    refuseUnless(type.name !== 'DATE' && first <= 6);
    return { ...type, scale: first, length: type.length + (first ? first + 1 : 0) };
  }
  if (familyOf(type) === 'float' && !hasScale) return sqlType(first > 24 ? 'DOUBLE' : type.name);
  if (type.name === 'DECIMAL') refuseUnless(first >= 1 && first <= 65);
  else if (type.name === 'BIT') refuseUnless(first >= 1 && first <= 64);
  else refuseUnless(first <= (isNumeric(type) ? 255 : LONG_LENGTH));
  refuseUnless(second <= Math.min(first, 38));
  return { ...type, length: first, scale: second };
}
