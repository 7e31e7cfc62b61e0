import { textConstant } from '../values/constant.js';
import type { Cursor } from './cursor.js';
import { type Expression, literal } from './tree.js';

/** The amount and the unit. */
export function readInterval(cursor: Cursor): [Expression, Expression] {
  cursor.expect('INTERVAL');
  return [cursor.expression(), readUnit(cursor)];
}

export function readUnit(cursor: Cursor): Expression {
  const unit = cursor.peek().keyword.replace(/^SQL_TSI_/, '');
  const isUnit =
    /^(?:YEAR(?:_MONTH)?|QUARTER|MONTH|WEEK|(?:(?:DAY|HOUR|MINUTE|SECOND)_)?(?:DAY|HOUR|MINUTE|SECOND|MICROSECOND))$/;
  if (!isUnit.test(unit)) throw cursor.error('a unit such as DAY');
  cursor.next();
  return literal(textConstant(unit));
}
