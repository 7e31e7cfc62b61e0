import { type Batch, batchBytes } from '../../../core/batch.js';
import type { Account } from '../../../core/budget.js';
import { VectorBuilder } from '../../../core/vector-builder.js';
import type { Numeric } from './call-numbers.js';

interface Entry {
  readonly batch: Batch;
  readonly row: number;
  readonly keys: readonly Numeric[];
}

/** Keeps the rows that sort first by some numbers. Of rows with equal numbers, the earlier goes first. */
export class TopRows {
  readonly #size: number;
  readonly #directions: readonly number[];
  readonly #account: Account;
  #entries: Entry[] = [];
  #bytes = 0;

  constructor(size: number, isDescending: readonly boolean[], account: Account) {
    this.#size = size;
    this.#directions = isDescending.map((descends) => (descends ? -1 : 1));
    this.#account = account;
  }

  get batches(): Batch[] {
    return this.#entries.slice(0, 1).map(({ batch }) => batch);
  }

  /** `numbers` has a list for each term of the order. */
  add(batch: Batch, numbers: readonly (readonly Numeric[])[]): void {
    const last = this.#entries[this.#size - 1]?.keys;
    const better: Entry[] = [];
    const keys = numbers.map((): Numeric => 0);
    for (let row = 0; row < batch.rows; row++) {
      for (let term = 0; term < keys.length; term++) keys[term] = numbers[term]![row]!;
      if (!last || this.#compare(keys, last) < 0) better.push({ batch, row, keys: keys.slice() });
    }
    if (better.length === 0) return;
    const all = this.#entries.concat(better).sort((a, b) => this.#compare(a.keys, b.keys));
    this.#keep(all.slice(0, this.#size));
  }

  /** Copies the rows, so that the batches that they came in can be freed. */
  #keep(entries: readonly Entry[]): void {
    const vectors = entries[0]!.batch.vectors.map(({ kind }, column) => {
      const builder = new VectorBuilder(kind, entries.length);
      for (const { batch, row } of entries) builder.addCell(batch.vectors[column]!, row);
      return builder.finish();
    });
    const batch = { rows: entries.length, vectors };
    this.#entries = entries.map(({ keys }, row) => ({ batch, row, keys }));
    this.#account.refund(this.#bytes);
    this.#bytes = batchBytes(batch);
    this.#account.charge(this.#bytes);
  }

  #compare(a: readonly Numeric[], b: readonly Numeric[]): number {
    for (let term = 0; term < a.length; term++) {
      if (a[term]! < b[term]!) return -this.#directions[term]!;
      if (a[term]! > b[term]!) return this.#directions[term]!;
    }
    return 0;
  }
}
