import { isUtf8 } from 'node:buffer';
import { UTF8 } from '../../../core/charset.js';
import { sqlError } from '../../../core/errors.js';
import { unsupported } from '../unsupported.js';
import { isCharset } from '../values/collation.js';
import { bytesConstant, type Constant, NULL, numberConstant, textConstant } from '../values/constant.js';
import {
  dateText,
  hasZeroPart,
  momentText,
  readMoment,
  readTime,
  timeText,
  zeroDateError,
} from '../values/temporal.js';
import { temporalType } from '../values/temporal-type.js';
import type { Cursor } from './cursor.js';

/** Undefined, with nothing read, if no literal comes next. */
export function readLiteral(cursor: Cursor): Constant | undefined {
  const { kind, keyword, value } = cursor.peek();
  if (kind === 'number') return readNumber(cursor);
  if (kind === 'string') return stringConstant(cursor.string());
  if (kind === 'binary') {
    // MariaDB reads X'31' as a string everywhere, and 0x31 as a number where one is wanted.
    return { ...bytesConstant(readBinary(cursor)), isHex: !/^x/i.test(value) };
  }
  if (cursor.accept('NULL')) return NULL;
  if (cursor.acceptAny('TRUE', 'FALSE')) return { ...numberConstant(keyword === 'TRUE' ? '1' : '0'), isBoolean: true };
  const following = cursor.peek(1);
  if (kind !== 'word' || (following.kind !== 'string' && following.kind !== 'binary')) return undefined;
  if (keyword.startsWith('_') && isCharset(keyword.slice(1))) return readIntroduced(cursor);
  if (following.kind !== 'string') return undefined;
  if (keyword === 'N' && following.start === cursor.peek().end) {
    cursor.next();
    return stringConstant(cursor.string());
  }
  return cursor.acceptAny('DATE', 'TIME', 'TIMESTAMP') ? temporalConstant(keyword, cursor.string()) : undefined;
}

function readNumber(cursor: Cursor): Constant {
  const { value } = cursor.next();
  if (!Number.isFinite(Number(value)))
    throw sqlError('illegalValue', `Illegal double '${value}' value found during parsing`);
  return numberConstant(value);
}

/** Bytes that are not text in the client's character set can only be meant as a binary string. */
function stringConstant(text: string): Constant {
  return text.isWellFormed() ? textConstant(text) : bytesConstant(UTF8.encode(text));
}

function readBinary(cursor: Cursor): Buffer {
  const { value } = cursor.peek();
  const digits = value.slice(2).replace("'", '');
  if (/^x/i.test(value) && digits.length % 2 !== 0) throw cursor.error('an even number of hexadecimal digits');
  cursor.next();
  if (/^0?x/i.test(value)) return Buffer.from(digits.length % 2 ? `0${digits}` : digits, 'hex');
  const bits = digits.padStart(8 * Math.ceil(digits.length / 8), '0');
  return Buffer.from((bits.match(/.{8}/g) ?? []).map((byte) => Number.parseInt(byte, 2)));
}

function readIntroduced(cursor: Cursor): Constant {
  const charset = cursor.next().keyword.slice(1).toLowerCase();
  const bytes = cursor.peek().kind === 'binary' ? readBinary(cursor) : UTF8.encode(cursor.string());
  if (charset === 'binary') return bytesConstant(bytes);
  const isAscii = !/^(ucs2|utf16|utf32)/.test(charset) && bytes.every((byte) => byte < 0x80);
  if (!charset.startsWith('utf8') && !isAscii) throw unsupported(`a literal in ${charset}`, 'write it in utf8mb4');
  if (!isUtf8(bytes))
    throw sqlError('invalidText', `Invalid ${charset} character string: '${bytes.toString('hex', 0, 32)}'`);
  return textConstant(bytes.toString());
}

function temporalConstant(keyword: string, text: string): Constant {
  const scale = Math.min(6, /:\d+\.(\d+)\s*$/.exec(text)?.[1]?.length ?? 0);
  const time = readTime(text);
  if (keyword === 'TIME' && time?.isWhole)
    return { type: temporalType('TIME', scale), data: timeText(time.value, scale) };
  const moment = keyword === 'TIME' ? undefined : readMoment(text);
  if (!moment?.isWhole || (keyword === 'DATE' && text.includes(':'))) {
    throw sqlError('wrongLiteral', `Incorrect ${keyword === 'TIMESTAMP' ? 'DATETIME' : keyword} value: '${text}'`);
  }
  if (hasZeroPart(moment.value)) throw zeroDateError(text);
  if (keyword === 'DATE') return { type: temporalType('DATE'), data: dateText(moment.value) };
  return { type: temporalType('DATETIME', scale), data: momentText(moment.value, scale) };
}
