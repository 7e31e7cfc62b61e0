import type { Session } from '../../../core/backend.js';
import { tokenize } from '../../../core/sql/lexer.js';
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
): Promise<Claim | undefined> {
  if (!isCandidate(sql, session.sqlMode, (name) => directory.hasFunctionNamed(name))) return undefined;
  const source = tokenize(sql, session.sqlMode);
  const fresh = (): TokenCursor => new TokenCursor(source);
  const definition = await claimDefinition(sql, source, directory, session);
  if (definition) return definition === 'server' ? undefined : definition;
  const calls = await claimCalls(source, directory, session);
  return calls ?? (aftermath && (claimShowWarnings(fresh(), aftermath) ?? claimQuestions(fresh(), aftermath)));
}
