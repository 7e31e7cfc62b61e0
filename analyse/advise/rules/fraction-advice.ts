import { parseScaled } from '../../../core/decimal-text.js';
import { DOUBLE, FLOATING_SCALE, type SqlType, sqlType } from '../../../core/sql-type.js';
import type { Range } from '../profile/extremes.js';
import { type Advice, counted, ENOUGH_VALUES, fromTo, type Subject } from './advice.js';
import { integerTypeFor } from './integer-advice.js';
import { type Role, roleOf } from './role.js';
import { fixedBytes } from './storage.js';

const MAX_PRECISION = 65;
/** MySQL's limit. MariaDB's is 38. */
const MAX_SCALE = 30;
/** Amounts that happen to be round today keep their cents. */
const MONEY_SCALE = 2;

/** The integer type or the DECIMAL, with a digit to spare, for numbers that need `scale` decimals. */
export function exactTypeFor(range: Range, scale: number, role: Role, unsigned: boolean): SqlType | undefined {
  const least = parseScaled(range.minimum, scale)!.units;
  const greatest = parseScaled(range.maximum, scale)!.units;
  const integer = scale === 0 ? integerTypeFor([least, greatest], role, unsigned) : undefined;
  if (integer) return integer;
  const digits = Math.max(scale, ...[least, greatest].map((units) => String(units).replace('-', '').length));
  if (digits > MAX_PRECISION || scale > MAX_SCALE) return undefined;
  return sqlType('DECIMAL', { length: Math.min(digits + 1, MAX_PRECISION), scale, unsigned });
}

export function adviseDecimal(subject: Subject): Advice {
  const { column, profile, flavor } = subject;
  const current = column.type;
  const range = profile.range!;
  const needed = profile.neededScale!;
  const seen = `Numbers${fromTo(subject)}`;
  if (current.zerofill) return { type: current, reason: `${seen}, printed with leading zeros.` };
  const kept = profile.values < ENOUGH_VALUES ? current.scale : Math.min(current.scale, MONEY_SCALE);
  const scale = Math.max(needed, kept);
  const exact = exactTypeFor(range, scale, roleOf(subject), current.unsigned);
  // MySQL's ALTER TABLE reads a signed DECIMAL as a signed integer, and fails beyond that range.
  const isBeyondAlter = flavor === 'mysql' && exact?.unsigned && !current.unsigned;
  const fitted = isBeyondAlter ? sqlType('DECIMAL', { length: 21 }) : exact;
  // An expression's precision is the server's guess, which may be more than a column can have.
  const isLegal = current.length <= MAX_PRECISION;
  if (!fitted || (isLegal && fixedBytes(fitted)! >= fixedBytes(current)!)) {
    const type = isLegal ? current : { ...current, length: MAX_PRECISION, scale: needed };
    return { type, reason: `${seen}: the type fits.` };
  }
  const rounding = scale < current.scale ? ` None needs over ${counted(scale, 'decimal')}; more would be rounded.` : '';
  return { type: fitted, reason: `${seen}.${rounding}` };
}

export function adviseFloat(subject: Subject): Advice {
  const { column, profile } = subject;
  const current = column.type;
  const range = profile.range!;
  const scale = profile.neededScale!;
  const seen = fromTo(subject);
  const hasFixedScale = current.scale !== FLOATING_SCALE;
  const isPlainDouble = current.name === 'DOUBLE' && !current.zerofill && !hasFixedScale;
  // Only up to 15 digits does every decimal number come back from a DOUBLE as it went in.
  const isShort = Math.max(-Number(range.minimum), Number(range.maximum)) * 10 ** scale < 1e15;
  const exact =
    isPlainDouble && isShort && profile.values >= ENOUGH_VALUES
      ? exactTypeFor(range, scale, roleOf(subject), current.unsigned)
      : undefined;
  if (exact) {
    const what = scale === 0 ? 'Whole numbers' : `Numbers with at most ${counted(scale, 'decimal')}`;
    return { type: exact, reason: `${what}${seen}, kept as floating point. Finer fractions would be rounded.` };
  }
  // An expression's width is the server's guess, and in DDL it would be a limit.
  const type = hasFixedScale && !column.origin ? DOUBLE : current;
  return { type, reason: `Floating-point numbers${seen}.` };
}
