import type { Session } from '../../../core/backend.js';
import { errorCode, sqlError } from '../../../core/errors.js';
import { rowsResult } from '../../../core/result.js';
import { isRoutine, KIND_WORDS, labelOf } from '../../../planner/definitions/catalog-object.js';
import { createText, parametersText, returnsText } from '../../../planner/definitions/create-text.js';
import type { NamedObject } from '../../../planner/definitions/read-definition.js';
import { databaseAccess } from '../catalog/ask-server.js';
import { isRuleRow, type Stored } from '../catalog/catalog-row.js';
import { readStoredOrNone } from '../catalog/catalog-table.js';
import type { Rows } from '../executor/rows.js';
import type { StatementContext } from './context.js';
import { textColumns } from './show.js';

type Access = Awaited<ReturnType<typeof databaseAccess>>;

/** Names and signatures are for everyone who may call a routine. Only its source needs SELECT on the catalog. */
export async function showRoutines({ execution, directory: { store } }: StatementContext): Promise<Rows> {
  await store.catalog.catchUp();
  const { fault } = store.catalog;
  if (fault) execution.warn({ level: 'Warning', code: errorCode('unknown'), message: fault.message });
  const listed = store.stored.filter((stored) => !isRuleRow(stored));
  const accesses = await accessByDatabase(execution.session, listed);
  const rows: (string | null)[][] = [];
  for (const stored of listed) {
    const { object } = stored;
    const access = accesses.get(object?.database);
    if (access === 'denied') continue;
    const status =
      access === 'missing'
        ? `Unknown database '${object?.database}'`
        : ((await store.faultOf(stored, execution.signal)) ?? 'OK');
    if (!object || object.kind === 'rule') rows.push([stored.key, null, null, null, null, null, status]);
    else {
      const signature = isRoutine(object) ? [parametersText(object.parameters), returnsText(object)] : [null, null];
      rows.push([labelOf(object), KIND_WORDS[object.kind], object.language, ...signature, object.comment, status]);
    }
  }
  for (const { name, kind, parameters } of store.registered.values()) {
    rows.push([name, KIND_WORDS[kind], 'HOST', parametersText(parameters), null, '', 'OK']);
  }
  rows.sort(([a], [b]) => (a!.toLowerCase() < b!.toLowerCase() ? -1 : 1));
  return rowsResult(textColumns('Name', 'Type', 'Language', 'Parameters', 'Returns', 'Comment', 'Status'), rows);
}

async function accessByDatabase(session: Session, listed: readonly Stored[]): Promise<Map<string | undefined, Access>> {
  const accesses = new Map<string | undefined, Access>();
  for (const database of new Set(listed.map(({ object }) => object?.database))) {
    if (database !== undefined) accesses.set(database, await databaseAccess(session, database));
  }
  return accesses;
}

/** Reads on the client's own connection, so that the client's privileges decide. */
export async function showCreate(
  { execution }: StatementContext,
  target: NamedObject,
  known: Stored | undefined,
): Promise<Rows> {
  const { session } = execution;
  const { word } = target;
  const [stored] = known ? await readStoredOrNone(session, [known.key]) : [];
  if (!stored) throw sqlError('unknownRoutine', `${word} ${labelOf(target)} does not exist`);
  if (!stored.object)
    throw sqlError('notSupported', `The routine '${labelOf(target)}' cannot be read: ${stored.fault}`);
  const title = word[0] + word.slice(1).toLowerCase();
  const row = [stored.object.name, '', createText(stored.object, session.sqlMode)];
  return rowsResult(textColumns(title, 'sql_mode', `Create ${title}`), [row]);
}
