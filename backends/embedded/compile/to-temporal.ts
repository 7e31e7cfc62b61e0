import { type SqlError, sqlError } from '../../../core/errors.js';
import { FLOATING_SCALE } from '../../../core/sql-type.js';
import { hostFunction } from '../duckdb/host-functions.js';
import { castSql } from '../duckdb/literals.js';
import { unsupported } from '../unsupported.js';
import { DAY } from '../values/calendar.js';
import {
  hasZeroPart,
  momentText,
  readMoment,
  readNumberAsMoment,
  readTime,
  zeroDateError,
} from '../values/temporal.js';
import { temporalType } from '../values/temporal-type.js';
import { IS_STRICT } from './sql-text.js';
import { asText } from './to-string.js';
import { computed, constantText, isString, isTemporal, kindOf, nullable, type Value } from './value.js';

/** What a text that is no date becomes. */
type Fallback = 'null' | 'refuse';

export function incorrectMoment(text: string): SqlError {
  return sqlError('wrongValue', `Incorrect datetime value: '${text.slice(0, 128)}'`);
}

function momentIn(text: string, isNumber: number, fallback: string, isStrict: number): string | null {
  const reading = isNumber ? readNumberAsMoment(text) : readMoment(text);
  if (isStrict && !reading?.isWhole) throw incorrectMoment(text);
  if (reading && !hasZeroPart(reading.value)) return momentText(reading.value, 6);
  if (fallback === 'null' && !reading) return null;
  throw zeroDateError(text);
}

const momentInSql = hostFunction(momentIn);

const timeInSql = hostFunction((text: string, fallsToZero: number, isStrict: number) => {
  const reading = readTime(text);
  if (isStrict && !reading?.isWhole) throw sqlError('wrongValue', `Incorrect time value: '${text.slice(0, 128)}'`);
  return reading || fallsToZero ? String(reading?.value ?? 0) : null;
});

/** The digits of seconds that a value has as a date or time. */
export function secondsScale(value: Value): number {
  if (!isString(value)) return value.type.scale === FLOATING_SCALE ? 6 : Math.min(value.type.scale, 6);
  const text = constantText(value);
  return text === undefined ? 6 : Math.min(6, /(?::\d+|^-?\d+)\.(\d+)\s*$/.exec(text)?.[1]?.length ?? 0);
}

/** A DATETIME. */
export function asMoment(value: Value, fallback: Fallback = 'null'): Value {
  const kind = kindOf(value);
  if (kind === 'datetime') return value;
  const type = temporalType('DATETIME', secondsScale(value));
  if (kind === 'date') return computed(castSql(value.sql, 'TIMESTAMP'), type, [value]);
  if (kind === 'time') throw unsupported('a TIME where a date is wanted', 'use TIMESTAMP(CURDATE(), t)');
  const known = isString(value) ? readMoment(constantText(value) ?? '') : undefined;
  if (known?.isWhole && !hasZeroPart(known.value)) return nullable(`TIMESTAMP '${momentText(known.value, 6)}'`, type);
  const text = momentInSql(asText(value).sql, String(!isString(value)), `'${fallback}'`, IS_STRICT);
  return nullable(castSql(text, 'TIMESTAMP'), type);
}

/** A DATE. */
export function asDate(value: Value): string {
  return kindOf(value) === 'date' ? value.sql : castSql(asMoment(value).sql, 'DATE');
}

/** A TIME. A text that is none becomes NULL, or 00:00:00 as in a comparison. */
export function asTime(value: Value, fallback: 'null' | 'zero' = 'null'): Value {
  const kind = kindOf(value);
  if (kind === 'time') return value;
  const type = temporalType('TIME', secondsScale(value));
  if (kind === 'date' || kind === 'datetime') {
    return computed(`((epoch_us(${asMoment(value).sql}) % ${DAY} + ${DAY}) % ${DAY})`, type, [value]);
  }
  return nullable(castSql(timeInSql(asText(value).sql, String(fallback === 'zero'), IS_STRICT), 'BIGINT'), type);
}

/** Cuts a TIME or a DATETIME to `scale` digits of seconds. */
export function withSecondsScale(value: Value, scale: number): Value {
  const isTime = kindOf(value) === 'time';
  const type = temporalType(isTime ? 'TIME' : 'DATETIME', scale);
  if (scale >= value.type.scale) return computed(value.sql, type, [value]);
  const step = 10 ** (6 - scale);
  if (isTime) return computed(`(${value.sql} // ${step} * ${step})`, type, [value]);
  return computed(`time_bucket(to_microseconds(${step}), ${value.sql})`, type, [value]);
}

/** For the functions that take a DATETIME or a TIME, and treat the two differently. */
export function momentOrTime(value: Value, name: string): Value {
  if (isTemporal(value) || kindOf(value) === 'null') return kindOf(value) === 'time' ? value : asMoment(value);
  const text = constantText(value);
  if (text === undefined) throw unsupported(`${name} of a string that is no literal`, 'CAST it AS DATETIME or AS TIME');
  return /^\s*(\d+-\d+-\d+[ T]\d|\d{12})/.test(text) ? asMoment(value) : asTime(value);
}
