import type { SandboxHost } from '../procedures/sandbox/sandbox.js';
import type { QuickJsHeap, Slot } from './quickjs-heap.js';

const MISSING = -1;
const LEFT_OUT = -1;

/** Takes the rows that a procedure emits. */
export class RowReader {
  readonly #heap: QuickJsHeap;
  readonly #host: SandboxHost;
  readonly #columnsByAtom = new Map<number, number>();
  readonly #objectPrototype: number;
  /** Where each cell of the row lies. */
  readonly #slots: Int32Array;

  /** `layout` is an object with each output column's index under its name, and -1 under the input's other names. */
  constructor(heap: QuickJsHeap, host: SandboxHost, layout: Slot) {
    this.#heap = heap;
    this.#host = host;
    this.#objectPrototype = heap.prototypeOf(layout);
    for (let index = 0; index < heap.propertyCountOf(layout); index++) {
      this.#columnsByAtom.set(heap.atomOf(layout, index), heap.smallInteger(heap.propertyOf(layout, index)));
    }
    this.#slots = new Int32Array([...this.#columnsByAtom.values()].filter((column) => column !== LEFT_OUT).length);
  }

  /**
   * Sends the row, or sends nothing and returns false if it takes code to read it or to say what is wrong with it.
   * The driver then comes back with a list that `isPrepared`.
   */
  send(row: Slot, isPrepared: boolean): boolean {
    const heap = this.#heap;
    const slots = this.#slots;
    if (!this.#findNamed(row) && !this.#findListed(row)) return false;
    for (let column = 0; column < slots.length && !isPrepared; column++) {
      if (slots[column] !== MISSING && !heap.isCell(slots[column]!)) return false;
    }
    for (let column = 0; column < slots.length; column++) {
      const writer = this.#host.nextCell();
      if (slots[column] === MISSING) writer.writeNull();
      else heap.write(slots[column]!, writer);
    }
    return true;
  }

  #findNamed(row: Slot): boolean {
    const heap = this.#heap;
    const slots = this.#slots;
    const count = heap.propertyCountOf(row);
    if (count < 0) return false;
    for (let column = 0; column < slots.length; column++) slots[column] = MISSING;
    let found = 0;
    for (let index = 0; index < count; index++) {
      const atom = heap.atomOf(row, index);
      const column = atom === 0 ? LEFT_OUT : this.#columnsByAtom.get(atom);
      if (column === undefined) return false;
      if (column === LEFT_OUT) continue;
      slots[column] = heap.propertyOf(row, index);
      found++;
    }
    // A row of some class may inherit the cells that it lacks.
    return found === slots.length || heap.prototypeOf(row) === this.#objectPrototype;
  }

  #findListed(row: Slot): boolean {
    const slots = this.#slots;
    if (this.#heap.lengthOf(row) !== slots.length) return false;
    for (let column = 0; column < slots.length; column++) slots[column] = this.#heap.elementOf(row, column);
    return true;
  }
}
