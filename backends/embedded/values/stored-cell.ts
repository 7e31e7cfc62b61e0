import { isUtf8 } from 'node:buffer';
import { roundHalfToEven } from '../../../core/convert-vector.js';
import { formatScaled, parseScaled } from '../../../core/decimal-text.js';
import { type ErrorKind, type SqlError, sqlError } from '../../../core/errors.js';
import { formatDouble, formatFixed } from '../../../core/float-text.js';
import { isJson } from '../../../core/json-scanner.js';
import { FLOATING_SCALE, familyOf, integerRange, isNumeric, type SqlType } from '../../../core/sql-type.js';
import { MAX_DECIMAL_DIGITS } from '../duckdb/storage-type.js';
import { type Collation, DEFAULT_COLLATION, textKey, withoutEndSpaces } from './collation.js';
import { bytesAsNumber, type Constant, characterCount } from './constant.js';
import { leadingNumber } from './number-text.js';
import {
  dateText,
  fullYear,
  hasZeroPart,
  momentText,
  readMoment,
  readNumberAsMoment,
  readTime,
  timeText,
  zeroDateError,
} from './temporal.js';

export interface Target {
  readonly name: string;
  readonly type: SqlType;
  readonly nullable: boolean;
  readonly collation?: Collation | undefined;
}

const MAX_FLOAT = 3.4028234663852886e38;

export function nullError({ name }: Target): SqlError {
  return sqlError('badNull', `Column '${name}' cannot be null`);
}

/**
 * What a column holds after it is given a value, as in MySQL's strict mode: the text that it would print, or its bytes.
 * A value that does not fit is an error.
 */
export function storedData(value: Constant, target: Target): string | Buffer | null {
  const { type } = target;
  if (value.data === null) {
    if (target.nullable) return null;
    throw nullError(target);
  }
  if (type.name === 'BIT') return storedBits(value, value.data, target);
  if (familyOf(type) === 'binary') return storedBytes(stringData(value, value.data), target);
  if (isNumeric(type)) return storedNumber(value, value.data, target);
  if (familyOf(type) === 'temporal') return storedTemporal(value, String(value.data), target);
  const data = stringData(value, value.data);
  if (typeof data !== 'string' && !isUtf8(data))
    throw incorrect('wrongColumnValue', 'string', data.toString('hex', 0, 16), target);
  return type.members ? storedMembers(value, String(data), type.members, target) : storedText(String(data), target);
}

function stringData({ type }: Constant, data: string | Buffer): string | Buffer {
  return type.name === 'BIT' ? bitBytes(BigInt(String(data)), type.length) : data;
}

export function bitBytes(bits: bigint, length: number): Buffer {
  return Buffer.from(bits.toString(16).padStart(2 * Math.ceil(length / 8), '0'), 'hex');
}

function incorrect(kind: ErrorKind, what: string, text: string, { name }: Target): SqlError {
  return sqlError(kind, `Incorrect ${what} value: '${text.slice(0, 128)}' for column '${name}'`);
}

export function misfit(kind: 'outOfRange' | 'tooLong' | 'truncated', { name }: Target): SqlError {
  const problem = { outOfRange: 'Out of range value', tooLong: 'Data too long', truncated: 'Data truncated' }[kind];
  return sqlError(kind, `${problem} for column '${name}'`);
}

function storedNumber(value: Constant, data: string | Buffer, target: Target): string {
  const { type } = target;
  const from = familyOf(value.type);
  const family = familyOf(type);
  let text = value.isHex && typeof data !== 'string' ? String(bytesAsNumber(data)) : String(data);
  if (from === 'temporal') text = text.replace(/(?!^)[-: ]/g, '');
  else if (from === 'text' || from === 'binary') {
    const { number, isWhole } = leadingNumber(text);
    if (!isWhole && /^\s*[+-]?\.?\d/.test(text)) throw misfit('truncated', target);
    if (!isWhole) throw incorrect('wrongColumnValue', family === 'float' ? 'double' : family, text, target);
    text = number;
  }
  if (family === 'float') return storedFloat(Number(text), target);
  if (family === 'integer' && from === 'float') text = formatDouble(roundHalfToEven(Number(text)));
  let units = family === 'integer' && /^-?\d{1,30}$/.test(text) ? BigInt(text) : parseScaled(text, type.scale)?.units;
  if (units === undefined) throw misfit('outOfRange', target);
  if (type.name === 'YEAR') {
    if (units >= 0n && units < 100n && (units > 0n || (from === 'text' && text.length < 4)))
      units = BigInt(fullYear(Number(units)));
    if (units !== 0n && units < 1901n) throw misfit('outOfRange', target);
  }
  const [min, max] = rangeOf(type);
  if (units < min || units > max) throw misfit('outOfRange', target);
  return formatScaled(units, type.scale);
}

