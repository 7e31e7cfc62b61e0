import type { Vector } from '../../../core/batch.js';
import { bytesAt, textAt } from '../../../core/cells.js';
import { formatDouble } from '../../../core/float-text.js';
import { BIGINT, DOUBLE, familyOf, LONG_LENGTH, type SqlType, sqlType } from '../../../core/sql-type.js';

/** A value that is known before a statement runs. */
export interface Constant {
  readonly type: SqlType;
  /** Bytes for a binary string. For all else the text that MySQL prints, but with every digit of a float or a BIT. */
  readonly data: string | Buffer | null;
  /** A literal such as 0x1F, which is a number where one is wanted. */
  readonly isHex?: boolean;
  /** TRUE or FALSE, which JSON tells from 1 and 0. */
  readonly isBoolean?: boolean;
}

export const UNSIGNED_BIGINT = sqlType('BIGINT', { unsigned: true });
export const NULL: Constant = { type: sqlType('NULL'), data: null };

const MAX_VARCHAR = 0xffff;

// A dump has millions of literals, which can share a few types.
const SHORT = 256;
const INTEGER_TYPES = Array.from({ length: 11 }, (_, length) => sqlType('INT', { length }));
const textTypes: SqlType[] = [];
const decimalTypes: SqlType[] = [];

/** The type of a computed string that has at most `length` characters or bytes. */
export function stringType(length: number, isBinary = false): SqlType {
  if (!isBinary && length < SHORT) {
    textTypes[length] ??= sqlType('VARCHAR', { length });
    return textTypes[length];
  }
  const bytes = isBinary ? length : 4 * length;
  if (bytes <= MAX_VARCHAR) return sqlType(isBinary ? 'VARBINARY' : 'VARCHAR', { length });
  return sqlType(isBinary ? 'BLOB' : 'TEXT', { length: bytes <= 0xffffff ? 0xffffff : LONG_LENGTH });
}

export function characterCount(text: string): number {
  return text.length - (text.match(/[\ud800-\udbff]/g)?.length ?? 0);
}

export function textConstant(text: string): Constant {
  return { type: stringType(characterCount(text)), data: text };
}

export function bytesConstant(bytes: Buffer): Constant {
  return { type: stringType(bytes.length, true), data: bytes };
}

/** `text` is a number as SQL spells it, perhaps with a minus sign. */
export function numberConstant(text: string): Constant {
  if (/^-?[1-9]\d{0,8}$|^0$/.test(text)) return { type: INTEGER_TYPES[text.length]!, data: text };
  if (/^(?:0|-?[1-9]\d{0,14})\.\d{1,15}$/.test(text)) {
    const length = text.length - (text.startsWith('-') ? 2 : 1);
    const scale = text.length - 1 - text.indexOf('.');
    decimalTypes[16 * length + scale] ??= sqlType('DECIMAL', { length, scale });
    return { type: decimalTypes[16 * length + scale]!, data: text };
  }
  if (/e/i.test(text)) return { type: DOUBLE, data: formatDouble(Number(text)) };
  const [written = '', fraction] = text.replace('-', '').split('.');
  const whole = written.replace(/^0+/, '') || '0';
  const data = (text.startsWith('-') && /[1-9]/.test(text) ? '-' : '') + whole + (fraction ? `.${fraction}` : '');
  if (fraction === undefined && whole.length <= 20) {
    const value = BigInt(data);
    if (value === BigInt.asIntN(64, value)) {
      return {
        type: whole.length < 10 ? sqlType('INT', { length: data.length }) : { ...BIGINT, length: data.length },
        data,
      };
    }
    if (value === BigInt.asUintN(64, value)) return { type: UNSIGNED_BIGINT, data };
  }
  const scale = fraction?.length ?? 0;
  return { type: sqlType('DECIMAL', { length: whole.length + scale, scale }), data };
}

export function bytesAsNumber(bytes: Buffer): bigint {
  return BigInt(`0x0${bytes.subarray(-8).toString('hex')}`);
}

export function constantAt(vector: Vector, row: number, type: SqlType): Constant {
  if (vector.nulls[row]) return { type, data: null };
  if (vector.kind === 'double') return { type, data: formatDouble(vector.values[row]!) };
  if (vector.kind === 'int' || familyOf(type) !== 'binary') return { type, data: textAt(vector, row, type) };
  const bytes = Buffer.from(bytesAt(vector, row));
  return { type, data: type.name === 'BIT' ? String(bytesAsNumber(bytes)) : bytes };
}
