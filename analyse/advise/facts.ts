import type { Session } from '../../core/backend.js';
import type { Column } from '../../core/column.js';
import type { QueryFacts } from '../../procedures/procedure.js';
import { type CollationFacts, learnCollations } from '../collation/index.js';
import { countersOf } from './counters.js';
import { declaredTypes } from './declared-types.js';

/** What the database knows of the columns, and their rows do not tell. */
export interface Facts extends QueryFacts {
  readonly flavor: Session['flavor'];
  readonly collations: CollationFacts;
  readonly declared: readonly (string | undefined)[];
  readonly counters: readonly (bigint | undefined)[];
}

export async function consult(columns: readonly Column[], session: Session, query: QueryFacts): Promise<Facts> {
  return {
    isLimited: query.isLimited,
    flavor: session.flavor,
    collations: await learnCollations(columns, session),
    declared: await declaredTypes(columns, session),
    counters: await countersOf(columns, session),
  };
}