const ranges = new WeakMap<SqlType, readonly [bigint, bigint]>();

/** Of an integer, or of a DECIMAL's units. */
function rangeOf(type: SqlType): readonly [bigint, bigint] {
  let range = ranges.get(type);
  if (!range) {
    const top = 10n ** BigInt(Math.min(type.length, MAX_DECIMAL_DIGITS)) - 1n;
    range = type.name === 'DECIMAL' ? [type.unsigned ? 0n : -top, top] : integerRange(type);
    ranges.set(type, range);
  }
  return range;
}

function storedFloat(given: number, target: Target): string {
  const { name, scale, length, unsigned } = target.type;
  const isFixed = scale !== FLOATING_SCALE && Number.isFinite(given);
  const whole = Math.floor(given);
  const value = isFixed
    ? Number(formatFixed(whole + roundHalfToEven((given - whole) * 10 ** scale) / 10 ** scale, scale))
    : given;
  const fits =
    Math.abs(value) <= (name === 'FLOAT' ? MAX_FLOAT : Number.MAX_VALUE) &&
    (!isFixed || Math.abs(value) < 10 ** (length - scale));
  if (!fits || (unsigned && value < 0)) throw misfit('outOfRange', target);
  return formatDouble(name === 'FLOAT' ? Math.fround(value) : value);
}

function storedBits(value: Constant, data: string | Buffer, target: Target): string {
  const isNumber = isNumeric(value.type) || value.type.name === 'BIT';
  const bits = isNumber ? parseScaled(String(data), 0)?.units : BigInt(`0x0${Buffer.from(data).toString('hex')}`);
  if (bits === undefined || bits < 0n || bits >> BigInt(target.type.length) > 0n) throw misfit('tooLong', target);
  return String(bits);
}

function storedBytes(data: string | Buffer, target: Target): Buffer {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  if (bytes.length > target.type.length) throw misfit('tooLong', target);
  return target.type.name === 'BINARY' ? Buffer.concat([bytes], target.type.length) : bytes;
}

function storedText(text: string, target: Target): string {
  const { name, length } = target.type;
  if (name === 'JSON' && !isJson(text))
    throw sqlError('checkFailed', `CONSTRAINT \`${target.name}\` failed: the value is not JSON`);
  const kept = name === 'CHAR' ? withoutEndSpaces(text) : text;
  if (3 * kept.length <= length) return kept;
  const excess = (name === 'TEXT' ? Buffer.byteLength(kept) : characterCount(kept)) - length;
  if (excess > kept.length - withoutEndSpaces(kept).length) throw misfit('tooLong', target);
  return excess > 0 ? kept.slice(0, -excess) : kept;
}

function storedMembers(value: Constant, text: string, members: readonly string[], target: Target): string {
  const collation = target.collation ?? DEFAULT_COLLATION;
  const isSet = target.type.name === 'SET';
  if (!isNumeric(value.type)) {
    const position = (part: string): number =>
      members.includes(part)
        ? members.indexOf(part)
        : members.findIndex((member) => textKey(member, collation) === textKey(part, collation));
    const positions = (isSet ? text.split(',').filter(() => text !== '') : [text]).map(position);
    if (!positions.includes(-1))
      return [...new Set(positions)]
        .sort((a, b) => a - b)
        .map((index) => members[index])
        .join(',');
  }
  const number = /^\d{1,20}$/.test(text) ? BigInt(text) : -1n;
  if (isSet && number >> BigInt(members.length) === 0n)
    return members.filter((_, index) => (number >> BigInt(index)) & 1n).join(',');
  const member = isSet ? undefined : members[Number(number) - 1];
  if (member === undefined) throw misfit('truncated', target);
  return member;
}

function storedTemporal(value: Constant, text: string, target: Target): string {
  const { name, scale } = target.type;
  if (name === 'TIME') {
    const time = value.type.name === 'DATE' ? { value: 0, isWhole: true } : readTime(text);
    if (!time?.isWhole) throw incorrect('wrongValue', 'time', text, target);
    return timeText(time.value, scale);
  }
  const moment = isNumeric(value.type) ? readNumberAsMoment(text) : readMoment(text);
  if (!moment?.isWhole || value.type.name === 'TIME')
    throw incorrect('wrongValue', name === 'DATE' ? 'date' : 'datetime', text, target);
  if (hasZeroPart(moment.value)) throw zeroDateError(text);
  if (name === 'DATE') return dateText(moment.value);
  const stored = momentText(moment.value, scale);
  if (name === 'TIMESTAMP' && (stored < '1970-01-01 00:00:01' || stored >= '2038-01-19 03:14:08')) {
    throw incorrect('wrongValue', 'datetime', text, target);
  }
  return stored;
}
