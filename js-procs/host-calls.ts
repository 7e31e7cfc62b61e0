import type { SandboxHost } from '../procedures/sandbox/sandbox.js';
import { HOST_CALLS } from './guest-requests.js';
import type { QuickJsHeap, Slot } from './quickjs-heap.js';
import { RowReader } from './row-reader.js';
import { confusedDriver } from './thrown.js';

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

  /** The arguments lie side by side from `first` on. Returns an answer, a file to compile, or whether a cell or a row was sent. */
  serve(first: Slot): readonly string[] | string | boolean {
    const heap = this.#heap;
    const kind = heap.smallInteger(first);
    const subject = first + 2;
    if (kind === HOST_CALLS.request) return this.host.request(heap.text(subject), heap.texts(first + 4));
    if (kind === HOST_CALLS.compile) return heap.text(subject);
    const isPrepared = heap.smallInteger(first + 4) !== 0;
    if (kind === HOST_CALLS.cell) {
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
}
