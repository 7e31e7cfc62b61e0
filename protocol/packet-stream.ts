import type { Duplex } from 'node:stream';
import type { SqlError } from '../core/errors.js';
import { PacketFramer } from './packet-framer.js';
import { PacketWriter } from './packet-writer.js';

const READ_AHEAD = 1 << 20;
const LAST_WRITE_MS = 2000;

export interface PacketStreamOptions {
  readonly maxPayload: number;
  /** The error for reading from a stream that has ended. */
  readonly lost: (cause: Error | undefined) => SqlError;
}

/** Packets over a byte stream, with back-pressure both ways. There is one reader at a time. */
export class PacketStream {
  readonly input: PacketFramer;
  readonly output = new PacketWriter();
  /** Settles when no more bytes will come. Packets that came before can still be read. */
  readonly ended: Promise<void>;
  readonly #lost: PacketStreamOptions['lost'];
  #stream: Duplex;
  #hasEnded = false;
  #cause: Error | undefined;
  #markEnded = (): void => {};
  #wake: (() => void) | undefined;
  #diversion: ((chunk: Buffer) => void) | undefined;
  #drained: Promise<void> | undefined;

  constructor(stream: Duplex, { maxPayload, lost }: PacketStreamOptions) {
    this.input = new PacketFramer(maxPayload);
    this.#lost = lost;
    this.#stream = stream;
    this.ended = new Promise((resolve) => {
      this.#markEnded = resolve;
    });
    this.#listen();
  }

  get hasEnded(): boolean {
    return this.#hasEnded;
  }

  /** Why it ended, if that was an error. */
  get cause(): Error | undefined {
    return this.#cause;
  }

  /** Whether the peer is behind with reading. */
  get isCongested(): boolean {
    return this.#stream.writableNeedDrain;
  }

  /** The next payload. What is written next is numbered as the reply to it. */
  async read(): Promise<Buffer> {
    while (!this.input.next()) await this.more();
    this.output.sequence = (this.input.sequence + 1) & 0xff;
    return this.input.payload();
  }

  /** Waits for more bytes, after `input.next()` was false. It throws if none will come. */
  more(): Promise<void> {
    if (this.#hasEnded) throw this.#lost(this.#cause);
    this.input.release();
    this.resume();
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  /** Hands all bytes to `receive` as they come, or with undefined, makes packets of them again. */
  divert(receive: ((chunk: Buffer) => void) | undefined): void {
    this.#diversion = receive;
    if (receive && this.input.buffered > 0) receive(this.input.takeRest());
    this.resume();
  }

  pause(): void {
    this.#stream.pause();
  }

  resume(): void {
    if (this.#stream.isPaused()) this.#stream.resume();
  }

  send(payload: Uint8Array): void {
    this.output.packet(payload);
    this.flush();
  }

  flush(): void {
    if (this.output.size > 0) this.write(this.output.take());
  }

  /** Writes bytes that are packets already. False if the writer should wait for `drained`. */
  write(bytes: Buffer): boolean {
    return !this.#stream.writable || this.#stream.write(bytes);
  }

  /** Settles when the peer has caught up, or is gone. */
  drained(): Promise<void> {
    const stream = this.#stream;
    if (!stream.writableNeedDrain) return Promise.resolve();
    this.#drained ??= new Promise((resolve) => {
      const done = (): void => {
        stream.off('drain', done).off('close', done);
        this.#drained = undefined;
        resolve();
      };
      stream.on('drain', done).on('close', done);
    });
    return this.#drained;
  }

  /** Goes on over a stream that wraps the present one, as TLS does. Bytes that were read ahead go to the wrapper. */
  wrap<T extends Duplex>(makeWrapper: () => T): T {
    this.#stream.off('data', this.#receive).off('end', this.#end).pause();
    if (this.input.buffered > 0) this.#stream.unshift(this.input.takeRest());
    const wrapper = makeWrapper();
    this.#stream = wrapper;
    this.#listen();
    return wrapper;
  }

  /** Closes after what was written has left, or has had its time. */
  close(): void {
    const stream = this.#stream;
    this.#end();
    if (stream.destroyed) return;
    const timer = setTimeout(() => stream.destroy(), LAST_WRITE_MS).unref();
    stream.once('close', () => clearTimeout(timer)).end(() => stream.destroy());
  }

  destroy(cause?: Error): void {
    this.#cause ??= cause;
    this.#stream.destroy();
    this.#end();
  }

  #listen(): void {
    this.#stream.on('data', this.#receive).on('end', this.#end).on('close', this.#end);
    this.#stream.on('error', (error) => this.destroy(error));
  }

  readonly #receive = (chunk: Buffer): void => {
    if (this.#diversion) this.#diversion(chunk);
    else {
      this.input.push(chunk);
      if (this.#wake) this.#wakeReader();
      else if (this.input.buffered > Math.min(READ_AHEAD, this.input.maxPayload)) this.pause();
    }
  };

  readonly #end = (): void => {
    this.#hasEnded = true;
    this.#markEnded();
    this.#wakeReader();
  };

  #wakeReader(): void {
    const wake = this.#wake;
    this.#wake = undefined;
    wake?.();
  }
}
