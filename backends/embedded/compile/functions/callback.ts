import { sqlError } from '../../../../core/errors.js';
import { familyOf, type SqlType } from '../../../../core/sql-type.js';
import { type Answer, callbackSql } from '../../duckdb/host-functions.js';
import { castSql } from '../../duckdb/literals.js';
import { storageType } from '../../duckdb/storage-type.js';
import type { Statement } from '../../statement.js';
import { bytesAsNumber } from '../../values/constant.js';
import { timeMicros, zeroDateError } from '../../values/temporal.js';
import { asBytes } from '../to-string.js';
import { Coercibility, constantNumber, type Kind, kindOf, type Value } from '../value.js';
import { binary, type FunctionTable } from './definition.js';

/** Makes the answers, which are values as the protocol prints them, texts that DuckDB can cast to the type's storage. */
export function storable(answer: Answer, type: SqlType): Answer {
  const rewrite = REWRITES[kindOf({ type })];
  if (!rewrite) return answer;
  return (key) => {
    const text = answer(key);
    return text === null ? null : rewrite(text);
  };
}

const REWRITES: Partial<Record<Kind, (text: string) => string>> = {
  time: (text) => String(timeMicros(text)),
  bit: (text) => String(bytesAsNumber(Buffer.from(text, 'latin1'))),
  date: realDate,
  datetime: realDate,
};

function realDate(text: string): string {
  if (text.includes('-00')) throw zeroDateError(text);
  return text;
}

function callback(number: Value, key: Value, { session }: Statement): Value {
  const id = constantNumber(number) ?? -1;
  const type = session.callbackTypes.get(id);
  if (!type) throw sqlError('unknownRoutine', 'FUNCTION ROWHOOK_CALLBACK does not exist');
  const bytes = callbackSql(id, asBytes(key));
  if (kindOf({ type }) === 'binary') return { sql: bytes, type, nullable: true };
  const sql = castSql(`decode(${bytes})`, storageType(type));
  return { sql, type, nullable: true, coercibility: familyOf(type) === 'text' ? Coercibility.literal : undefined };
}

export const CALLBACK: FunctionTable = { ROWHOOK_CALLBACK: binary(callback) };
