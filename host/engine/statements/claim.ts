import type { Session } from '../../../core/backend.js';
import type { Account } from '../../../core/budget.js';
import { readTokens } from '../../../core/sql/read-tokens.js';
import { TokenCursor } from '../../../core/sql/token-cursor.js';
import type { RoutineDirectory } from '../catalog/routine-directory.js';
import { type Aftermath, claimQuestions, claimShowWarnings } from './claim-aftermath.js';
import { claimCalls } from './claim-calls.js';
import { claimDefinition } from './claim-definition.js';
import type { Claim } from './context.js';
import { isCandidate } from './is-candidate.js';

/** Decides whether a statement is ours. `aftermath` is there if the last statement was. */
export async function claim(
  sql: string,
  directory: RoutineDirectory,
  session: Session,
  aftermath: Aftermath | undefined,
  account: Account,
): Promise<Claim | undefined> {
  if (!(await isCandidate(sql, session.sqlMode, (name) => directory.hasFunctionNamed(name)))) return undefined;
  const source = await readTokens(sql, session.sqlMode, account);
  const fresh = (): TokenCursor => new TokenCursor(source);
  const definition = await claimDefinition(sql, source, directory, session);
  if (definition) return definition === 'server' ? undefined : definition;
  const calls = await claimCalls(source, directory, session);
  return calls ?? (aftermath && (claimShowWarnings(fresh(), aftermath) ?? claimQuestions(fresh(), aftermath)));
}
