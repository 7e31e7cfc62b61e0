import type { Session } from '../../core/backend.js';
import type { Column } from '../../core/column.js';
import { familyOf } from '../../core/sql-type.js';
import { learnWeights } from './learn-weights.js';
import { learnWidths } from './stored-length.js';
import { BYTE_ORDER, type CellOrder, textOrder } from './text-order.js';
import type { WeightTable } from './weight-table.js';

export { BYTE_ORDER, type CellOrder, compareCells } from './text-order.js';

/** Taken for text that names no collation, such as the output of an earlier procedure. */
export const DEFAULT_COLLATION = 'utf8mb4_general_ci';

interface Collation {
  readonly weights: WeightTable;
  readonly widths: Uint8Array | undefined;
}

/** A table takes up to 8 MB, and a server has hundreds of collations. */
const MAX_KEPT = 16;
/** The most recently used comes last. */
const learnt = new Map<string, Collation>();

/** What `learnCollations` answers. */
export type CollationFacts = ReadonlyMap<string, Collation>;

/** For `consult`: learns the columns' collations and the default one, each once per server version. */
export async function learnCollations(columns: readonly Column[], session: Session): Promise<CollationFacts> {
  const facts = new Map<string, Collation>();
  for (const name of new Set([DEFAULT_COLLATION, ...columns.flatMap((column) => collationOf(column) ?? [])])) {
    const key = `${session.flavor} ${session.serverVersion} ${name}`;
    const collation = learnt.get(key) ?? {
      weights: await learnWeights(session, name),
      widths: await learnWidths(session, name),
    };
    learnt.delete(key);
    learnt.set(key, collation);
    if (learnt.size > MAX_KEPT) learnt.delete(learnt.keys().next().value!);
    facts.set(name, collation);
  }
  return facts;
}

/** The runner's side of `learnCollations`. Without facts, as when no database is there, text sorts by code point. */
export class Collations {
  readonly #facts: CollationFacts;
  readonly #orders = new Map<string, CellOrder>();

  constructor(facts: CollationFacts = new Map()) {
    this.#facts = facts;
  }

  /** The order of a column of text, dates, times or binary strings. */
  orderOf(column: Column): CellOrder {
    const name = collationOf(column);
    return name === undefined ? BYTE_ORDER : this.#order(name);
  }

  get defaultOrder(): CellOrder {
    return this.#order(DEFAULT_COLLATION);
  }

  /** For `storedLength`. Undefined if the column's cells arrive as long as they are stored. */
  widthsOf(column: Column): Uint8Array | undefined {
    const name = collationOf(column);
    return name === undefined ? undefined : this.#facts.get(name)?.widths;
  }

  #order(name: string): CellOrder {
    const collation = this.#facts.get(name) ?? this.#facts.get(DEFAULT_COLLATION);
    const order = this.#orders.get(name) ?? textOrder(collation?.weights);
    this.#orders.set(name, order);
    return order;
  }
}

function collationOf({ type, collation = DEFAULT_COLLATION }: Column): string | undefined {
  return familyOf(type) === 'text' && collation !== 'binary' ? collation : undefined;
}
