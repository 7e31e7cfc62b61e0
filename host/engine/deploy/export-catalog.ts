import type { Session } from '../../../core/backend.js';
import { sqlError } from '../../../core/errors.js';
import { type Namespace, namespaceOf } from '../../../planner/definitions/catalog-object.js';
import { exportText } from '../../../planner/definitions/create-text.js';
import { readStoredOrNone } from '../catalog/catalog-table.js';

/** Each kind may use those before it. */
const ORDER: readonly Namespace[] = ['library', 'routine', 'rule'];

/** A script that creates every object of the catalog again. Equal catalogs give equal text. */
export async function exportCatalog(session: Session): Promise<string> {
  const rows = (await readStoredOrNone(session)).sort((a, b) => (a.key < b.key ? -1 : 1));
  const objects = rows.map((row) => {
    if (!row.object) throw sqlError('notSupported', `'${row.key}' cannot be exported: ${row.fault}`);
    return row.object;
  });
  return ORDER.flatMap((namespace) => objects.filter((object) => namespaceOf(object) === namespace))
    .map((object) => `${exportText(object)};\n`)
    .join('\n');
}
