import type { Session } from '../../../core/backend.js';
import { errorCode, isError, sqlError } from '../../../core/errors.js';
import { type OkResult, okResult } from '../../../core/result.js';
import type { RoutineDefinition } from '../../../procedures/language.js';
import { MAX_SOURCE_BYTES } from '../../../procedures/plugin-file.js';
import {
  createCatalog,
  isCatalogMissing,
  MAX_ROUTINES,
  type StoredRoutine,
  writeRoutine,
} from '../catalog/catalog-table.js';
import type { CreateRoutine } from '../catalog/routine-statements.js';
import type { StatementContext } from './context.js';

const MAX_PARAMETERS = 200;
/** A cluster tells the loser of a race to try again, and the next try finds the winner's row. */
const ATTEMPTS = 3;

export async function createRoutine(context: StatementContext, statement: CreateRoutine): Promise<OkResult> {
  const { execution, directory } = context;
  const { name, kind } = statement.definition;
  directory.checkName(name, kind);
  checkSizes(statement.definition, directory.catalog.routines.size);
  await commitFirst(execution.session);
  for (let attempt = 1; ; attempt++) {
    try {
      const stored = await execution.atomically(() => store(context, statement));
      await commitFirst(execution.session);
      directory.catalog.record(stored.key, stored);
      return okResult();
    } catch (error) {
      if (isError(error, 'duplicateEntry')) return nameTaken(context, statement);
      if (attempt === ATTEMPTS || !(isCatalogMissing(error) || isError(error, 'deadlock'))) throw error;
      if (isCatalogMissing(error)) await createCatalog(execution.session);
    }
  }
}

/** Like the server's own DDL, ours ends the open transaction. */
export async function commitFirst(session: Session): Promise<void> {
  if (session.inTransaction) await session.query('COMMIT AND NO CHAIN NO RELEASE');
}

/** The row is written first, so that a client who may not create routines runs nothing, and learns nothing of files. */
async function store({ execution, directory }: StatementContext, statement: CreateRoutine): Promise<StoredRoutine> {
  const verb = statement.replaces ? 'REPLACE' : 'INSERT';
  let { definition } = statement;
  let unreadable: unknown;
  try {
    if (definition.file !== undefined) definition = { ...definition, body: directory.readScript(definition.file) };
  } catch (error) {
    unreadable = error;
  }
  const stored = await writeRoutine(execution.session, definition, verb);
  if (unreadable) throw unreadable;
  if (definition.language === 'C') directory.forgetLibraries();
  await directory.check(definition, execution.signal);
  return stored;
}

async function nameTaken({ execution, directory }: StatementContext, statement: CreateRoutine): Promise<OkResult> {
  const { name, kind } = statement.definition;
  const message = `${kind === 'procedure' ? 'Procedure' : 'Function'} '${name}' already exists`;
  await directory.catalog.refresh();
  if (!statement.ifNotExists) throw sqlError('routineExists', message);
  execution.warn({ level: 'Note', code: errorCode('routineExists'), message });
  return okResult();
}

function checkSizes({ name, body, parameters = [] }: RoutineDefinition, routineCount: number): void {
  if (Buffer.byteLength(body) > MAX_SOURCE_BYTES) {
    throw sqlError('tooLong', `The body of '${name}' is larger than ${MAX_SOURCE_BYTES >> 20} MiB`);
  }
  if (!body.isWellFormed())
    throw sqlError('invalidText', `The body of '${name}' is not text in the connection's character set`);
  if (parameters.length > MAX_PARAMETERS)
    throw sqlError('tooManyColumns', `A routine may have ${MAX_PARAMETERS} parameters at most`);
  if (routineCount >= MAX_ROUTINES)
    throw sqlError('outOfResources', `The catalog may hold ${MAX_ROUTINES} routines at most`);
}
