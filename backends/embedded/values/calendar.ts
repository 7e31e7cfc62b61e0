export const SECOND = 1_000_000;
export const DAY = 86_400 * SECOND;
/** The largest TIME, 838:59:59.999999, in microseconds. */
export const MAX_TIME = 839 * 3600 * SECOND - 1;

const DAYS_IN_ERA = 146_097;
/** From 0000-03-01 to 1970-01-01. Years that start in March have their leap day last. */
const EPOCH_SHIFT = 719_468;

/** Days since 1970-01-01. */
export function dayNumber(year: number, month: number, day: number): number {
  const marchYear = month <= 2 ? year - 1 : year;
  const dayOfYear = Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1;
  const leapDays = Math.floor(marchYear / 4) - Math.floor(marchYear / 100) + Math.floor(marchYear / 400);
  return 365 * marchYear + leapDays + dayOfYear - EPOCH_SHIFT;
}

/** The date of a day number, as the number YYYYMMDD. */
export function packedDate(days: number): number {
  const era = Math.floor((days + EPOCH_SHIFT) / DAYS_IN_ERA);
  const dayOfEra = days + EPOCH_SHIFT - era * DAYS_IN_ERA;
  const leapDays = ((dayOfEra / 1460) | 0) - ((dayOfEra / 36_524) | 0) + ((dayOfEra / 146_096) | 0);
  const yearOfEra = ((dayOfEra - leapDays) / 365) | 0;
  const dayOfYear = dayOfEra - (365 * yearOfEra + (yearOfEra >> 2) - ((yearOfEra / 100) | 0));
  const marchMonth = ((5 * dayOfYear + 2) / 153) | 0;
  const day = dayOfYear - (((153 * marchMonth + 2) / 5) | 0) + 1;
  const month = marchMonth < 10 ? marchMonth + 3 : marchMonth - 9;
  return (yearOfEra + era * 400 + (month <= 2 ? 1 : 0)) * 10_000 + month * 100 + day;
}
