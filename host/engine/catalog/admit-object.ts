import type { Session } from '../../../core/backend.js';
import { errorCode, sqlError, type Warning } from '../../../core/errors.js';
import {
  type CatalogObject,
  isRoutine,
  type LibraryObject,
  labelOf,
  type RoutineObject,
} from '../../../planner/definitions/catalog-object.js';
import { MAX_SOURCE_BYTES } from '../../../procedures/plugin-file.js';
import { checkDatabase, databasesWithStored, isReservedName } from './ask-server.js';
import { nativeNameError, type RoutineStore } from './routine-store.js';

const MAX_PARAMETERS = 200;
const MAX_LIBRARIES = 200;
const SETS_TYPED_VALUES = /\bexport\s+const\s+typedValues\b/;

/** The object as the catalog spells it: with `JS` as `JAVASCRIPT`, and databases in the server's letter case. */
export function canonical(store: RoutineStore, object: CatalogObject): CatalogObject {
  const fold = (name: string | undefined): string | undefined => name && store.catalog.fold(name);
  if (object.kind === 'rule') {
    return { ...object, table: { database: fold(object.table.database)!, name: fold(object.table.name)! } };
  }
  const code = { ...object, database: fold(object.database), language: store.languageNamed(object.language) };
  return isRoutine(code)
    ? { ...code, using: code.using?.map((use) => ({ ...use, database: fold(use.database) })) }
    : code;
}

/** What CREATE and deploy check of a routine or library before they run any of its code. */
export async function admitCode(
  session: Session,
  store: RoutineStore,
  code: RoutineObject | LibraryObject,
): Promise<void> {
  store.checkName(code);
  checkSizes(code);
  const isFunction = code.kind === 'function' || code.kind === 'aggregate';
  if (isFunction && (await isReservedName(session, code.name))) throw nativeNameError(code.name);
  const used = isRoutine(code) ? (code.using ?? []) : [];
  for (const database of new Set([code, ...used].map((named) => named.database))) {
    if (database !== undefined) await checkDatabase(session, database);
  }
}

function checkSizes(code: RoutineObject | LibraryObject): void {
  const { name, body } = code;
  if (Buffer.byteLength(body) > MAX_SOURCE_BYTES) {
    throw sqlError('tooLong', `The body of '${name}' is larger than ${MAX_SOURCE_BYTES >> 20} MiB`);
  }
  if (!body.isWellFormed()) {
    throw sqlError('invalidText', `The body of '${name}' is not text in the connection's character set`);
  }
  if (!isRoutine(code)) return;
  if ((code.parameters?.length ?? 0) > MAX_PARAMETERS) {
    throw sqlError('tooManyColumns', `A routine may have ${MAX_PARAMETERS} parameters at most`);
  }
  if ((code.using?.length ?? 0) > MAX_LIBRARIES) {
    throw sqlError('outOfResources', `A routine may use ${MAX_LIBRARIES} libraries at most`);
  }
}

/** What the author of a new routine should know. */
export async function remarksOn(session: Session, routine: RoutineObject): Promise<Warning[]> {
  const remarks: Warning[] = [];
  const hidden = routine.kind === 'procedure' ? [] : await databasesWithStored(session, 'FUNCTION', routine);
  for (const database of hidden) {
    const stored = labelOf({ database, name: routine.name });
    const wayRound = routine.database === undefined ? `: call that one as ${stored}()` : '';
    const message = `Function '${labelOf(routine)}' hides the stored function ${stored}${wayRound}`;
    remarks.push({ level: 'Warning', code: errorCode('builtInName'), message });
  }
  const json = routine.parameters?.find(({ type }) => type.name === 'JSON');
  const isTyped = routine.typedValues || SETS_TYPED_VALUES.test(routine.body);
  if (json && !isTyped && ['JAVASCRIPT', 'TYPESCRIPT'].includes(routine.language)) {
    const message = `The JSON parameter '${json.name}' arrives as text. With TYPED VALUES it arrives parsed, as in MySQL 9`;
    remarks.push({ level: 'Note', code: errorCode('routineWarning'), message });
  }
  return remarks;
}
