import type { Session } from '../../../core/backend.js';
import { notSupported } from '../../../core/errors.js';
import type { TokenizedSql } from '../../../core/sql/lexer.js';
import { TokenCursor } from '../../../core/sql/token-cursor.js';
import { labelOf, type Namespace } from '../../../planner/definitions/catalog-object.js';
import { readCreate } from '../../../planner/definitions/read-create.js';
import { isFromDump, type NamedObject, readDefinition } from '../../../planner/definitions/read-definition.js';
import { currentDatabase, databasesWithStored } from '../catalog/ask-server.js';
import { keyOf, type Stored } from '../catalog/catalog-row.js';
import type { RoutineDirectory } from '../catalog/routine-directory.js';
import type { Claim } from './context.js';
import { createObject } from './create-object.js';
import { dropObject } from './drop-object.js';
import { showCreate, showRoutines } from './show-catalog.js';

/**
 * Claims a statement about the catalog. `'server'` means that it is the server's whatever names it holds, and undefined
 * that it is about something else.
 */
export async function claimDefinition(
  sql: string,
  source: TokenizedSql,
  directory: RoutineDirectory,
  session: Session,
): Promise<Claim | 'server' | undefined> {
  const statement = readDefinition(source);
  if (statement?.kind === 'create')
    return { run: (context) => createObject(context, readCreate(new TokenCursor(source))) };
  if (isFromDump(sql, source)) return 'server';
  switch (statement?.kind) {
    case 'showRoutines':
      return { run: showRoutines, isDescribable: true };
    case 'call':
      return claimCall(statement.target, directory, session);
    case 'drop': {
      const { target, ifExists } = statement;
      const stored = await findStored(target, directory, session);
      if (!stored && mayBeServers(target)) return 'server';
      return { run: (context) => dropObject(context, target, stored, ifExists) };
    }
    case 'showCreate': {
      const { target } = statement;
      const stored = await findStored(target, directory, session);
      // A dump asks for each of the server's stored programs by this statement.
      if (mayBeServers(target) && (!stored || (await serverHas(target, session)))) return 'server';
      return { run: (context) => showCreate(context, target, stored), isDescribable: true };
    }
    default:
      return undefined;
  }
}

async function claimCall(
  target: NamedObject,
  directory: RoutineDirectory,
  session: Session,
): Promise<Claim | undefined> {
  const { name, database } = target;
  if (!directory.hasProcedureNamed(name)) return undefined;
  if (!directory.findProcedure(name, database, await currentDatabase(session))) return undefined;
  if (await serverHas(target, session)) return undefined;
  const wayRound = `give it the rows of a query, as in SELECT … PROCEDURE ${labelOf(target)}(…)`;
  return { run: () => Promise.reject(notSupported('CALL of a script', wayRound)) };
}

function mayBeServers({ word }: NamedObject): boolean {
  return word === 'FUNCTION' || word === 'PROCEDURE';
}

async function serverHas({ word, name, database }: NamedObject, session: Session): Promise<boolean> {
  const place = database ?? (await currentDatabase(session));
  if (place === undefined) return false;
  const kind = word === 'FUNCTION' ? word : 'PROCEDURE';
  return (await databasesWithStored(session, kind, { database: place, name })).length > 0;
}

/** As in a call, a bare name is the current database's object, or else the global one. */
async function findStored(
  target: NamedObject,
  { store }: RoutineDirectory,
  session: Session,
): Promise<Stored | undefined> {
  const { catalog } = store;
  const { word, name, database } = target;
  const namespace: Namespace = word === 'LIBRARY' ? 'library' : word === 'RULE' ? 'rule' : 'routine';
  const find = async (): Promise<Stored | undefined> => {
    const isInDatabase = ({ object }: Stored): boolean =>
      object?.database !== undefined && object.name.toLowerCase() === name.toLowerCase();
    const current =
      database === undefined && [...catalog.rows.values()].some(isInDatabase)
        ? await currentDatabase(session)
        : undefined;
    const places = database === undefined ? [current, undefined] : [database];
    return places
      .map((place) => catalog.rows.get(keyOf(namespace, { database: place && catalog.fold(place), name })))
      .find(
        (stored) =>
          stored &&
          (!stored.object || !mayBeServers(target) || (stored.object.kind === 'procedure') === (word === 'PROCEDURE')),
      );
  };
  const known = await find();
  if (known) return known;
  // Another host may have created it a moment ago.
  await catalog.catchUp();
  return find();
}
