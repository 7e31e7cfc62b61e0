// Answers stand in a statement as ASCII. This gives them the type, and the collation, of the function's result.
import { FLOATING_SCALE, familyOf, type SqlType } from '../../core/sql-type.js';
import { asciiLiteral, type Dialect } from './dialect.js';

/** Holds '' in the collation of routines' text, with the coercibility of a column. */
export const COLLATION_VARIABLE = '@rowhook_text';
export const VALUE_END = ';';
const MAX_SCALE = { mariadb: 38, mysql: 30, embedded: 38 };
const MAX_TEXT = 1 << 24;
const PLAIN_TEXT = /^[ -&(-:<-[\]-~]*$/;

export interface ValueForm {
  /** `answer` is the value's bytes as a latin1 string. The result has no quote and no `VALUE_END`. */
  encode(answer: string): string;
  literal(encoded: string): string;
  /** From SQL that gives an encoded value, or NULL. */
  decode(sql: string): string;
}

/**
 * A stored function's text has the database's collation, and yields to any column's. No expression does both. Text that
 * `yields` has the connection's collation, and other text has the database's, as firmly as a column has.
 */
export function valueForm(type: SqlType, answers: Iterable<string>, yields: boolean, dialect: Dialect): ValueForm {
  const form = (charset: string, encode: ValueForm['encode'], decode: ValueForm['decode']): ValueForm => {
    return { encode, decode, literal: (encoded) => asciiLiteral(charset, encoded, dialect) };
  };
  const family = familyOf(type);
  if (type.name === 'BIT')
    return form(
      'latin1',
      (bytes) => String(BigInt(`0x0${hex(bytes)}`)),
      (sql) => `CAST(${sql} AS UNSIGNED)`,
    );
  if (family === 'binary') return form('latin1', hex, (sql) => sized(`UNHEX(${sql})`, type, "_binary'a'"));
  if (family !== 'text')
    return form(
      'latin1',
      (text) => text,
      (sql) => `CAST(${sql} AS ${castType(type, dialect)})`,
    );
  if (dialect.flavor === 'embedded') return form('latin1', hex, (sql) => `CONVERT(UNHEX(${sql}) USING utf8mb4)`);
  if (type.name === 'JSON' && dialect.flavor === 'mysql')
    return form('latin1', hex, (sql) => `CAST(CONVERT(UNHEX(${sql}) USING utf8mb4) AS JSON)`);

  const letter = dialect.connectionCollation.startsWith('utf8mb4_') ? "'a'" : "_utf8mb4'a'";
  // In ORACLE mode '' is NULL, and CONCAT skips NULL. CONCAT_WS gives its separator, between two empty strings.
  const as = (model: string, sql: string): string => `CONCAT_WS(${sql}, ${model}, ${model})`;
  const text = (sql: string): string => sized(sql, type, letter);
  if (!yields) return form('latin1', hex, (sql) => text(as(COLLATION_VARIABLE, `UNHEX(${sql})`)));
  if (dialect.flavor === 'mysql')
    return form('latin1', hex, (sql) => text(`REPLACE(${letter}, ${letter}, UNHEX(${sql}))`));
  const empty = `LEFT(${letter}, 0)`;
  for (const answer of answers) {
    if (!PLAIN_TEXT.test(answer)) return form('latin1', asJson, (sql) => text(`JSON_VALUE(${as(empty, sql)}, '$[0]')`));
  }
  return form(
    'ascii',
    (plain) => plain,
    (sql) => text(as(empty, sql)),
  );
}

/** A C function's DOUBLE keeps all its digits, and prints with a fixed number. No expression does both. */
export function asPrinted(sql: string, type: SqlType, { flavor }: Dialect): string {
  if (familyOf(type) !== 'float' || type.scale === FLOATING_SCALE) return sql;
  return flavor === 'mysql' ? `REPLACE(FORMAT(${sql}, ${type.scale}), ',', SPACE(0))` : `ROUND(${sql}, ${type.scale})`;
}

export function castType(type: SqlType, { flavor }: Dialect): string {
  switch (type.name) {
    case 'DECIMAL':
      return `DECIMAL(${Math.min(type.length, 65)}, ${Math.min(type.scale, MAX_SCALE[flavor])})`;
    case 'DATE':
    case 'FLOAT':
    case 'DOUBLE':
      return type.name;
    case 'TIME':
      return `TIME(${type.scale})`;
    case 'DATETIME':
    case 'TIMESTAMP':
      return `DATETIME(${type.scale})`;
    default:
      return type.unsigned || type.name === 'YEAR' ? 'UNSIGNED' : 'SIGNED';
  }
}

/** The same value with the declared length, which shows in results and in CREATE TABLE … SELECT. */
function sized(sql: string, type: SqlType, letter: string): string {
  const length = Math.min(type.length, MAX_TEXT);
  const nothing = `RPAD(NULLIF(${letter}, ${letter}), ${length}, ${letter})`;
  // A C function may return more than it declares.
  const isBounded = familyOf(type) === 'text' && ['CHAR', 'VARCHAR'].includes(type.name);
  return `IFNULL(${isBounded ? `LEFT(${sql}, ${length})` : sql}, ${nothing})`;
}

function hex(bytes: string): string {
  return Buffer.from(bytes, 'latin1').toString('hex');
}

function asJson(bytes: string): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `["${Buffer.from(bytes, 'latin1')
    .toString('utf8')
    .replace(/[^ -~]|["';\\]/g, escaped)}"]`;
}
