import type { RoutineMessage } from './messages.js';

export const MAX_MESSAGES = 256;

/** Passes on the first notes and the first warnings of a statement, and then says that others are left out. */
export class MessageLimit {
  readonly #send: (message: RoutineMessage) => void;
  readonly #counts = { Note: 0, Warning: 0 };
  #said: Set<string> | undefined;

  constructor(send: (message: RoutineMessage) => void) {
    this.#send = send;
  }

  pass(message: RoutineMessage): void {
    if (message.isOnce) {
      this.#said ??= new Set();
      if (this.#said.has(message.text)) return;
      this.#said.add(message.text);
    }
    const count = ++this.#counts[message.level];
    if (count <= MAX_MESSAGES) this.#send(message);
    else if (count === MAX_MESSAGES + 1) {
      this.#send({ ...message, text: `Messages after the first ${MAX_MESSAGES} are left out` });
    }
  }
}
