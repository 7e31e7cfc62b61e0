import { BYTE_ORDER, type CellOrder } from './collation/index.js';
import { copyOf } from './distinct-cells.js';

const NOTHING = Buffer.alloc(0);

/** The first and the last of some cells in an order. Among equal ones their bytes decide, so that row order does not. */
export class Extremes {
  readonly #order: CellOrder;
  readonly #min = new Place();
  readonly #max = new Place();
  #isEmpty = true;

  constructor(order: CellOrder) {
    this.#order = order;
  }

  get min(): Buffer {
    return this.#min.bytes();
  }

  get max(): Buffer {
    return this.#max.bytes();
  }

  /** Only notes where the cell lies: call `keep` at the end of a batch. */
  add(data: Buffer, start: number, end: number): void {
    if (this.#isEmpty) {
      this.#isEmpty = false;
      this.#min.set(data, start, end);
      this.#max.set(data, start, end);
    } else if (this.#compare(data, start, end, this.#max) > 0) this.#max.set(data, start, end);
    else if (this.#compare(data, start, end, this.#min) < 0) this.#min.set(data, start, end);
  }

  /** Copies the two cells, so that their batch can be freed. */
  keep(): void {
    this.#min.keep();
    this.#max.keep();
  }

  #compare(data: Buffer, start: number, end: number, other: Place): number {
    return (
      this.#order.compare(data, start, end, other.data, other.start, other.end) ||
      BYTE_ORDER.compare(data, start, end, other.data, other.start, other.end)
    );
  }
}

class Place {
  data: Buffer = NOTHING;
  start = 0;
  end = 0;
  #isBorrowed = false;

  set(data: Buffer, start: number, end: number): void {
    this.data = data;
    this.start = start;
    this.end = end;
    this.#isBorrowed = true;
  }

  bytes(): Buffer {
    return this.data.subarray(this.start, this.end);
  }

  keep(): void {
    if (this.#isBorrowed) this.set(copyOf(this.data, this.start, this.end), 0, this.end - this.start);
    this.#isBorrowed = false;
  }
}
