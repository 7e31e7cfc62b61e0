import { errorCode, isError, sqlError } from '../../../core/errors.js';
import { type OkResult, okResult } from '../../../core/result.js';
import {
  type CatalogObject,
  isRoutine,
  type LibraryObject,
  labelOf,
  type RoutineObject,
} from '../../../planner/definitions/catalog-object.js';
import type { CreateStatement } from '../../../planner/definitions/read-create.js';
import { admitCode, canonical, remarksOn } from '../catalog/admit-object.js';
import { currentDatabase } from '../catalog/ask-server.js';
import { newRevision, type Stored } from '../catalog/catalog-row.js';
import { MAX_ROUTINES, writeStored } from '../catalog/catalog-table.js';
import { findLibrary } from '../catalog/routine-store.js';
import { writeCatalog } from '../catalog/write-catalog.js';
import type { StatementContext } from './context.js';

const TITLES: Readonly<Record<CatalogObject['kind'], string>> = {
  ...{ procedure: 'Procedure', function: 'Function', aggregate: 'Function' },
  ...{ library: 'Library', rule: 'Rule' },
};

export async function createObject(context: StatementContext, statement: CreateStatement): Promise<OkResult> {
  const { execution, directory } = context;
  const { session } = execution;
  const { store } = directory;
  // `claimRuleStatement` has taken CREATE RULE.
  const given = canonical(store, statement.object) as RoutineObject | LibraryObject;
  if (store.catalog.rows.size >= MAX_ROUTINES) {
    throw sqlError('outOfResources', `The catalog may hold ${MAX_ROUTINES} routines at most`);
  }
  const code = isRoutine(given) ? await withLibraries(context, given) : given;
  await admitCode(session, store, code);
  try {
    const write = (): Promise<Stored> => execution.atomically(() => storeCode(context, code, statement));
    const stored = await writeCatalog(session, store.catalog, write);
    store.catalog.record(new Map([[stored.key, stored]]));
    if (isRoutine(stored.object)) for (const remark of await remarksOn(session, stored.object)) execution.warn(remark);
  } catch (error) {
    if (!isError(error, 'duplicateEntry')) throw error;
    await reportTaken(context, code, statement);
  }
  return okResult();
}

/** A bare name in USING may also be a library of the current database, which the stored routine must then name. */
async function withLibraries(
  { execution, directory }: StatementContext,
  routine: RoutineObject,
): Promise<RoutineObject> {
  if (!routine.using) return routine;
  const { catalog, lookUp } = directory.store;
  await catalog.catchUp();
  const database = await currentDatabase(execution.session);
  const using = routine.using.map((use) => {
    const current = { ...use, database: use.database ?? database };
    const isOwn = routine.database !== undefined && findLibrary(routine, use, lookUp);
    return !isOwn && findLibrary(routine, current, lookUp) ? current : use;
  });
  return { ...routine, using };
}

/** The row is written first, so that a client who may not create routines runs nothing, and learns nothing of files. */
async function storeCode(
  { execution, directory: { store } }: StatementContext,
  given: RoutineObject | LibraryObject,
  { replaces, readsFile }: CreateStatement,
): Promise<Stored> {
  let code = given;
  let unreadable: unknown;
  try {
    if (readsFile) code = { ...code, body: store.readScript(code.file!) };
  } catch (error) {
    unreadable = error;
  }
  const stored = newRevision(code);
  await writeStored(execution.session, stored, replaces ? 'REPLACE' : 'INSERT');
  if (unreadable) throw unreadable;
  if (code.language === 'C') store.forgetSharedObjects();
  await store.check(code, execution.signal);
  return stored;
}

async function reportTaken(
  context: StatementContext,
  object: CatalogObject,
  { ifNotExists }: CreateStatement,
): Promise<void> {
  const message = `${TITLES[object.kind]} '${labelOf(object)}' already exists`;
  await context.directory.store.catalog.catchUp();
  if (!ifNotExists) throw sqlError('routineExists', message);
  context.execution.warn({ level: 'Note', code: errorCode('routineExists'), message });
}
