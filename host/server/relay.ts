import type { UpstreamLink } from '../../backends/upstream/upstream-link.js';
import type { UpstreamSession } from '../../backends/upstream/upstream-session.js';
import { COMMAND, MAX_PIECE, STATUS } from '../../protocol/constants.js';
import type { PacketStream } from '../../protocol/packet-stream.js';
import { ResponseTracker } from '../../protocol/response-tracker.js';
import { statusOffset } from '../../protocol/status-packets.js';
import type { Client } from './client.js';

const FLUSH_BYTES = 16 << 10;

/** Moves bytes between a client and its upstream connection, and lends that connection out between two commands. */
export class Relay {
  readonly tracker: ResponseTracker;
  readonly #client: PacketStream;
  readonly #upstream: PacketStream;
  readonly #session: UpstreamSession;
  #isLent = false;
  #onIdle: (() => void) | undefined;

  constructor(client: Client, link: UpstreamLink, session: UpstreamSession) {
    this.tracker = new ResponseTracker(client.capabilities, session.status);
    this.#session = session;
    this.#client = client.stream;
    this.#upstream = link.stream;
    client.stream.ended.then(() => {
      if (this.#isLent || link.stream.isCongested) link.stream.close();
      this.#onIdle?.();
    });
    link.stream.ended.then(() => {
      if (!this.#isLent) client.stream.close();
      this.#onIdle?.();
    });
    link.stream.divert(this.#toClient);
  }

  /** The flags of the upstream's last OK or EOF packet. */
  get status(): number {
    return (this.#isLent ? this.#session : this.tracker).status;
  }

  /** Waits for the answers that are due, and then lets `work` use the session. */
  async lend<T>(work: () => Promise<T>): Promise<T> {
    while (!this.tracker.isIdle) {
      for (const stream of [this.#client, this.#upstream]) if (stream.hasEnded) await stream.more();
      await new Promise<void>((resolve) => {
        this.#onIdle = resolve;
      });
      this.#onIdle = undefined;
    }
    this.#upstream.divert(undefined);
    this.#session.status = this.tracker.status;
    this.#isLent = true;
    const value = await work();
    this.#client.flush();
    if (this.#upstream.hasEnded) this.#client.close();
    else await this.#session.giveBack();
    this.#isLent = false;
    this.tracker.status = this.#session.status;
    this.#upstream.divert(this.#toClient);
    return value;
  }

  /** Sends on the packet that the client's input is at. It returns a promise if the upstream is behind with reading. */
  forward(): Promise<void> | undefined {
    const { input } = this.#client;
    const { tracker } = this;
    const size = input.end - input.start;
    if (tracker.wantsFile) tracker.wantsFile = size > 0;
    else tracker.expect(size > 0 ? input.data[input.start]! : 0);
    const frame = input.frame();
    if (frame) this.#upstream.write(frame);
    else {
      this.#upstream.output.sequence = (input.sequence - Math.floor(size / MAX_PIECE)) & 0xff;
      this.#upstream.send(input.payload());
    }
    return this.#upstream.isCongested ? this.#upstream.drained() : undefined;
  }

  /**
   * Within `lend`, sends a command and copies its answer packet by packet, so that it can be one of several results.
   * False if it failed.
   */
  async exchange(payload: Buffer, hasMore = false): Promise<boolean> {
    const { tracker } = this;
    const { output } = this.#client;
    await this.#session.giveBack();
    tracker.status = this.#session.status;
    this.#upstream.output.sequence = 0;
    this.#upstream.send(payload);
    tracker.expect(payload[0] ?? COMMAND.query);
    while (!tracker.isIdle) {
      const answer = await this.#upstream.read();
      tracker.see(answer, 0, answer.length);
      if (hasMore && tracker.isIdle && !tracker.hasFailed) answer[statusOffset(answer, 0)]! |= STATUS.moreResults;
      output.packet(answer);
      if (output.size >= FLUSH_BYTES || tracker.wantsFile) {
        this.#client.flush();
        await this.#client.drained();
      }
      while (tracker.wantsFile) {
        const piece = await this.#client.read();
        tracker.wantsFile = piece.length > 0;
        this.#upstream.send(piece);
        await this.#upstream.drained();
      }
    }
    this.#session.status = tracker.status;
    return !tracker.hasFailed;
  }

  readonly #toClient = (chunk: Buffer): void => {
    if (!this.#client.write(chunk)) {
      this.#upstream.pause();
      this.#client.drained().then(() => this.#upstream.resume());
    }
    this.tracker.scan(chunk);
    if (this.#onIdle && this.tracker.isIdle) this.#onIdle();
  };
}
