import type { Session } from '../../../core/backend.js';
import { tokenize } from '../../../core/sql/lexer.js';
import { TokenCursor } from '../../../core/sql/token-cursor.js';
import type { RoutineDirectory } from '../catalog/routine-directory.js';
import {
  isCreateRoutine,
  type NamedRoutine,
  readCreateRoutine,
  readNamedRoutine,
} from '../catalog/routine-statements.js';
import { type Aftermath, claimQuestions, claimShowWarnings } from './claim-aftermath.js';
import { claimCalls } from './claim-calls.js';
import type { Claim } from './context.js';
import { createRoutine } from './create-routine.js';
import { dropRoutine } from './drop-routine.js';
import { isCandidate } from './is-candidate.js';
import { showCreate, showRoutines } from './show.js';

/** Decides whether a statement is ours. `aftermath` is there if the last statement was. */
export async function claim(
  sql: string,
  directory: RoutineDirectory,
  session: Session,
  aftermath: Aftermath | undefined,
): Promise<Claim | undefined> {
  if (!isCandidate(sql, session.sqlMode, (name) => directory.function(name) !== undefined)) return undefined;
  const source = tokenize(sql, session.sqlMode);
  const fresh = (): TokenCursor => new TokenCursor(source);
  if (isCreateRoutine(fresh())) return { run: (context) => createRoutine(context, readCreateRoutine(fresh())) };

  const cursor = fresh();
  if (cursor.accept('SHOW', 'ROUTINES') && cursor.atEnd()) return { run: showRoutines, isDescribable: true };
  const isDrop = cursor.accept('DROP');
  const routine = isDrop || cursor.accept('SHOW', 'CREATE') ? readNamedRoutine(cursor) : undefined;
  if (routine) {
    if (!(await isStored(directory, routine))) return undefined;
    return { run: (context) => (isDrop ? dropRoutine : showCreate)(context, routine), isDescribable: !isDrop };
  }
  const calls = await claimCalls(source, directory, session);
  return calls ?? (aftermath && (claimShowWarnings(fresh(), aftermath) ?? claimQuestions(fresh(), aftermath)));
}

/** A name that is not in the catalog may be one of the server's own routines. */
async function isStored({ catalog }: RoutineDirectory, { word, name }: NamedRoutine): Promise<boolean> {
  const key = name.toLowerCase();
  if (!catalog.routines.has(key)) await catalog.refresh();
  const stored = catalog.routines.get(key);
  if (!stored?.definition) return stored !== undefined;
  return (stored.definition.kind === 'procedure') === (word === 'PROCEDURE');
}
