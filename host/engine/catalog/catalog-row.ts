import { createHash, randomUUID } from 'node:crypto';
import type { Value } from '../../../core/cells.js';
import { messageOf, sqlError } from '../../../core/errors.js';
import { TokenCursor } from '../../../core/sql/token-cursor.js';
import { parseType } from '../../../core/type-text.js';
import {
  type CatalogObject,
  isRoutine,
  labelOf,
  type Namespace,
  namespaceOf,
  type QualifiedName,
  type RoutineObject,
} from '../../../planner/definitions/catalog-object.js';
import { exportText, parametersText, returnsText } from '../../../planner/definitions/create-text.js';
import { readCreate, readParameters } from '../../../planner/definitions/read-create.js';

// Format 1 has a global routine's parts in the columns. Format 2 has the same columns, and the whole CREATE statement
// in `body`. What format 1 can hold is still written in it, so that hosts of the first release go on running it.

const ROUTINE_KINDS = ['procedure', 'function', 'aggregate'] as const;
const UDF_TYPES = ['STRING', 'INTEGER', 'REAL', 'DECIMAL'] as const;
const READABLE_KEY_LENGTH = 46;
const DAMAGED = 'its row in rowhook.routines is damaged';

/** A row of the catalog. `revision` is new with each CREATE. */
export type Stored = { readonly key: string; readonly revision: string } & (
  | { readonly object: CatalogObject }
  /** A row that this host cannot use. */
  | { readonly object?: undefined; readonly fault: string; readonly isRule: boolean }
);

/**
 * The primary key of an object's row. A global routine's is its name in lower case. The column holds 64 characters,
 * so all others have the start of their name and a hash of the whole: `shop.tax #5d41402abc4b2a76`.
 */
export function keyOf(namespace: Namespace, { database, name }: QualifiedName): string {
  const lower = name.toLowerCase();
  if (namespace === 'routine' && database === undefined) return lower;
  const hash = createHash('sha256').update(JSON.stringify([namespace, database ?? null, lower]));
  const start = [...labelOf({ database, name }).toLowerCase()].slice(0, READABLE_KEY_LENGTH).join('');
  return `${start} #${hash.digest('hex').slice(0, 16)}`;
}

export function newRevision(object: CatalogObject): Stored & { readonly object: CatalogObject } {
  return { key: keyOf(namespaceOf(object), object), revision: randomUUID(), object };
}

export function isRuleRow(stored: Stored | undefined): boolean {
  return stored?.object ? stored.object.kind === 'rule' : (stored?.isRule ?? false);
}

/** The cells of a row, in the order of the table's columns. */
export function toRow({ key, revision, object }: ReturnType<typeof newRevision>): (string | number | null)[] {
  const routine = isRoutine(object) ? object : undefined;
  const code = object.kind === 'rule' ? undefined : object;
  const isFormat1 = routine && !(routine.database || routine.typedValues || routine.using || routine.bundle);
  return [
    ...[key, isFormat1 ? 1 : 2, revision, object.name, object.kind, code?.language ?? 'SQL'],
    ...[parametersText(routine?.parameters), routine ? returnsText(routine) : null],
    ...[Number(routine?.deterministic ?? false), code?.comment ?? '', code?.file ?? null],
    isFormat1 ? routine.body : exportText(object),
  ];
}

export function fromRow(row: readonly Value[]): Stored {
  const [key = '', format, revision = '', ...cells] = row.map((cell) => (cell === null ? undefined : String(cell)));
  try {
    if (format === '1') return { key, revision, object: routineOfFormat1(cells) };
    if (format !== '2') throw sqlError('notSupported', `it has format ${format}: upgrade rowhook`);
    const { object, readsFile } = readCreate(TokenCursor.of(cells.at(-1) ?? ''));
    if (readsFile || keyOf(namespaceOf(object), object) !== key) throw sqlError('unknown', DAMAGED);
    return { key, revision, object };
  } catch (error) {
    // A syntax error would quote the source, which only those may read who have SELECT on the catalog.
    return { key, revision, fault: format === '2' ? DAMAGED : messageOf(error), isRule: cells[1] === 'rule' };
  }
}

function routineOfFormat1(cells: readonly (string | undefined)[]): RoutineObject {
  const [name = '', kindText, language = '', parameters, returns, isDeterministic, comment = '', file, body = ''] =
    cells;
  const kind = ROUTINE_KINDS.find((known) => known === kindText);
  const udfReturns = language === 'C' ? UDF_TYPES.find((known) => known === returns) : undefined;
  const lacksResult = language === 'C' ? !udfReturns : kind !== 'procedure' && returns === undefined;
  if (!kind || lacksResult) throw sqlError('unknown', DAMAGED);
  return {
    ...{ name, kind, language, udfReturns, body, file, comment, deterministic: isDeterministic === '1' },
    parameters: parameters === undefined ? undefined : readParameters(TokenCursor.of(`(${parameters})`)),
    returns: returns === undefined || udfReturns ? undefined : parseType(returns),
  };
}
