import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A list of plain data in a temporary file, so that only one table's statistics are in memory at a time. */
export class Shelf<T> implements Iterable<T> {
  readonly #file: number;
  readonly #sizes: number[] = [];

  constructor() {
    const folder = mkdtempSync(join(tmpdir(), 'rowhook-'));
    this.#file = openSync(join(folder, 'shelf'), 'a+', 0o600);
    // It holds values from the data, so it must not outlive the process, however that ends.
    rmSync(folder, { recursive: true });
  }

  get length(): number {
    return this.#sizes.length;
  }

  add(item: T): void {
    const bytes = Buffer.from(JSON.stringify(item));
    writeFileSync(this.#file, bytes);
    this.#sizes.push(bytes.length);
  }

  *[Symbol.iterator](): Generator<T> {
    let position = 0;
    for (const size of this.#sizes) {
      const bytes = Buffer.allocUnsafe(size);
      position += readSync(this.#file, bytes, 0, size, position);
      yield JSON.parse(bytes.toString());
    }
  }

  close(): void {
    closeSync(this.#file);
  }
}
