// A key is ASCII, such as `<42,N,6162>`: numbers and dates as the server prints them, strings in hex, and N for NULL.
// So it passes through no character set, and the host can read the arguments back from it.
import type { Vector } from '../../core/batch.js';
import { SqlError, sqlError } from '../../core/errors.js';
import { DOUBLE, familyOf, isNumeric, LONGBLOB, type SqlType, sqlType } from '../../core/sql-type.js';
import { VectorBuilder } from '../../core/vector-builder.js';
import type { Input, Operand } from '../plan/plan.js';

export const NULL_PIECE = 'N';
const TOO_LONG = 'L';
const MAX_SURE_LENGTH = 1 << 16;
const SHORT_INTEGER = 15;
const MAX_PLAIN_WITNESS = 1024;

/** How an operand must be written, if its type would not give the parameter what a stored function gets. */
export function adaptation(
  { parameter, mayHideDigits, isWitness }: Operand,
  type: SqlType,
  roundsFloats = false,
): { readonly type: SqlType; write(sql: string): string } | undefined {
  // A witness only tells rows apart, so a digest will do.
  if (isWitness && type.length > MAX_PLAIN_WITNESS)
    return { type: LONGBLOB, write: (sql) => `UNHEX(SHA2(${sql}, 256))` };
  const asDouble = { type: DOUBLE, write: (sql: string): string => `(${sql}) + 0e0` };
  if (roundsFloats && type.name === 'FLOAT' && (!parameter || isNumeric(parameter))) return asDouble;
  // The column's own bytes, and not those of the same text in UTF-8.
  if (takesBytes(parameter) && familyOf(type) === 'text')
    return { type: LONGBLOB, write: (sql) => `CAST(${sql} AS BINARY)` };
  if (!parameter || !isNumeric(parameter)) return undefined;
  if (type.name === 'ENUM' || type.name === 'SET')
    return { type: sqlType('BIGINT', { unsigned: true }), write: (sql) => `CAST((${sql}) + 0 AS UNSIGNED)` };
  if (type.name !== 'DECIMAL' || !mayHideDigits) return undefined;
  if (familyOf(parameter) === 'float') return asDouble;
  const exact = sqlType('DECIMAL', { length: 65, scale: parameter.scale });
  return { type: exact, write: (sql) => `CAST(${sql} AS DECIMAL(65, ${parameter.scale}))` };
}

export function takesBytes(parameter: SqlType | undefined): boolean {
  return parameter !== undefined && familyOf(parameter) === 'binary' && parameter.name !== 'BIT';
}

/** One value's part of a key. */
export function pieceSql(sql: string, type: SqlType): string {
  const isNull = `_binary'${NULL_PIECE}'`;
  // MariaDB's HEX gives NULL past max_allowed_packet.
  const otherwise = type.length > MAX_SURE_LENGTH ? `IF((${sql}) IS NULL, ${isNull}, _binary'${TOO_LONG}')` : isNull;
  return `IFNULL(${printed(sql, type)}, ${otherwise})`;
}

function printed(sql: string, type: SqlType): string {
  if (type.name === 'BIT') return `CAST((${sql}) + 0 AS BINARY)`;
  switch (familyOf(type)) {
    case 'text':
      return `HEX(CONVERT(${sql} USING utf8mb4))`;
    case 'binary':
      return `HEX(${sql})`;
    // A FLOAT, and a DOUBLE(m,d), print fewer digits than they hold.
    case 'float':
      return `CAST((${sql}) + 0e0 AS BINARY)`;
    default:
      return `CAST(${sql} AS BINARY)`;
  }
}

export function literalPiece({ type, text }: Extract<Input, { kind: 'literal' }>): string {
  return text === null ? NULL_PIECE : type.name === 'BIGINT' ? text : Buffer.from(text).toString('hex');
}

export function keySql(pieces: readonly string[]): string {
  if (pieces.length === 0) return `_binary'<${NULL_PIECE}>'`;
  return `CONCAT(_binary'<', ${pieces.join(", _binary',', ")}, _binary'>')`;
}

/** The row's part in the key of an aggregate, which is the sum of these: 60 bits of its key's SHA-256. */
export function rowHashSql(key: string): string {
  return `CAST(CONV(LEFT(SHA2(${key}, 256), 15), 16, 10) AS SIGNED)`;
}

/** Reads the values back from keys. A row is one key, or two in a row, whose pieces have `types`. */
export function readKeys(rows: readonly string[], types: readonly SqlType[]): Vector[] {
  const builders = types.map((type) => new VectorBuilder(type, rows.length));
  const readers = types.map((type, index) => pieceReader(type, builders[index]!));
  for (const row of rows) {
    let start = 1;
    for (const read of readers) {
      let end = start;
      for (let code = row.charCodeAt(end); code !== 44 && code !== 62 && end < row.length; )
        code = row.charCodeAt(++end);
      read(row.slice(start, end));
      start = end + (row[end] === '>' ? 2 : 1);
    }
    if (readers.length > 0 && start !== row.length + 1) throw unreadable();
  }
  return builders.map((builder) => builder.finish());
}

function pieceReader(type: SqlType, builder: VectorBuilder): (piece: string) => void {
  const read = valueReader(type, builder);
  return (piece) => (piece === NULL_PIECE ? builder.addNull() : read(piece));
}

function valueReader(type: SqlType, builder: VectorBuilder): (piece: string) => void {
  const checked = (piece: string, pattern: RegExp): string => {
    if (!pattern.test(piece)) throw unreadable();
    return piece;
  };
  if (type.name === 'BIT') {
    const digits = 2 * Math.ceil(type.length / 8);
    const hex = (piece: string): string => BigInt.asUintN(64, BigInt(checked(piece, /^-?\d+$/))).toString(16);
    return (piece) => builder.addBytes(Buffer.from(hex(piece).padStart(16, '0').slice(-digits), 'hex'));
  }
  switch (familyOf(type)) {
    case 'integer':
      return (piece) => {
        checked(piece, /^-?\d+$/);
        if (piece.length <= SHORT_INTEGER) builder.addInteger(Number(piece));
        else builder.addBigInt(BigInt(piece));
      };
    case 'float':
      return (piece) => builder.addDouble(Number(checked(piece, /^-?[\d.]+(?:e[-+]?\d+)?$/i)));
    case 'decimal':
      // A ZEROFILL column prints with zeros in front.
      return (piece) => builder.addText(checked(piece, /^-?[\d.]+$/).replace(/^0+(?=\d)/, ''));
    case 'temporal':
      return (piece) => builder.addText(checked(piece, /^[-\d :.]+$/));
    default:
      return (piece) => {
        if (piece === TOO_LONG) throw tooLong();
        const size = piece.length / 2;
        const start = builder.bytes;
        if (builder.reserve(Math.ceil(size)).write(piece, start, 'hex') !== size) throw unreadable();
        builder.commit(size);
      };
  }
}

export function tooLong(): SqlError {
  return new SqlError(
    1301,
    'HY000',
    "Outside the select list, a call's arguments may fill at most half of max_allowed_packet",
  );
}

function unreadable(): Error {
  return sqlError('notSupported', 'An argument is not of the type that the database gave for it: write it with CAST');
}
