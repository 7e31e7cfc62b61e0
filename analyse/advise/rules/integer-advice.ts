import { INTEGER_BITS, type IntegerTypeName, integerRange, type SqlType, sqlType } from '../../../core/sql-type.js';
import { formatType } from '../../../core/type-text.js';
import { type Advice, fromTo, type Subject } from './advice.js';
import { type Role, roleOf } from './role.js';
import { fixedBytes } from './storage.js';

const NAMES: readonly IntegerTypeName[] = ['TINYINT', 'SMALLINT', 'MEDIUMINT', 'INT', 'BIGINT'];
const WARNING_PERCENT = 70;

interface Room {
  readonly leastBits: number;
  /** The type must hold this many percent of the present values. */
  readonly percent: bigint;
  readonly why: string;
}

const ROOMS: Readonly<Record<Role, Room>> = {
  key: { leastBits: 32, percent: 1000n, why: ', with room for the key to grow tenfold' },
  reference: { leastBits: 32, percent: 1000n, why: ', by its name a reference, with room to grow tenfold' },
  clock: { leastBits: 64, percent: 100n, why: ', which look like a clock: it needs room beyond 2038' },
  counter: { leastBits: 32, percent: 1000n, why: ', which count up, with room to grow tenfold' },
  'long tail': { leastBits: 8, percent: 1000n, why: ', a few far beyond the rest, with room for tenfold' },
  plain: { leastBits: 8, percent: 125n, why: '' },
};

type Bounds = readonly [bigint, bigint];

function holds(type: SqlType, [least, greatest]: Bounds): boolean {
  const [floor, ceiling] = integerRange(type);
  return least >= floor && greatest <= ceiling;
}

/**
 * The smallest integer type with the room that the role needs. The sign is given, because UNSIGNED makes `a - b` an
 * error where it would be negative; it is only dropped if nothing else will do.
 */
export function integerTypeFor(bounds: Bounds, role: Role, unsigned: boolean): SqlType | undefined {
  const { leastBits, percent } = ROOMS[role];
  const grown: Bounds = [(bounds[0] * percent) / 100n, (bounds[1] * percent) / 100n];
  const types = NAMES.filter((name) => INTEGER_BITS[name] >= leastBits).map((name) => sqlType(name, { unsigned }));
  const widest = [types.at(-1)!, sqlType('BIGINT', { unsigned: true })];
  return types.find((type) => holds(type, grown)) ?? widest.find((type) => holds(type, bounds));
}

export function adviseInteger(subject: Subject): Advice {
  const current = subject.column.type;
  const bounds = boundsOf(subject);
  const seen = `Whole numbers${fromTo(subject)}`;
  const role = roleOf(subject);
  const fitted = integerTypeFor(bounds, role, current.unsigned)!;
  // The type that a server reports for an expression is not always one that holds it.
  if (!holds(current, bounds)) return { type: fitted, reason: `${seen}.` };
  const widening = role === 'key' ? adviseFullKey(subject, seen) : undefined;
  if (widening) return widening;
  if (current.zerofill) return { type: current, reason: `${seen}, printed with leading zeros.` };
  if (fixedBytes(fitted)! < fixedBytes(current)!) return { type: fitted, reason: `${seen}${ROOMS[role].why}.` };
  return { type: current, reason: `${seen}${role === 'clock' ? ROOMS.clock.why : ': the type fits'}.` };
}

/** A warning and a wider type, if an integer key has used most of its range. The table may have no rows. */
export function adviseFullKey(subject: Subject, seen: string): Advice | undefined {
  const { column, counter, isRedacted } = subject;
  const current = column.type;
  const [least, greatest] = boundsOf(subject);
  const [floor, ceiling] = integerRange(current);
  const percentAt = (value: bigint): number => Number((100n * value) / (value < 0n ? floor : ceiling));
  const percent = Math.max(percentAt(least), percentAt(greatest));
  if (percent < WARNING_PERCENT) return undefined;
  const user = counter === undefined ? 'it' : `its AUTO_INCREMENT counter${isRedacted ? '' : `, at ${counter},`}`;
  const warning = `This key is near its limit: ${user} has used ${percent}% of the range of ${formatType(current)}.`;
  const isWidest = current.name === 'BIGINT';
  const wider = isWidest
    ? { ...current, unsigned: least >= 0n }
    : integerTypeFor([least, greatest], 'key', current.unsigned)!;
  if (isWidest && wider.unsigned === current.unsigned) {
    return { type: current, reason: `${seen}, near the limit of the widest integer type.`, warning };
  }
  const type = current.zerofill ? { ...wider, zerofill: true, length: current.length } : wider;
  return { type, reason: `${seen}: the key is running out, and needs room to grow.`, warning, isWidening: true };
}

/** Deleted rows and failed inserts may have left the counter far above the largest value. */
function boundsOf({ column, profile: { range }, counter = 0n }: Subject): Bounds {
  const [least, greatest] = [BigInt(range?.minimum ?? 0), BigInt(range?.maximum ?? 0)];
  const [, ceiling] = integerRange(column.type);
  const used = counter > ceiling ? ceiling : counter - 1n;
  return [least, counter > 0n && used > greatest ? used : greatest];
}
