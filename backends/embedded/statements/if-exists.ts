import { sqlError } from '../../../core/errors.js';
import type { QualifiedName } from '../schema/definitions.js';
import { checkName } from '../schema/table-draft.js';
import type { Statement } from '../statement.js';

/** What to do if the name is taken. */
export type OnExisting = 'fail' | 'keep' | 'replace';

/** False if what has the name is to be kept. */
export function mayTake(name: QualifiedName, isTaken: boolean, onExisting: OnExisting, statement: Statement): boolean {
  checkName(name.name, 'Table');
  if (!isTaken || onExisting === 'replace') return true;
  const message = `Table '${name.name}' already exists`;
  if (onExisting === 'fail') throw sqlError('tableExists', message);
  statement.warn('Note', 'tableExists', message);
  return false;
}
