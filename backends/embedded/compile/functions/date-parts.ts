import { sqlError } from '../../../../core/errors.js';
import { hostFunction } from '../../duckdb/host-functions.js';
import { castSql } from '../../duckdb/literals.js';
import { unsupported } from '../../unsupported.js';
import { DAY, SECOND } from '../../values/calendar.js';
import { textConstant } from '../../values/constant.js';
import { formatMoment, formatParts, formatTime, parseMoment, weekOf } from '../../values/date-format.js';
import { hasZeroPart, momentAt, momentText, zeroDateError } from '../../values/temporal.js';
import { temporalType } from '../../values/temporal-type.js';
import { integerValue } from '../number-type.js';
import { IS_STRICT, reusing } from '../sql-text.js';
import { asCount } from '../to-number.js';
import { asText, maxLength, textValue } from '../to-string.js';
import { asDate, asMoment, asTime, momentOrTime } from '../to-temporal.js';
import { constantText, constantValue, nullable, type Value } from '../value.js';
import { binary, type FunctionDefinition, type FunctionTable, named, takes, unary } from './definition.js';

/** TO_DAYS('1970-01-01'). */
export const EPOCH_DAYS = 719_528;

const CLOCK_UNITS = ['DAY', 'HOUR', 'MINUTE', 'SECOND', 'MICROSECOND'];

const weekSql = hostFunction((days: number, mode: number, withYear: number) => {
  const { year, week } = weekOf(days, (mode & 7) | (withYear ? 2 : 0));
  return String(withYear ? 100 * year + week : week);
});
const formatMomentSql = hostFunction((days: number, micros: number, format: string) =>
  formatMoment(momentAt(days, micros), format),
);
const formatTimeSql = hostFunction(formatTime);

const parseSql = hostFunction((text: string, format: string, isTime: number, isStrict: number) => {
  const reading = parseMoment(text, format);
  if (isStrict && !reading?.isWhole)
    throw sqlError('wrongFunctionValue', `Incorrect datetime value: '${text.slice(0, 128)}' for function str_to_date`);
  if (!reading) return null;
  if (isTime) return String(reading.value.micros);
  if (hasZeroPart(reading.value)) throw zeroDateError(momentText(reading.value, 0));
  return momentText(reading.value, 6);
});

function epochDaysSql(value: Value): string {
  return `(${asDate(value)} - DATE '1970-01-01')`;
}

export function smallInteger(sql: string, digits: number): Value {
  return { ...integerValue(sql, digits, false, []), nullable: true };
}

function ofDate(build: (date: string) => string, digits: number): FunctionDefinition {
  return unary((a) => smallInteger(build(asDate(a)), digits));
}

/** A part of the size of a TIME. */
function clockPartSql(unit: string, micros: string): string {
  const sql =
    { HOUR: `// ${3600 * SECOND}`, MINUTE: `// ${60 * SECOND} % 60`, SECOND: `// ${SECOND} % 60` }[unit] ??
    `% ${SECOND}`;
  return `(abs(${micros}) ${sql})`;
}

function week(date: Value, mode: string, withYear: boolean): Value {
  return smallInteger(castSql(weekSql(epochDaysSql(date), mode, String(withYear)), 'INTEGER'), 6);
}

function extract(unitValue: Value, value: Value): Value {
  const unit = constantText(unitValue) ?? '';
  if (unit === 'WEEK') return week(value, '0', false);
  if (unit === 'YEAR_MONTH')
    return smallInteger(
      reusing([asDate(value)], (d) => `100 * year(${d}) + month(${d})`),
      6,
    );
  const isTime = (unit.startsWith('DAY_') ? momentOrTime(value, `EXTRACT(${unit})`) : value).type.name === 'TIME';
  if (['YEAR', 'QUARTER', 'MONTH'].includes(unit) || (unit === 'DAY' && !isTime))
    return smallInteger(`${unit}(${asDate(value)})`, 4);
  const [first = '', last = first] = unit.split('_');
  const units = CLOCK_UNITS.slice(CLOCK_UNITS.indexOf(first), CLOCK_UNITS.indexOf(last) + 1);
  const day = first === 'DAY' && !isTime ? `day(${asDate(value)})` : '0';
  const sql = reusing([asTime(value).sql, day], (micros, days) => {
    const partOf = (name: string): string => {
      if (name === 'DAY') return `(${days} + abs(${micros}) // ${DAY})`;
      return name === 'HOUR' ? `(${clockPartSql(name, micros)} % 24)` : clockPartSql(name, micros);
    };
    const digits = units
      .slice(1)
      .reduce((sum, name) => `(${sum} * ${name === 'MICROSECOND' ? SECOND : 100} + ${partOf(name)})`, partOf(first));
    return `CASE WHEN ${micros} < 0 THEN -1 ELSE 1 END * ${digits}`;
  });
  return smallInteger(sql, units.length === 1 ? 6 : 14);
}

