import { sqlError } from '../../core/errors.js';
import type { RowsResult } from '../../core/result.js';
import { CAPABILITY, STATUS } from '../../protocol/constants.js';
import { writeEof } from '../../protocol/status-packets.js';
import type { Conversation } from './conversation.js';
import { OpenCursor } from './open-cursor.js';
import { sendBatch, writeResultHeader } from './result-sender.js';

const MAX_CURSORS = 64;

/** The open cursors of a connection's prepared statements, by the statement's id. */
export class Cursors {
  readonly #conversation: Conversation;
  readonly #open = new Map<number, OpenCursor>();

  constructor(conversation: Conversation) {
    this.#conversation = conversation;
  }

  /** Answers COM_STMT_EXECUTE with the columns alone. */
  async open(id: number, result: RowsResult, signal: AbortSignal): Promise<void> {
    if (this.#open.size >= MAX_CURSORS) {
      throw sqlError('tooManyStatements', `A connection may hold ${MAX_CURSORS} open cursors: close one`);
    }
    const { client, format } = this.#conversation;
    this.#open.set(id, await OpenCursor.over(result, client.context.routines.budget, signal));
    const status = this.#conversation.status | STATUS.cursorExists;
    writeResultHeader(client.stream.output, result.columns, format, status);
    // Other clients have had this flag in the EOF after the columns.
    if (client.capabilities.flags & CAPABILITY.deprecateEof) {
      writeEof(client.stream.output, client.capabilities, status, result.warningCount);
    }
  }

  /** Answers COM_STMT_FETCH. */
  async fetch(id: number, count: number): Promise<void> {
    const cursor = this.#open.get(id);
    if (!cursor) throw sqlError('noOpenCursor', `The statement (${id}) has no open cursor`);
    const { client, format, status } = this.#conversation;
    for (const batch of cursor.take(count)) {
      await sendBatch(client, batch, cursor.columns, { ...format, isBinary: true, status });
      if (client.stream.hasEnded) return;
    }
    const state = cursor.isExhausted ? STATUS.lastRowSent : STATUS.cursorExists;
    if (cursor.isExhausted) this.close(id);
    writeEof(client.stream.output, client.capabilities, status | state);
  }

  close(id: number): void {
    this.#open.get(id)?.close();
    this.#open.delete(id);
  }

  closeAll(): void {
    for (const id of this.#open.keys()) this.close(id);
  }
}
