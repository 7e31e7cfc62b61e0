import type { SandboxHost } from '../procedures/sandbox/sandbox.js';
import { confusedDriver, type QuickJsHeap, type Slot } from './quickjs-heap.js';
import { RowReader } from './row-reader.js';
import { reportOf } from './thrown.js';

const [REQUEST, CELL] = [0, 1];

/** Serves the calls that guest/host.js describes, for one use of a script. */
export class HostCalls {
  readonly host: SandboxHost;
  readonly #heap: QuickJsHeap;
  /** Set by the first row that is sent, since the columns cannot change after that. */
  #rows: RowReader | undefined;

  constructor(heap: QuickJsHeap, host: SandboxHost) {
    this.#heap = heap;
    this.host = host;
  }

  /** The arguments lie side by side from `first` on. Returns an answer, or whether a cell or a row was sent. */
  serve(first: Slot): readonly string[] | boolean {
    const heap = this.#heap;
    const kind = heap.smallInteger(first);
    const subject = first + 2;
    if (kind === REQUEST) return this.#request(heap.text(subject), heap.texts(first + 4));
    const isPrepared = heap.smallInteger(first + 4) !== 0;
    if (kind === CELL) {
      if (!isPrepared && !heap.isCell(subject)) return false;
      heap.write(subject, this.host.nextCell());
      return true;
    }
    const rows = this.#rows ?? new RowReader(heap, this.host, first + 6);
    const isSent = rows.send(subject, isPrepared);
    if (isSent) this.#rows = rows;
    else if (isPrepared) throw confusedDriver();
    return isSent;
  }

  #request(name: string, texts: readonly string[]): readonly string[] {
    return this.host.request(name, name === 'rowFailed' ? [texts[0] ?? '', ...reportOf(texts.slice(1))] : texts);
  }
}
