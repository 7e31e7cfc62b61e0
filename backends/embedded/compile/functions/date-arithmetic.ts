import { sqlError } from '../../../../core/errors.js';
import { raiseSql } from '../../duckdb/engine-error.js';
import { hostFunction } from '../../duckdb/host-functions.js';
import { castSql } from '../../duckdb/literals.js';
import { integerStorage } from '../../duckdb/storage-type.js';
import { unsupported } from '../../unsupported.js';
import { DAY, MAX_TIME, SECOND } from '../../values/calendar.js';
import { temporalType } from '../../values/temporal-type.js';
import { wholeDigits } from '../number-type.js';
import { IS_STRICT, reusing } from '../sql-text.js';
import { asCount, asDecimal, asNumber, asWideInteger } from '../to-number.js';
import { asText, textValue } from '../to-string.js';
import { asDate, asMoment, asTime, momentOrTime, secondsScale, withSecondsScale } from '../to-temporal.js';
import { constantText, isTemporal, kindOf, nullable, type Value } from '../value.js';
import { EPOCH_DAYS, smallInteger } from './date-parts.js';
import { binary, type FunctionTable, takes, ternary, unary } from './definition.js';

const MONTHS_IN: Readonly<Record<string, number>> = { YEAR: 12, QUARTER: 3, MONTH: 1 };
const MICROS_IN: Readonly<Record<string, number>> = {
  WEEK: 7 * DAY,
  DAY,
  HOUR: 3600 * SECOND,
  MINUTE: 60 * SECOND,
  SECOND,
  MICROSECOND: 1,
};
const OVERFLOW = `CASE WHEN ${IS_STRICT} THEN ${raiseSql('dateOverflow', 'Datetime function: datetime field overflow')} END`;

/** An amount such as '1 12:30' in a unit such as DAY_MINUTE, as months or as microseconds. */
const compoundAmount = hostFunction((text: string, unit: string) => {
  const sizes = Object.entries(unit === 'YEAR_MONTH' ? { YEAR: 12, MONTH: 1 } : MICROS_IN);
  const [first, last] = unit.split('_').map((name) => sizes.findIndex(([candidate]) => candidate === name));
  const used = sizes.slice(first, last! + 1).reverse();
  const numbers = (text.match(/\d+/g) ?? []).reverse();
  if (numbers.length > used.length || numbers.some((number) => number.length > 18)) return null;
  if (unit.endsWith('MICROSECOND') && numbers[0]) numbers[0] = numbers[0].padEnd(6, '0');
  const total = numbers.reduce((sum, number, index) => sum + BigInt(number) * BigInt(used[index]![1]), 0n);
  return String(/^\s*-/.test(text) ? -total : total);
});

/** A HUGEINT. */
export function microsOfSeconds(seconds: Value): string {
  return castSql(`trunc(${asDecimal(seconds, 12)} * ${SECOND})`, 'HUGEINT');
}

/** A TIMESTAMP moved by a number of months or microseconds. NULL past the years 1 to 9999. */
function movedSql(moment: string, amount: string, isMonths: boolean): string {
  const [limit, step] = isMonths
    ? [120_000, 'to_months(CAST(% AS INTEGER))']
    : [3_700_000 * DAY, 'to_microseconds(CAST(% AS BIGINT))'];
  return reusing([moment, amount], (x, n) => {
    const sum = `${x} + ${step.replace('%', () => n)}`;
    return `CASE WHEN ${x} IS NULL OR ${n} IS NULL THEN NULL WHEN abs(${n}) > ${limit} THEN ${OVERFLOW}
      WHEN year(${sum}) BETWEEN 1 AND 9999 THEN ${sum} ELSE ${OVERFLOW} END`;
  });
}

