import type { Batch } from '../../core/batch.js';
import type { Column } from '../../core/column.js';
import { sqlError, toSqlError } from '../../core/errors.js';
import type { Result, RowsResult } from '../../core/result.js';
import { HEADER } from '../../protocol/constants.js';
import type { PacketStream } from '../../protocol/packet-stream.js';
import type { RowDecoder } from '../../protocol/row-decoder.js';
import { isEof, isProgress } from '../../protocol/status-packets.js';

/** Unread rows that take longer than this to arrive are worth a KILL QUERY. */
const DRAIN_MS = 100;

export interface RowSource {
  readonly stream: PacketStream;
  readonly isInterrupted: boolean;
  /** Takes the EOF or error after the last row. */
  endRows(last: Buffer): { readonly warningCount: number; readonly hasMore: boolean };
  /** Only after `endRows` has said that there is one. */
  nextResult(): Promise<Result>;
  interrupt(): Promise<void>;
}

/** The rows of a result, decoded as they are asked for. The socket's buffers are all that is read ahead. */
export class UpstreamRows implements RowsResult {
  readonly kind = 'rows';
  readonly columns: readonly Column[];
  readonly batches: AsyncIterable<Batch> = this.#batches();
  warningCount = 0;
  readonly #source: RowSource;
  readonly #decoder: RowDecoder;
  #hasEnded = false;
  #hasMore = false;
  #isWanted = true;
  #reading: Promise<void> = Promise.resolve();
  #closing: Promise<void> | undefined;

  constructor(source: RowSource, decoder: RowDecoder) {
    this.#source = source;
    this.#decoder = decoder;
    this.columns = decoder.columns;
  }

  get roundsFloats(): boolean {
    return !this.#decoder.isBinary;
  }

  get next(): (() => Promise<Result>) | undefined {
    return this.#hasMore ? () => this.#takeNext() : undefined;
  }

  close(): Promise<void> {
    this.#closing ??= this.#drain();
    return this.#closing;
  }

  async #takeNext(): Promise<Result> {
    if (!this.#hasMore) throw sqlError('interrupted', 'Query execution was interrupted');
    this.#hasMore = false;
    return this.#source.nextResult();
  }

  async *#batches(): AsyncGenerator<Batch> {
    let isWhole = false;
    while (!isWhole) {
      if (this.#isWanted && !this.#source.isInterrupted) {
        this.#reading = this.#readBatch();
        await this.#reading;
      }
      // Rows were dropped, or a function such as SLEEP was cut short: this must not look like a whole result.
      if (!this.#isWanted || this.#source.isInterrupted) {
        await this.close();
        throw sqlError('interrupted', 'Query execution was interrupted');
      }
      isWhole = this.#hasEnded;
      if (this.#decoder.rows > 0) yield this.#decoder.finish();
    }
  }

  async #readBatch(): Promise<void> {
    const { stream } = this.#source;
    try {
      while (!this.#decodeBuffered()) await stream.more();
    } catch (error) {
      this.#hasEnded = true;
      stream.destroy();
      throw toSqlError(error);
    }
    if (!this.#hasEnded) return;
    ({ warningCount: this.warningCount, hasMore: this.#hasMore } = this.#source.endRows(stream.input.payload()));
  }

  /** True at a full batch, and at the packet after the last row. */
  #decodeBuffered(): boolean {
    const { input } = this.#source.stream;
    const decoder = this.#decoder;
    while (input.next()) {
      const { data, start, end } = input;
      const first = data[start];
      if (first === HEADER.error || isEof(first, end - start)) {
        this.#hasEnded = !isProgress(data, start);
        if (this.#hasEnded) return true;
      } else if (this.#isWanted) {
        decoder.add(data, start, end);
        if (decoder.isFull) return true;
      }
    }
    return false;
  }

  async #drain(): Promise<void> {
    this.#isWanted = false;
    const isOver = this.#hasEnded && !this.#hasMore;
    const timer = isOver ? undefined : setTimeout(() => this.#source.interrupt(), DRAIN_MS);
    try {
      await this.#reading;
      if (!this.#hasEnded) await this.#readBatch();
      const later = this.#hasMore ? await this.#takeNext() : undefined;
      if (later?.kind === 'rows') await later.close();
    } catch {
      // Nobody wants the rest of this result, nor the error that ends it.
    } finally {
      clearTimeout(timer);
    }
  }
}
