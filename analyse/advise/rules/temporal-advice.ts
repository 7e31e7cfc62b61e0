import { type Advice, fromTo, type Subject } from './advice.js';

/** The days that a TIMESTAMP holds in every time zone. */
const TIMESTAMP_DAYS = ['1970-01-02', '2038-01-18'] as const;

/** Dates and times keep their type: each other one prints them differently, or moves them with the time zone. */
export function adviseTemporal(subject: Subject): Advice {
  const { column, profile, flavor } = subject;
  const { type } = column;
  const { minimum, maximum } = profile.range!;
  const seen = `${type.name === 'DATE' ? 'Dates' : 'Times'}${fromTo(subject)}`;
  if (type.name === 'TIMESTAMP' && flavor === 'embedded') {
    if (minimum < TIMESTAMP_DAYS[0] || maximum >= TIMESTAMP_DAYS[1]) {
      return { type: { ...type, name: 'DATETIME' }, reason: `${seen}, beyond what a server's TIMESTAMP holds.` };
    }
  }
  const hasZeroDate = type.name !== 'TIME' && /^\d{4}-(?:00|\d\d-00)/.test(minimum);
  const warning = hasZeroDate
    ? 'It holds zero dates, which the SQL modes NO_ZERO_DATE and NO_ZERO_IN_DATE refuse.'
    : undefined;
  return { type, reason: `${seen}.`, warning };
}
