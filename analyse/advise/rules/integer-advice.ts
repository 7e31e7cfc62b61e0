import { INTEGER_BITS, type IntegerTypeName, integerRange, type SqlType, sqlType } from '../../../core/sql-type.js';
import { formatType } from '../../../core/type-text.js';
import { type Advice, isKey, type Subject } from './advice.js';
import { fixedBytes } from './storage.js';

const NAMES: readonly IntegerTypeName[] = ['TINYINT', 'SMALLINT', 'MEDIUMINT', 'INT', 'BIGINT'];
const KEY_GROWTH = 10n;
const WARNING_PERCENT = 70;

type Bounds = readonly [bigint, bigint];

function holds(type: SqlType, [least, greatest]: Bounds): boolean {
  const [floor, ceiling] = integerRange(type);
  return least >= floor && greatest <= ceiling;
}

/**
 * The smallest integer type with room to spare: a quarter, or tenfold and at least an INT for a key. The sign is given,
 * because UNSIGNED makes `a - b` an error where it would be negative; it is only dropped if nothing else will do.
 */
export function integerTypeFor(bounds: Bounds, isForKey: boolean, unsigned: boolean): SqlType | undefined {
  const grown = (value: bigint): bigint => (isForKey ? value * KEY_GROWTH : value + value / 4n);
  const types = NAMES.filter((name) => !isForKey || INTEGER_BITS[name] >= 32).map((name) =>
    sqlType(name, { unsigned }),
  );
  const widest = [types.at(-1)!, sqlType('BIGINT', { unsigned: true })];
  return (
    types.find((type) => holds(type, [grown(bounds[0]), grown(bounds[1])])) ??
    widest.find((type) => holds(type, bounds))
  );
}

export function adviseInteger({ column, profile }: Subject): Advice {
  const current = column.type;
  const bounds: Bounds = [BigInt(profile.range!.minimum), BigInt(profile.range!.maximum)];
  const seen = `Whole numbers from ${bounds[0]} to ${bounds[1]}`;
  const fitted = integerTypeFor(bounds, isKey(column), current.unsigned)!;
  // The type that a server reports for an expression is not always one that holds it.
  if (!holds(current, bounds)) return { type: fitted, reason: `${seen}.` };
  const [floor, ceiling] = integerRange(current);
  const percent = Math.max(Number((100n * bounds[1]) / ceiling), floor < 0n ? Number((100n * bounds[0]) / floor) : 0);
  if (isKey(column) && percent >= WARNING_PERCENT) {
    const warning = `This key is near its limit: it has used ${percent}% of the range of ${formatType(current)}.`;
    const isWidest = current.name === 'BIGINT';
    const wider = isWidest ? { ...current, unsigned: bounds[0] >= 0n } : fitted;
    if (isWidest && wider.unsigned === current.unsigned) {
      return { type: current, reason: `${seen}, near the limit of the widest integer type.`, warning };
    }
    const type = current.zerofill ? { ...wider, zerofill: true, length: current.length } : wider;
    return { type, reason: `${seen}, near the limit of its type: the key needs room to grow.`, warning };
  }
  if (current.zerofill) return { type: current, reason: `${seen}, printed with leading zeros.` };
  if (fixedBytes(fitted)! >= fixedBytes(current)!) return { type: current, reason: `${seen}: the type fits.` };
  return { type: fitted, reason: isKey(column) ? `${seen}, with room for the key to grow tenfold.` : `${seen}.` };
}
