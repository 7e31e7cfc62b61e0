import { BIGINT } from '../../../../core/sql-type.js';
import type { Statement } from '../../statement.js';
import { unsupported } from '../../unsupported.js';
import { stringType, textConstant, UNSIGNED_BIGINT } from '../../values/constant.js';
import { SERVER_VERSION } from '../../values/sql-mode.js';
import { computed, constantText, constantValue, type Value } from '../value.js';
import { type FunctionTable, named, nullary, takes, unary } from './definition.js';

function known(number: number | bigint, type = BIGINT): Value {
  return constantValue({ type, data: String(number) });
}

function lastInsertId([given]: readonly Value[], { session }: Statement): Value {
  if (!given) return known(session.lastInsertId, UNSIGNED_BIGINT);
  throw unsupported('LAST_INSERT_ID(value) in this place', 'use it as the whole new value of a column in an UPDATE');
}

function sleeping(seconds: Value, statement: Statement): Value {
  const text = constantText(seconds);
  if (text === undefined) throw unsupported('SLEEP for a time that is no literal');
  statement.sleepSeconds += Math.max(0, Number(text) || 0);
  return known(0);
}

export const SESSION: FunctionTable = {
  ...named(
    'DATABASE, SCHEMA',
    nullary(({ session }) => ({
      ...constantValue({ type: stringType(64), data: session.database ?? null }),
      nullable: true,
    })),
  ),
  ...named(
    'USER, SESSION_USER, SYSTEM_USER',
    nullary(() => constantValue(textConstant('root@localhost'))),
  ),
  CURRENT_USER: nullary(() => constantValue(textConstant('root@%'))),
  CURRENT_ROLE: nullary(() => ({ ...constantValue({ type: stringType(128), data: null }), nullable: true })),
  VERSION: nullary(() => constantValue(textConstant(SERVER_VERSION))),
  CONNECTION_ID: nullary(({ session }) => known(session.options.connectionId ?? 0, UNSIGNED_BIGINT)),
  LAST_INSERT_ID: takes(0, 1, lastInsertId),
  ROW_COUNT: nullary(({ session }) => known(session.rowCount)),
  FOUND_ROWS: nullary(({ session }) => known(session.foundRows)),
  UUID: nullary(() => computed('CAST(uuid() AS VARCHAR)', stringType(36), [])),
  ANY_VALUE: unary((value) => value),
  SLEEP: unary(sleeping),
};
