import type { Session } from '../../../core/backend.js';
import type { BytesVector } from '../../../core/batch.js';
import type { Column } from '../../../core/column.js';
import type { SqlType } from '../../../core/sql-type.js';
import type { Profile } from '../profile/column-profile.js';
import type { RowOrder } from '../profile/row-order.js';

/** A column and all that the rules may ask about it. */
export interface Subject {
  readonly column: Column;
  readonly profile: Profile;
  /** See `declaredTypes`. */
  readonly declared: string | undefined;
  /** The next AUTO_INCREMENT value. */
  readonly counter: bigint | undefined;
  /** No value may stand in the advice. */
  readonly isRedacted: boolean;
  readonly flavor: Session['flavor'];
  readonly textOrder: RowOrder<BytesVector>;
}

export interface Advice {
  /** The column's own `type` object if it is best left alone. */
  readonly type: SqlType;
  readonly reason: string;
  readonly warning?: string | undefined;
  /** The type is for a key that is running out. */
  readonly isWidening?: boolean;
  /** An ENUM that would be the advice, if its members could be shown. */
  readonly withheld?: SqlType;
}

/** With fewer values, it may be chance that they have few spellings, one length or no fraction. */
export const ENOUGH_VALUES = 100;

export function isUnique({ origin }: Column): boolean {
  return origin !== undefined && (origin.autoIncrement || origin.key === 'primary' || origin.key === 'unique');
}

/** A file has no keys, so the name counts too: `id`, `order_id`, `orderId`. */
export function isKey(column: Column): boolean {
  return isUnique(column) || wordsOf(column).at(-1) === 'id';
}

export function wordsOf(column: Column): string[] {
  const name = column.origin?.name ?? column.name;
  return name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^\p{L}]+/u)
    .filter((word) => word !== '');
}

/** ` from 1 to 9`, for a reason. It is the one way in which values get there. */
export function fromTo({ profile: { range }, isRedacted }: Subject): string {
  return isRedacted || !range ? '' : ` from ${range.minimum} to ${range.maximum}`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}