function addInterval(value: Value, amount: Value, unit: string, sign: string): Value {
  const isMonths = unit in MONTHS_IN || unit === 'YEAR_MONTH';
  const hasClock = !isMonths && unit !== 'DAY' && unit !== 'WEEK';
  const factor = String(MONTHS_IN[unit] ?? MICROS_IN[unit]);
  const count =
    kindOf(amount) === 'integer'
      ? castSql(amount.sql, integerStorage(wholeDigits(amount) + factor.length))
      : asWideInteger(amount);
  let size = `${count} * ${factor}`;
  if (unit.includes('_')) size = castSql(compoundAmount(asText(amount).sql, `'${unit}'`), 'HUGEINT');
  else if (unit === 'SECOND' && kindOf(amount) !== 'integer') size = microsOfSeconds(amount);
  const amountScale = unit.endsWith('MICROSECOND') ? 6 : unit === 'SECOND' ? secondsScale(asNumber(amount)) : 0;
  const scale = Math.max(secondsScale(value), amountScale);
  if (kindOf(value) === 'time') {
    if (isMonths) throw unsupported('adding months to a TIME');
    const sql = reusing(
      [`(${value.sql} ${sign} ${size})`],
      (t) => `CASE WHEN abs(${t}) <= ${MAX_TIME} THEN CAST(${t} AS BIGINT) WHEN ${t} IS NOT NULL THEN ${OVERFLOW} END`,
    );
    return nullable(sql, temporalType('TIME', scale));
  }
  const moved = movedSql(asMoment(value).sql, `(0 ${sign} ${size})`, isMonths);
  if (kindOf(value) === 'date' && !hasClock) return nullable(castSql(moved, 'DATE'), temporalType('DATE'));
  if (isTemporal(value)) return nullable(moved, temporalType('DATETIME', scale));
  // From a string or a number comes a string, which has a time only if one went in.
  const sql = reusing(
    [moved, asText(value).sql],
    (x, text) =>
      `CASE WHEN ${!hasClock} AND NOT regexp_matches(${text}, '\\d\\D\\d+\\D\\d+\\D+\\d|\\d{9}') THEN strftime(${x}, '%Y-%m-%d') ELSE ${asText(nullable(x, temporalType('DATETIME', scale))).sql} END`,
  );
  return textValue(sql, 26, []);
}

export function clampedTime(micros: string, scale: number): Value {
  const largest = MAX_TIME - (10 ** (6 - scale) - 1);
  const sql = reusing(
    [micros],
    (t) => `CAST(CASE WHEN abs(${t}) > ${largest} THEN sign(${t}) * ${largest} ELSE ${t} END AS BIGINT)`,
  );
  return withSecondsScale(nullable(sql, temporalType('TIME', 6)), scale);
}

function addTime(value: Value, time: Value, sign: string): Value {
  const start = momentOrTime(value, 'ADDTIME and SUBTIME');
  const scale = Math.max(secondsScale(value), secondsScale(time));
  const isNoTime = ['date', 'datetime'].includes(kindOf(time)) || /\d-\d+-\d/.test(constantText(time) ?? '');
  const micros = `(0 ${sign} ${isNoTime ? 'CAST(NULL AS BIGINT)' : asTime(time).sql})`;
  const sum =
    kindOf(start) === 'time'
      ? clampedTime(`(${start.sql} + ${micros})`, scale)
      : nullable(movedSql(start.sql, micros, false), temporalType('DATETIME', scale));
  if (isTemporal(value)) return sum;
  return textValue(
    `replace(${asText({ ...sum, type: temporalType(kindOf(sum) === 'time' ? 'TIME' : 'DATETIME', 6) }).sql}, '.000000', '')`,
    26,
    [],
  );
}

function timeDifference(left: Value, right: Value): Value {
  const [a, b] = [left, right].map((value) => momentOrTime(value, 'TIMEDIFF'));
  const micros = (value: Value): string => (kindOf(value) === 'time' ? value.sql : `epoch_us(${value.sql})`);
  const isAlike = kindOf(a!) === kindOf(b!) && (kindOf(left) === 'date') === (kindOf(right) === 'date');
  return clampedTime(
    isAlike ? `(${micros(a!)} - ${micros(b!)})` : 'CAST(NULL AS BIGINT)',
    Math.max(secondsScale(left), secondsScale(right)),
  );
}

function timestampDifference(unitValue: Value, from: Value, to: Value): Value {
  const unit = constantText(unitValue) ?? '';
  if (unit.includes('_'))
    throw sqlError('syntax', `You have an error in your SQL syntax: TIMESTAMPDIFF takes no ${unit}`);
  const sql = reusing([asMoment(from).sql, asMoment(to).sql], (a, b) => {
    if (!(unit in MONTHS_IN)) return `(epoch_us(${b}) - epoch_us(${a})) // ${MICROS_IN[unit]}`;
    const intoMonth = (x: string): string => `(epoch_us(${x}) - epoch_us(date_trunc('month', ${x})))`;
    const months = (early: string, late: string): string =>
      `(12 * (year(${late}) - year(${early})) + month(${late}) - month(${early}) - CAST(${intoMonth(late)} < ${intoMonth(early)} AS INTEGER))`;
    return `CASE WHEN ${a} <= ${b} THEN ${months(a, b)} ELSE -${months(b, a)} END // ${MONTHS_IN[unit]}`;
  });
  return smallInteger(sql, 18);
}

