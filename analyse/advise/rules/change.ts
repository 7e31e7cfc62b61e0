import { familyOf, isNumeric, type SqlType, sqlType } from '../../../core/sql-type.js';
import { formatType } from '../../../core/type-text.js';
import { type Advice, counted, ENOUGH_VALUES, isKey, type Subject } from './advice.js';
import { clockHint, type Hint, packingHint } from './hint.js';
import { isNamedLikeReference } from './role.js';
import { engineBytes } from './storage.js';

/** A new type for a column of a table that is in use. */
export interface Change {
  /**
   * In strict mode, a server refuses a value that a `narrowing` cannot hold. In a `conversion` from text it may change
   * the value instead, as '007' to 7.
   */
  readonly kind: 'widening' | 'narrowing' | 'conversion';
  readonly type: string;
  /** In InnoDB, without indexes. Negative for a widening. */
  readonly bytesSaved: number;
  /** To look for the column's values in other tables. They are there also when values are not to be shown. */
  readonly values: readonly string[];
  readonly maximum: string | undefined;
}

export interface Verdict {
  readonly change?: Change | undefined;
  /** Why the advised type is not worth a change. */
  readonly declined?: string | undefined;
  readonly hint?: Hint | undefined;
}

const PROBED_VALUES = 6;

/** Whether the advice pays for a table that exists: it must remove a danger, or save storage with enough rows behind it. */
export function verdictOn(subject: Subject, advice: Advice, isSample: boolean): Verdict {
  const { column, profile } = subject;
  const hint = packingHint(subject) ?? clockHint(subject, advice);
  if (hint || (advice.type === column.type && !advice.withheld)) return { hint };
  const type = cautiousType(column.type, advice.withheld ?? advice.type);
  const bytesSaved = engineBytes(column.type, subject) - engineBytes(type, subject);
  const change = (kind: Change['kind']): Change => ({
    kind,
    type: formatType(type),
    bytesSaved,
    values: profile.tally.leaders.slice(0, PROBED_VALUES).map(({ cell }) => cell.text),
    maximum: profile.range?.maximum,
  });
  if (advice.isWidening) return { change: change('widening') };
  const isConversion = familyOf(column.type) === 'text' && type.name !== 'VARCHAR';
  const declined = bytesSaved <= 0 ? 'it would save no storage' : objectionTo(type, subject, isConversion);
  if (declined) return { declined };
  const named = type.name === 'ENUM' ? `an ENUM of ${type.members!.length} members` : formatType(type);
  if (isSample) return { hint: { text: `The sample would fit ${named}: read all rows to be sure.`, bytesSaved } };
  if (advice.withheld) return { hint: { text: `It would fit ${named}, which are not shown.`, bytesSaved } };
  return { change: change(isConversion ? 'conversion' : 'narrowing') };
}

/** The advised type, less the limits that would cost later writes and save next to nothing. */
function cautiousType(current: SqlType, advised: SqlType): SqlType {
  const isString = ['CHAR', 'VARCHAR', 'VARBINARY', 'TEXT', 'BLOB', 'JSON'].includes(advised.name);
  // Only a CHAR's padding can be saved: every other string takes the room of its value, whatever its limit.
  if (isString) return current.name === 'CHAR' ? sqlType('VARCHAR', { length: current.length }) : current;
  if (current.name !== 'DECIMAL' || advised.scale >= current.scale) return advised;
  // With fewer decimals, a server rounds later values without an error.
  return { ...advised, length: advised.length - advised.scale + current.scale, scale: current.scale };
}

function objectionTo(type: SqlType, { column, profile }: Subject, isConversion: boolean): string | undefined {
  if (profile.values < ENOUGH_VALUES) return `${counted(profile.values, 'value')} cannot tell what will come`;
  if (isKey(column) || isNamedLikeReference(column)) return 'it is a key or refers to one, and others may join on it';
  if (profile.tally.distinct === 1) return 'it has had one value so far, which cannot tell what will come';
  if (familyOf(column.type) === 'float') return 'later values with more decimals would be rounded in silence';
  if (!isConversion || !isNumeric(type)) return undefined;
  if (column.origin?.key) return 'it has an index, so it may be joined, and numbers match where their texts do not';
  return profile.text!.leastScale === type.scale ? undefined : 'values would gain zeros, as 9.5 becomes 9.50';
}
