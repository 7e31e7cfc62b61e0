import { isUint8Array } from 'node:util/types';
import type { CellWriter } from '../../core/cell-writer.js';
import { OutOfMemory, type SandboxHost } from '../../procedures/sandbox/sandbox.js';
import { confusedDriver } from '../thrown.js';

const LEFT_OUT = -1;
const shortText = Buffer.alloc(256);

/** Takes what a script returns or emits. It gives false for what the driver must prepare, or find fault with, first. */
export class OutputCells {
  readonly #host: SandboxHost;
  readonly #objectPrototype: object;
  readonly #memoryBytes: number;
  #layout: object | undefined;
  #columnsByName = new Map<string, number>();
  #cells: unknown[] = [];

  constructor(host: SandboxHost, objectPrototype: object, memoryBytes: number) {
    this.#memoryBytes = memoryBytes;
    this.#host = host;
    this.#objectPrototype = objectPrototype;
  }

  sendCell(value: unknown, isPrepared: boolean): boolean {
    if (!isPrepared && !isCell(value)) return false;
    this.#write(value);
    return true;
  }

  /** `layout` has each output column's index under its name, and -1 under the input's other names. */
  sendRow(row: unknown, isPrepared: boolean, layout: Record<string, number>): boolean {
    if (layout !== this.#layout) {
      this.#layout = layout;
      this.#columnsByName = new Map(Object.entries(layout));
      this.#cells = Object.values(layout).filter((column) => column !== LEFT_OUT);
    }
    const cells = this.#cells;
    const isRead = Array.isArray(row) ? this.#readListed(row) : this.#readNamed(row);
    if (!isRead && isPrepared) throw confusedDriver();
    if (!isRead || !(isPrepared || cells.every(isCell))) return false;
    for (let column = 0; column < cells.length; column++) this.#write(cells[column]);
    return true;
  }

  #write(value: unknown): void {
    // A string that was joined from parts takes its full size only when it is read.
    if (typeof value === 'string' && value.length > this.#memoryBytes) throw new OutOfMemory();
    write(value, this.#host.nextCell());
  }

  #readListed(row: readonly unknown[]): boolean {
    const cells = this.#cells;
    if (row.length !== cells.length) return false;
    for (let column = 0; column < cells.length; column++) cells[column] = row[column];
    return true;
  }

  #readNamed(row: unknown): boolean {
    if (typeof row !== 'object' || row === null || Object.getPrototypeOf(row) !== this.#objectPrototype) return false;
    const cells = this.#cells;
    for (let column = 0; column < cells.length; column++) cells[column] = null;
    for (const name in row) {
      const column = this.#columnsByName.get(name);
      if (column === undefined) return false;
      if (column !== LEFT_OUT) cells[column] = (row as Record<string, unknown>)[name];
    }
    return true;
  }
}

function isCell(value: unknown): boolean {
  if (typeof value === 'object') return value === null || isUint8Array(value);
  return typeof value !== 'function' && typeof value !== 'symbol';
}

/** A prepared cell may also be a list that holds JSON text. */
function write(value: unknown, writer: CellWriter): void {
  if (typeof value === 'number') writer.writeNumber(value);
  else if (typeof value === 'string') writeText(value, writer);
  else if (Array.isArray(value)) writer.writeJson(String(value[0]));
  else if (isUint8Array(value)) writer.writeBytes(value);
  else writer.write(value);
}

/** Short ASCII text needs no Buffer of its own. */
function writeText(text: string, writer: CellWriter): void {
  let allBits = text.length > shortText.length ? 0x80 : 0;
  for (let at = 0; at < text.length && allBits < 0x80; at++) {
    const code = text.charCodeAt(at);
    allBits |= code;
    shortText[at] = code;
  }
  if (allBits < 0x80) writer.writeBytes(shortText, 0, text.length);
  else writer.writeString(text);
}
