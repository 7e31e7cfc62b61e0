import { createReadStream, createWriteStream } from 'node:fs';
import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { messageOf, type SqlError, sqlError } from '../../../core/errors.js';
import type { LoadOptions } from '../../../core/load-options.js';
import { printable } from '../wording.js';

const CHUNK_BYTES = 1 << 18;
const HEAD_BYTES = 4096;

/** The part of the progress bar that one pass over the file fills. */
export type ProgressSpan = readonly [from: number, to: number];

/** A file that can be read several times, also when it is gzipped or a pipe. */
export class InputFile {
  /** As the user wrote it. */
  readonly path: string;
  readonly options: LoadOptions;
  /** Where the bytes are: a pipe is copied to a temporary file. */
  location: string;
  /** The first bytes, after gzip. */
  head: Buffer = Buffer.alloc(0);
  isGzipped = false;
  /** Of a file with several tables: the one that is being read, for messages and progress. */
  part: { readonly label: string; readonly index: number; readonly count: number } | undefined;
  #size = 0;
  #changedAt = 0;
  #spoolFolder: string | undefined;

  constructor(path: string, options: LoadOptions) {
    this.path = path;
    this.location = path;
    this.options = options;
  }

  async open(): Promise<void> {
    const facts = await stat(this.path).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw this.error(error.message);
      throw sqlError('fileNotFound', `Cannot load ${this.path}: there is no such file`);
    });
    if (facts.isDirectory()) throw this.error('it is a folder; name each file in it');
    if (!facts.isFile()) await this.#spool();
    ({ size: this.#size, mtimeMs: this.#changedAt } = await stat(this.location));
    this.head = await this.#readHead();
    this.isGzipped = this.head[0] === 0x1f && this.head[1] === 0x8b;
    if (this.isGzipped) this.head = await this.#readHead();
    if (this.head.length === 0) throw this.error('it is empty');
  }

  async close(): Promise<void> {
    if (this.#spoolFolder) await rm(this.#spoolFolder, { recursive: true, force: true });
  }

  async *chunks(span?: ProgressSpan): AsyncGenerator<Buffer> {
    const file = createReadStream(this.location, { highWaterMark: CHUNK_BYTES });
    const stream = this.isGzipped ? file.pipe(createGunzip({ chunkSize: CHUNK_BYTES })) : file;
    file.on('error', (error) => stream.destroy(error));
    try {
      for await (const chunk of stream) {
        if (span) this.progress(span[0] + ((span[1] - span[0]) * file.bytesRead) / this.#size);
        yield chunk;
      }
    } catch (error) {
      throw this.error(stream === file ? messageOf(error) : `its gzip data is damaged (${messageOf(error)})`);
    } finally {
      file.destroy();
    }
  }

  /** Types that one pass found need not hold for a file that was written to before the next. */
  async assertUnchanged(): Promise<void> {
    const { size, mtimeMs } = await stat(this.location);
    if (size !== this.#size || mtimeMs !== this.#changedAt) throw this.error('it changed while it was being read');
  }

  progress(fraction: number): void {
    const { index = 0, count = 1 } = this.part ?? {};
    this.options.onProgress?.({ path: this.path, fraction: Math.min((index + fraction) / count, 0.99) });
  }

  notice(message: string): void {
    this.options.onNotice?.(`${this.#place}: ${printable(message)}`);
  }

  error(cause: string): SqlError {
    return sqlError('cannotReadFile', `Cannot load ${this.#place}: ${printable(cause)}`);
  }

  get #place(): string {
    return this.part ? `${this.path}, ${this.part.label}` : this.path;
  }

  async #spool(): Promise<void> {
    this.#spoolFolder = await mkdtemp(join(tmpdir(), 'rowhook-load-'));
    this.location = join(this.#spoolFolder, 'input');
    await pipeline(createReadStream(this.path), createWriteStream(this.location)).catch((error: unknown) => {
      throw this.error(messageOf(error));
    });
  }

  async #readHead(): Promise<Buffer> {
    let head = Buffer.alloc(0);
    for await (const chunk of this.chunks()) {
      head = Buffer.concat([head, chunk.subarray(0, HEAD_BYTES - head.length)]);
      if (head.length === HEAD_BYTES) break;
    }
    return head;
  }
}
