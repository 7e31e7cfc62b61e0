import { sqlError } from '../../../../core/errors.js';
import { castSql } from '../../duckdb/literals.js';
import { decimalStorage } from '../../duckdb/storage-type.js';
import { currentMoment } from '../../statement.js';
import { unsupported } from '../../unsupported.js';
import { SECOND } from '../../values/calendar.js';
import { dateText, momentText, timeText } from '../../values/temporal.js';
import { type TemporalName, temporalType } from '../../values/temporal-type.js';
import { decimalType } from '../number-type.js';
import { reusing } from '../sql-text.js';
import { asNumber } from '../to-number.js';
import { asMoment, asTime, secondsScale } from '../to-temporal.js';
import { constantNumber, constantText, constantValue, nullable, type Value } from '../value.js';
import { clampedTime, microsOfSeconds } from './date-arithmetic.js';
import { dateFormat, smallInteger } from './date-parts.js';
import { type FunctionDefinition, type FunctionTable, named, takes, ternary, unary } from './definition.js';

const MAX_TIMESTAMP = 2 ** 31;

function secondsValue(micros: string, scale: number): Value {
  if (scale === 0) return smallInteger(`(${micros} // ${SECOND})`, 17);
  return nullable(
    castSql(`${castSql(micros, decimalStorage(20, 0))} * 0.000001`, decimalStorage(12 + scale, scale)),
    decimalType(12, scale),
  );
}

function now(name: TemporalName, isLive = false): FunctionDefinition {
  return takes(0, name === 'DATE' ? 0 : 1, ([digits], statement) => {
    const scale = digits ? constantNumber(digits) : 0;
    if (scale === undefined || scale < 0 || scale > 6)
      throw sqlError('wrongArguments', 'The precision of a time must be a literal from 0 to 6');
    const moment = isLive ? currentMoment() : statement.now;
    const data =
      { DATE: dateText(moment), TIME: timeText(moment.micros, scale) }[String(name)] ?? momentText(moment, scale);
    return constantValue({ type: temporalType(name, scale), data });
  });
}

function fromUnixTime([seconds, format]: readonly Value[]): Value {
  const sql = reusing(
    [microsOfSeconds(seconds!)],
    (n) => `CASE WHEN ${n} >= 0 AND ${n} < ${MAX_TIMESTAMP * SECOND} THEN make_timestamp(CAST(${n} AS BIGINT)) END`,
  );
  const moment = nullable(sql, temporalType('DATETIME', secondsScale(asNumber(seconds!))));
  return format ? dateFormat(moment, format) : moment;
}

function zoneOffset(zone: Value): number {
  const text = constantText(zone) ?? '';
  const [, sign, hours, minutes] =
    /^([+-])(\d\d?):([0-5]\d)$/.exec(/^(UTC|SYSTEM)$/i.test(text) ? '+0:00' : text) ?? [];
  if (!sign) throw unsupported('CONVERT_TZ with a named time zone', "use a literal offset such as '+01:00'");
  return (sign === '-' ? -60 : 60) * (60 * Number(hours) + Number(minutes)) * SECOND;
}

function convertZone(value: Value, from: Value, to: Value): Value {
  const moment = asMoment(value);
  const sql = reusing(
    [moment.sql],
    (x) =>
      `CASE WHEN epoch_us(${x}) - (${zoneOffset(from)}) BETWEEN 0 AND ${MAX_TIMESTAMP * SECOND - 1} THEN ${x} + to_microseconds(${zoneOffset(to) - zoneOffset(from)}) ELSE ${x} END`,
  );
  return nullable(sql, temporalType('DATETIME', moment.type.scale));
}

export const CLOCK: FunctionTable = {
  ...named('NOW, CURRENT_TIMESTAMP, LOCALTIME, LOCALTIMESTAMP, UTC_TIMESTAMP', now('DATETIME')),
  SYSDATE: now('DATETIME', true),
  ...named('CURDATE, CURRENT_DATE, UTC_DATE', now('DATE')),
  ...named('CURTIME, CURRENT_TIME, UTC_TIME', now('TIME')),
  TIME_TO_SEC: unary((a) => secondsValue(asTime(a).sql, secondsScale(a))),
  SEC_TO_TIME: unary((a) => clampedTime(microsOfSeconds(a), secondsScale(asNumber(a)))),
  UNIX_TIMESTAMP: takes(0, 1, ([a], statement) => {
    const moment = asMoment(a ?? constantValue({ type: temporalType('DATETIME'), data: momentText(statement.now, 0) }));
    return secondsValue(
      reusing(
        [`epoch_us(${moment.sql})`],
        (n) => `CASE WHEN ${n} >= 0 AND ${n} < ${MAX_TIMESTAMP * SECOND} THEN ${n} END`,
      ),
      moment.type.scale,
    );
  }),
  FROM_UNIXTIME: takes(1, 2, fromUnixTime),
  CONVERT_TZ: ternary(convertZone),
};
