import { errorCode, sqlError } from '../../../core/errors.js';
import type { Execution } from '../executor/execution.js';

const LOSSY = ['wrongValue', 'divisionByZero', 'truncated', 'wrongColumnValue'] as const;

/**
 * In strict mode a write fails where a SELECT only warns, as for `1/0`. The values of a write with calls are read by a
 * SELECT, so its warnings become the errors that they would have been. `head` is the start of the statement.
 */
export async function refuseLossyReads(execution: Execution, head: string): Promise<void> {
  if (/^\s*\w+(?:\s+(?:LOW_PRIORITY|HIGH_PRIORITY|DELAYED|QUICK))*\s+IGNORE\b/i.test(head)) return;
  for (const { level, code, message } of execution.warnings) {
    const kind = LOSSY.find((candidate) => errorCode(candidate) === code);
    if (!kind || level !== 'Warning') continue;
    if (/\bSTRICT_/.test(await execution.variable('sql_mode'))) throw sqlError(kind, message);
    return;
  }
}
