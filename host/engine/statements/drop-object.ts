import { errorCode, sqlError } from '../../../core/errors.js';
import { type OkResult, okResult } from '../../../core/result.js';
import { isRoutine, labelOf } from '../../../planner/definitions/catalog-object.js';
import type { NamedObject } from '../../../planner/definitions/read-definition.js';
import { databaseAccess } from '../catalog/ask-server.js';
import type { Stored } from '../catalog/catalog-row.js';
import { deleteStored } from '../catalog/catalog-table.js';
import { findLibrary } from '../catalog/routine-store.js';
import { commitFirst } from '../catalog/write-catalog.js';
import type { StatementContext } from './context.js';

export async function dropObject(
  context: StatementContext,
  target: NamedObject,
  stored: Stored | undefined,
  ifExists: boolean,
): Promise<OkResult> {
  await commitFirst(context.execution.session);
  if (stored && (await dropStored(context, stored))) return okResult();
  const message = `${target.word} ${labelOf(target)} does not exist`;
  if (!ifExists) throw sqlError('unknownRoutine', message);
  context.execution.warn({ level: 'Note', code: errorCode('unknownRoutine'), message });
  return okResult();
}

/** Whether the table still had the row. */
async function dropStored(
  { execution, directory: { store } }: StatementContext,
  { key, object }: Stored,
): Promise<boolean> {
  const { session } = execution;
  // The routines of a database that has been dropped can still be dropped.
  if (object?.database !== undefined && (await databaseAccess(session, object.database)) === 'denied') {
    throw sqlError('databaseAccessDenied', `Access denied to database '${object.database}'`);
  }
  const users = store.stored
    .map((other) => other.object)
    .filter(isRoutine)
    .filter((routine) => object && routine.using?.some((use) => findLibrary(routine, use, store.lookUp) === object));
  const wasThere = await deleteStored(session, key);
  await commitFirst(session);
  store.catalog.record(new Map([[key, undefined]]));
  for (const user of users) {
    const message = `'${labelOf(user)}' uses the library that was dropped`;
    execution.warn({ level: 'Warning', code: errorCode('unknownRoutine'), message });
  }
  return wasThere;
}
