import type { Session } from '../../../core/backend.js';
import type { Catalog } from '../catalog/catalog.js';
import { hasRuleRows, setRulesMark } from '../catalog/catalog-table.js';
import { writeCatalog } from '../catalog/write-catalog.js';

/** As `writeCatalog`, for a change of rules. The table is marked before it holds one, and until it holds none. */
export async function writeRules<T>(session: Session, catalog: Catalog, write: () => Promise<T>): Promise<T> {
  await writeCatalog(session, catalog, () => setRulesMark(session, true));
  try {
    return await writeCatalog(session, catalog, write);
  } finally {
    if (!(await hasRuleRows(session))) {
      await setRulesMark(session, false);
      // Another host may have created one in between.
      if (await hasRuleRows(session)) await setRulesMark(session, true);
    }
  }
}
