import { DOUBLE } from '../../../core/sql-type.js';
import { callbackSql } from '../duckdb/host-functions.js';
import { castSql, textSql } from '../duckdb/literals.js';
import { primaryKey } from '../schema/definitions.js';
import { unsupported } from '../unsupported.js';
import { columnsNamed, type Scope } from './scope.js';
import { VOLATILE_MARK } from './sql-text.js';
import { computed, type Value } from './value.js';

/** `RAND(seed)`: numbers that are the same in each run of a statement, though they are not MySQL's. */
export function compileSeededRandom(seed: Value, scope: Scope): Value {
  if (!seed.constant) throw unsupported('RAND with a seed that is no literal', 'use CRC32() of a key');
  const bits = `hash(xor(hash(${rowIdentity(scope) ?? evaluationCount(scope)}), hash(${textSql(`seed ${seed.constant.data}`)})))`;
  return computed(`(${VOLATILE_MARK}${castSql(`${bits} >> 11`, 'DOUBLE')} / ${2 ** 53})`, DOUBLE, []);
}

/** Several threads read a large table, so the order of evaluation does not repeat. A row's key does. */
function rowIdentity({ relations, grouping, outer, inserted }: Scope): string | undefined {
  if (relations.length === 0 || grouping || outer || inserted) return undefined;
  const parts: string[] = [];
  for (const { stored, columns } of relations) {
    if (!stored) return undefined;
    const key = primaryKey(stored.table).map((name) => columnsNamed(columns, name)[0]!.value.sql);
    parts.push(...(key.length > 0 ? key : [stored.rowId]));
  }
  return parts.join(', ');
}

function evaluationCount({ statement: { session } }: Scope): string {
  let count = 0;
  const callback = session.connection.addCallback(() => String(++count));
  session.statementCallbacks.push(callback);
  return callbackSql(callback.id, "''::BLOB");
}