function fullYearSql(year: string): string {
  return `(${year} + CASE WHEN ${year} < 70 THEN 2000 WHEN ${year} < 100 THEN 1900 ELSE 0 END)`;
}

/** The months since the year 0 of a period, YYMM or YYYYMM. */
function periodMonths(period: Value): string {
  const invalid = raiseSql('wrongArguments', 'Incorrect period: it must be YYMM or YYYYMM');
  return reusing(
    [asCount(period)],
    (p) =>
      `CASE WHEN ${p} % 100 NOT BETWEEN 1 AND 12 THEN ${invalid} ELSE 12 * ${fullYearSql(`${p} // 100`)} + ${p} % 100 - 1 END`,
  );
}

function makeDate(year: Value, day: Value): Value {
  const sql = reusing(
    [asCount(year), asCount(day)],
    (y, d) =>
      `CASE WHEN ${y} BETWEEN 0 AND 9999 AND ${d} BETWEEN 1 AND 3700000 THEN make_date(${fullYearSql(y)}, 1, 1) + CAST(${d} - 1 AS INTEGER) END`,
  );
  return nullable(
    reusing([sql], (date) => `CASE WHEN year(${date}) <= 9999 THEN ${date} END`),
    temporalType('DATE'),
  );
}

function makeTime(hour: Value, minute: Value, second: Value): Value {
  const micros = reusing(
    [asCount(hour), asCount(minute), microsOfSeconds(second)],
    (h, m, s) =>
      `CASE WHEN ${m} BETWEEN 0 AND 59 AND ${s} BETWEEN 0 AND ${60 * SECOND - 1} THEN CASE WHEN ${h} < 0 THEN -1 ELSE 1 END * (CAST(60 * abs(${h}) + ${m} AS HUGEINT) * ${60 * SECOND} + ${s}) END`,
  );
  return clampedTime(micros, secondsScale(asNumber(second)));
}

export const DATE_ARITHMETIC: FunctionTable = {
  DATE_ADD: ternary((a, amount, unit) => addInterval(a, amount, constantText(unit) ?? '', '+')),
  DATE_SUB: ternary((a, amount, unit) => addInterval(a, amount, constantText(unit) ?? '', '-')),
  TIMESTAMPADD: ternary((unit, amount, a) => addInterval(a, amount, constantText(unit) ?? '', '+')),
  ADD_MONTHS: binary((a, amount) => addInterval(a, amount, 'MONTH', '+')),
  ADDTIME: binary((a, time) => addTime(a, time, '+')),
  SUBTIME: binary((a, time) => addTime(a, time, '-')),
  TIMESTAMP: takes(1, 2, ([a, time]) =>
    time ? addTime(asMoment(a!), time, '+') : withSecondsScale(asMoment(a!), secondsScale(a!)),
  ),
  DATEDIFF: binary((a, b) => smallInteger(`(${asDate(a)} - ${asDate(b)})`, 7)),
  TIMEDIFF: binary(timeDifference),
  TIMESTAMPDIFF: ternary(timestampDifference),
  FROM_DAYS: unary((a) =>
    nullable(
      reusing(
        [asCount(a)],
        (n) =>
          `CASE WHEN ${n} NOT BETWEEN 366 AND 3652424 THEN ${raiseSql('notSupported', 'FROM_DAYS would give a zero date, which the embedded database cannot hold')} ELSE DATE '1970-01-01' + CAST(${n} - ${EPOCH_DAYS} AS INTEGER) END`,
      ),
      temporalType('DATE'),
    ),
  ),
  PERIOD_DIFF: binary((a, b) => smallInteger(`(${periodMonths(a)} - ${periodMonths(b)})`, 10)),
  PERIOD_ADD: binary((a, months) =>
    smallInteger(
      reusing([`(${periodMonths(a)} + ${asCount(months)})`], (n) => `${n} // 12 * 100 + ${n} % 12 + 1`),
      12,
    ),
  ),
  MAKEDATE: binary(makeDate),
  MAKETIME: ternary(makeTime),
};
