import type { Batch } from '../../../core/batch.js';
import type { Account } from '../../../core/budget.js';
import type { Column } from '../../../core/column.js';
import { sqlError } from '../../../core/errors.js';
import { VectorBuilder } from '../../../core/vector-builder.js';

const MAX_BYTES = 2 ** 30;
/** A cell's NULL flag, and its number or offset. */
export const CELL_BYTES = 9;

/** Keeps the first row of each group, for groups that a `KeyTable` numbered. */
export class FirstRows {
  readonly #builders: VectorBuilder[];
  readonly #account: Account;
  #count = 0;
  #charged = 0;

  constructor(columns: readonly Column[], account: Account) {
    this.#account = account;
    this.#builders = columns.map((column) => new VectorBuilder(column.type));
  }

  see(groups: Int32Array, { vectors }: Batch): void {
    const builders = this.#builders;
    for (let row = 0; row < groups.length; row++) {
      if (groups[row]! < this.#count) continue;
      this.#count++;
      for (let i = 0; i < builders.length; i++) builders[i]!.addCell(vectors[i]!, row);
    }
    const bytes = builders.reduce((sum, builder) => sum + builder.bytes, 0);
    // A builder doubles its arrays as it grows.
    const held = 2 * (bytes + CELL_BYTES * this.#count * builders.length);
    this.#account.charge(held - this.#charged);
    this.#charged = held;
    if (bytes > MAX_BYTES) {
      throw sqlError(
        'outOfResources',
        `The columns of a statement's groups may hold at most ${MAX_BYTES / 2 ** 30} GiB`,
      );
    }
  }

  /** One row per group. */
  finish(): Batch {
    return { rows: this.#count, vectors: this.#builders.map((builder) => builder.finish()) };
  }
}
