import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { type Account, UNLIMITED } from '../../../core/budget.js';
import { messageOf, SqlError, sqlError } from '../../../core/errors.js';

const MEMORY_BYTES = 8 << 20;

/** Reads back what was put aside. */
export type Spooled<T> = () => T;

/** Where a statement puts rows aside: in memory while it and the host have room, then in an unlinked temporary file. */
export class Spool {
  /** Whoever opened it closes it. */
  readonly account: Account;
  #memoryBytes = 0;
  #fileBytes = 0;
  #fd: number | undefined;
  #isClosed = false;

  constructor(account: Account = UNLIMITED) {
    this.account = account;
  }

  /** `bytes` is roughly the memory that `value` holds. */
  put<T>(value: T, bytes: number): Spooled<T> {
    if (this.#memoryBytes + bytes <= MEMORY_BYTES && this.account.tryCharge(bytes)) {
      this.#memoryBytes += bytes;
      return () => value;
    }
    const position = this.#fileBytes;
    return this.#reader(position, this.#append(serialize(value)));
  }

  close(): void {
    if (this.#fd !== undefined && !this.#isClosed) closeSync(this.#fd);
    this.#isClosed = true;
  }

  // A method of its own, so that the closure does not keep the value alive.
  #reader<T>(position: number, size: number): Spooled<T> {
    return () => {
      const data = Buffer.allocUnsafe(size);
      if (readSync(this.#file(), data, 0, size, position) < size)
        throw sqlError('cannotReadFile', 'A temporary file of rows is shorter than what was written to it');
      return deserialize(data);
    };
  }

  #append(data: Buffer): number {
    this.account.charge(data.length, 'disk');
    try {
      for (let at = 0; at < data.length; ) at += writeSync(this.#file(), data, at, undefined, this.#fileBytes + at);
    } catch (error) {
      if (error instanceof SqlError) throw error;
      throw sqlError('cannotWriteFile', `Cannot put rows aside in the temporary folder: ${messageOf(error)}`, error);
    }
    this.#fileBytes += data.length;
    return data.length;
  }

  #file(): number {
    if (this.#isClosed) throw sqlError('interrupted', 'The statement has ended');
    if (this.#fd === undefined) {
      const path = join(tmpdir(), `rowhook-${randomUUID()}`);
      this.#fd = openSync(path, 'wx+', 0o600);
      unlinkSync(path);
    }
    return this.#fd;
  }
}