/** The letters that DuckDB's strftime has too. */
const STRFTIME: Readonly<Record<string, string>> = {
  Y: '%Y',
  y: '%y',
  m: '%m',
  d: '%d',
  H: '%H',
  i: '%M',
  s: '%S',
  S: '%S',
  f: '%f',
};

export function dateFormat(value: Value, format: Value): Value {
  const moment = asMoment(value);
  const known = constantText(format);
  const isPlain = known !== undefined && /^(?:%[YymdHisSf]|[-:/. T\d])+$/.test(known);
  const sql = isPlain
    ? `strftime(${moment.sql}, ${constantValue(textConstant(known.replace(/%(.)/g, (_, letter: string) => STRFTIME[letter]!))).sql})`
    : reusing([moment.sql, asText(format).sql], (x, f) =>
        formatMomentSql(epochDaysSql({ ...moment, sql: x }), asTime({ ...moment, sql: x }).sql, f),
      );
  return textValue(sql, (isPlain ? 3 : 6) * maxLength(format), []);
}

function parseDate(text: Value, format: Value): Value {
  const known = constantText(format);
  const parts = known === undefined ? ['%Y', '%f'] : formatParts(known);
  if (parts.some((part) => /^%[UuVvXxw#.@]/.test(part))) throw unsupported('STR_TO_DATE with weeks, %#, %. or %@');
  const hasDate = parts.some((part) => /^%[YymcMbdeDj]/.test(part));
  const hasTime = parts.some((part) => /^%[HkhIlisSfp]/.test(part));
  const name = hasTime ? (hasDate ? 'DATETIME' : 'TIME') : 'DATE';
  const sql = parseSql(asText(text).sql, asText(format).sql, String(name === 'TIME'), IS_STRICT);
  return nullable(
    castSql(sql, { DATE: 'DATE', TIME: 'BIGINT', DATETIME: 'TIMESTAMP' }[name]),
    temporalType(name, parts.includes('%f') ? 6 : 0),
  );
}

export const DATE_PARTS: FunctionTable = {
  DATE: unary((a) => nullable(asDate(a), temporalType('DATE'))),
  TIME: unary((a) => nullable(asTime(a).sql, asTime(a).type)),
  YEAR: ofDate((d) => `year(${d})`, 4),
  QUARTER: ofDate((d) => `quarter(${d})`, 1),
  MONTH: ofDate((d) => `month(${d})`, 2),
  ...named(
    'DAY, DAYOFMONTH',
    ofDate((d) => `day(${d})`, 2),
  ),
  DAYOFYEAR: ofDate((d) => `dayofyear(${d})`, 3),
  DAYOFWEEK: ofDate((d) => `(dayofweek(${d}) + 1)`, 1),
  WEEKDAY: ofDate((d) => `(isodow(${d}) - 1)`, 1),
  WEEKOFYEAR: ofDate((d) => `weekofyear(${d})`, 2),
  WEEK: takes(1, 2, ([date, mode]) => week(date!, mode ? `coalesce(${asCount(mode)}, 0)` : '0', false)),
  YEARWEEK: takes(1, 2, ([date, mode]) => week(date!, mode ? `coalesce(${asCount(mode)}, 0)` : '0', true)),
  DAYNAME: unary((a) => textValue(`dayname(${asDate(a)})`, 9, [])),
  MONTHNAME: unary((a) => textValue(`monthname(${asDate(a)})`, 9, [])),
  ...Object.fromEntries(
    CLOCK_UNITS.slice(1).map((unit) => [unit, unary((a) => smallInteger(clockPartSql(unit, asTime(a).sql), 6))]),
  ),
  EXTRACT: binary(extract),
  LAST_DAY: unary((a) => nullable(`last_day(${asDate(a)})`, temporalType('DATE'))),
  TO_DAYS: unary((a) => smallInteger(`(${epochDaysSql(a)} + ${EPOCH_DAYS})`, 7)),
  TO_SECONDS: unary((a) => smallInteger(`((epoch_us(${asMoment(a).sql}) + ${EPOCH_DAYS} * ${DAY}) // ${SECOND})`, 12)),
  DATE_FORMAT: binary(dateFormat),
  TIME_FORMAT: binary((a, format) =>
    textValue(formatTimeSql(asTime(a).sql, asText(format).sql), 6 * maxLength(format) + 1, []),
  ),
  STR_TO_DATE: binary(parseDate),
};
