import { hostFunction } from '../duckdb/host-functions.js';
import { castSql } from '../duckdb/literals.js';
import { DAY } from '../values/calendar.js';
import { hasZeroPart, numberAsMomentText, readMoment, readMomentFields } from '../values/temporal.js';
import { IS_STRICT, reusing } from './sql-text.js';
import { asText } from './to-string.js';
import { asMoment, asTime, incorrectMoment } from './to-temporal.js';
import { constantText, isString, isTemporal, type Value } from './value.js';

// The server compares dates field by field, so '2023-02-31' and '2023-03-00' lie between February 28 and March 1.
// DuckDB has no such dates. Where one may occur, both sides are compared as numbers made of their fields.

const MONTH_SLOTS = 13;
const DAY_SLOTS = 32;

/** A text that is no date at all counts as '0000-00-00'. */
const rankOfText = hostFunction((text: string, isNumber: number, isStrict: number) => {
  const reading = readMomentFields(isNumber ? numberAsMomentText(text) : text);
  if (isStrict && !reading?.isWhole) throw incorrectMoment(text);
  if (!reading) return '0';
  const { year, month, day, micros } = reading.value;
  return String(BigInt((year * MONTH_SLOTS + month) * DAY_SLOTS + day) * BigInt(DAY) + BigInt(micros));
});

/** SQL that compares a DATE or DATETIME with any other value. */
export function comparableMoments(left: Value, right: Value): [string, string] {
  if (isOnCalendar(left) && isOnCalendar(right)) return [asMoment(left).sql, asMoment(right).sql];
  return [momentRankSql(left), momentRankSql(right)];
}

function isOnCalendar(value: Value): boolean {
  if (isTemporal(value)) return true;
  const known = isString(value) ? readMoment(constantText(value) ?? '') : undefined;
  return known?.isWhole === true && !hasZeroPart(known.value);
}

export function momentRankSql(value: Value): string {
  if (!isTemporal(value)) return castSql(rankOfText(asText(value).sql, String(!isString(value)), IS_STRICT), 'BIGINT');
  const moment = asMoment(value);
  return reusing([moment.sql], (x) => {
    const days = `(year(${x}) * ${MONTH_SLOTS} + month(${x})) * ${DAY_SLOTS} + day(${x})`;
    return `(${days}) * ${DAY} + ${asTime({ ...moment, sql: x }).sql}`;
  });
}
