import type { Vector } from '../../../core/batch.js';
import type { SqlType } from '../../../core/sql-type.js';
import { KeptCell } from './kept-cell.js';
import type { RowOrder } from './row-order.js';

export interface Range {
  readonly minimum: string;
  readonly maximum: string;
}

/** The smallest and the largest value of a column. */
export class Extremes<V extends Vector> {
  readonly #type: SqlType;
  readonly #order: RowOrder<V>;
  #least: KeptCell<V> | undefined;
  #greatest: KeptCell<V> | undefined;

  constructor(type: SqlType, order: RowOrder<V>) {
    this.#type = type;
    this.#order = order;
  }

  get range(): Range | undefined {
    return this.#least && this.#greatest && { minimum: this.#least.text, maximum: this.#greatest.text };
  }

  /** `known` is 1 for the rows that need no look: NULLs, and values that were added before. */
  add(vector: V, known: Uint8Array): void {
    const order = this.#order;
    let least = known.indexOf(0);
    let greatest = least;
    if (least < 0) return;
    for (let row = least + 1; row < known.length; row++) {
      if (known[row]) continue;
      if (order(vector, row, vector, greatest) > 0) greatest = row;
      else if (order(vector, row, vector, least) < 0) least = row;
    }
    if (!this.#least || order(vector, least, this.#least.vector, 0) < 0) {
      this.#least = new KeptCell(vector, least, this.#type);
    }
    if (!this.#greatest || order(vector, greatest, this.#greatest.vector, 0) > 0) {
      this.#greatest = new KeptCell(vector, greatest, this.#type);
    }
  }
}
