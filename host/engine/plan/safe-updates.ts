import { sqlError } from '../../../core/errors.js';
import { readAll } from '../../../core/result.js';
import type { Execution } from '../executor/execution.js';
import type { Change } from '../syntax/read-statement.js';
import { allOf, conjunctsOf, isCallFree } from './block.js';

/** Our statements change rows by key, and so would always pass `sql_safe_updates`. The user's own must pass it too. */
export async function refuseUnsafeChange(execution: Execution, { from, where, limit }: Change): Promise<void> {
  const { session } = execution;
  if (limit || session.flavor === 'embedded' || (await execution.variable('sql_safe_updates')) === '0') return;
  const conditions = conjunctsOf(where?.children[0]).filter(isCallFree);
  if (conditions.length > 0) {
    // The format is named because MySQL's default is a setting, and in 9.6 a tree.
    const plan = await session.query(`EXPLAIN FORMAT=TRADITIONAL SELECT * FROM ${from} WHERE ${allOf(conditions)}`);
    const access = plan.kind === 'rows' ? plan.columns.findIndex(({ name }) => name === 'type') : -1;
    const [first] = await readAll(plan);
    if (access >= 0 && first?.[access] !== 'ALL' && first?.[access] !== 'index') return;
  }
  throw sqlError(
    'unsafeUpdate',
    'You are using safe update mode, and this statement has no LIMIT and no WHERE that uses a key',
  );
}
