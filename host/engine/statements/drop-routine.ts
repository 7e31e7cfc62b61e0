import { errorCode, sqlError } from '../../../core/errors.js';
import { type OkResult, okResult } from '../../../core/result.js';
import { deleteRoutine } from '../catalog/catalog-table.js';
import type { NamedRoutine } from '../catalog/routine-statements.js';
import type { StatementContext } from './context.js';
import { commitFirst } from './create-routine.js';

export async function dropRoutine(
  { execution, directory }: StatementContext,
  routine: NamedRoutine,
): Promise<OkResult> {
  const { session } = execution;
  const key = routine.name.toLowerCase();
  await commitFirst(session);
  const wasThere = await deleteRoutine(session, key);
  await commitFirst(session);
  directory.catalog.record(key, undefined);
  if (wasThere) return okResult();
  const message = `${routine.word} ${routine.name} does not exist`;
  if (!routine.ifExists) throw sqlError('unknownRoutine', message);
  execution.warn({ level: 'Note', code: errorCode('unknownRoutine'), message });
  return okResult();
}
