import { isError } from '../../../core/errors.js';
import type { TokenizedSql } from '../../../core/sql/lexer.js';
import { AGGREGATE_NAMES } from '../../../planner/syntax/server-functions.js';
import type { RoutineHandle } from '../../runner/routine-handle.js';
import { type Execution, GROUPING_ERRORS } from '../executor/execution.js';
import { isProcedureClause, matchParentheses } from '../syntax/call-sites.js';

/**
 * ONLY_FULL_GROUP_BY goes by the keys of tables, which staged rows lack, and never sees our aggregates. So the server
 * checks the statement as it was written, with built-in functions standing in for ours, and then need not check the steps.
 */
export async function checkGrouping(
  execution: Execution,
  source: TokenizedSql,
  start: number,
  calls: ReadonlyMap<number, RoutineHandle>,
): Promise<void> {
  const groups = source.tokens.some(
    ({ keyword }, index) =>
      ['GROUP', 'DISTINCT'].includes(keyword) || AGGREGATE_NAMES.has(keyword) || calls.get(index)?.kind === 'aggregate',
  );
  if (calls.size === 0 || !groups || !(await execution.session.checksGrouping())) return;
  try {
    await execution.describe(withStandIns(source, start, calls));
    execution.isGroupingChecked = true;
  } catch (error) {
    // Any other fault may be one of the stand-ins. If it is the user's, a step will meet it too.
    if (isError(error, ...GROUPING_ERRORS, 'interrupted', 'timeout', 'networkRead')) throw error;
  }
}

function withStandIns({ sql, tokens }: TokenizedSql, start: number, calls: ReadonlyMap<number, RoutineHandle>): string {
  const closers = matchParentheses(tokens);
  let text = '';
  let copied = tokens[start]!.start;
  for (let index = start; index < tokens.length; index++) {
    const routine = calls.get(index);
    if (!routine && !isProcedureClause(tokens, index)) continue;
    text += sql.slice(copied, tokens[index]!.start);
    if (routine) {
      const hasArguments = tokens[++index + 1]!.keyword !== ')';
      text += routine.kind === 'aggregate' ? 'GROUP_CONCAT(' : 'CONCAT(';
      text += hasArguments ? '' : "''";
      copied = tokens[index]!.end;
    } else {
      const isEnd = (): boolean => tokens[index]!.kind === 'end' || tokens[index]!.keyword === ')';
      while (!isEnd())
        index = Math.min(tokens[index]!.keyword === '(' ? closers[index]! + 1 : index + 1, tokens.length - 1);
      copied = tokens[index]!.start;
    }
  }
  return text + sql.slice(copied);
}
