import type { Session } from '../../../core/backend.js';
import { isError, sqlError } from '../../../core/errors.js';
import type { Catalog } from './catalog.js';
import { isRuleRow } from './catalog-row.js';
import { createCatalog, isCatalogMissing } from './catalog-table.js';

/** A cluster tells the loser of a race to try again, and the next try finds the winner's row. */
const ATTEMPTS = 3;

/** Like the server's own DDL, ours ends the open transaction. */
export async function commitFirst(session: Session): Promise<void> {
  if (session.inTransaction) await session.query('COMMIT AND NO CHAIN NO RELEASE');
}

/** Runs `write` between two commits, and makes the table if it finds none. */
export async function writeCatalog<T>(session: Session, catalog: Catalog, write: () => Promise<T>): Promise<T> {
  await commitFirst(session);
  for (let attempt = 1; ; attempt++) {
    try {
      const value = await write();
      await commitFirst(session);
      return value;
    } catch (error) {
      if (attempt === ATTEMPTS || !(isCatalogMissing(error) || isError(error, 'deadlock'))) throw error;
      if (!isCatalogMissing(error)) continue;
      if ([...catalog.rows.values()].some(isRuleRow)) {
        const wayRound = 'restore it, or restart every host to do without them';
        throw sqlError('unknownTable', `rowhook.routines is missing, and a new one would lift its rules: ${wayRound}`);
      }
      await createCatalog(session);
    }
  }
}
