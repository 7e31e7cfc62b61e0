import type { Key } from 'node:readline';
import { type Completer, createInterface, type Interface } from 'node:readline/promises';
import { type History, LINE_BREAK, MAX_ENTRIES } from './history.js';
import { Keyboard } from './keyboard.js';

/** Reads lines from the terminal, with editing, recall and completion. */
export class LineEditor {
  readonly #keyboard: Keyboard;
  readonly #editor: Interface;
  readonly #history: History;
  /** The editor adds each line to this list, but what is worth recalling is whole statements. */
  readonly #recallable: string[] = [];
  readonly #output = process.stdout.isTTY ? process.stdout : process.stderr;
  readonly #lines: string[] = [];
  #wake: (() => void) | undefined;
  #hasRecalled = false;
  #isClosed = false;

  constructor(history: History, completer: Completer, onInterrupt: () => void) {
    this.#history = history;
    this.#keyboard = new Keyboard(onInterrupt).on('keypress', (_, { name, ctrl }: Key) => {
      this.#hasRecalled ||= name === 'up' || (name === 'p' && ctrl === true);
    });
    this.#editor = createInterface({
      input: this.#keyboard,
      output: this.#output,
      terminal: true,
      history: this.#recallable,
      historySize: MAX_ENTRIES,
      completer,
    })
      .on('line', (line) => {
        this.#keyboard.holdBack();
        this.#lines.push(this.#hasRecalled ? line.replaceAll(LINE_BREAK, '\n') : line);
        this.#hasRecalled = false;
        this.#wake?.();
      })
      .on('SIGINT', onInterrupt)
      .on('SIGCONT', () => this.#editor.prompt(true))
      .on('close', () => {
        this.#isClosed = true;
        this.#keyboard.destroy();
        if (this.#wake) this.#output.write('\n');
        this.#wake?.();
      });
  }

  /** Undefined after Ctrl-D. */
  async read(prompt: string): Promise<string | undefined> {
    if (this.#lines.length === 0 && !this.#isClosed) {
      this.#recallable.splice(0, this.#recallable.length, ...this.#history.entries);
      this.#editor.setPrompt(prompt);
      this.#editor.prompt();
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        this.#keyboard.letThrough();
      });
      this.#wake = undefined;
    }
    return this.#lines.shift();
  }

  /** Leaves what has been typed on the screen, and begins a new line. */
  abandonLine(prompt: string): void {
    this.#editor.write(null, { ctrl: true, name: 'e' });
    // Once it has drawn the line anew, the editor goes up by the line's height before it erases it.
    this.#editor.prompt(true);
    this.#output.write(`^C${'\n'.repeat(1 + this.#editor.getCursorPos().rows)}`);
    this.#editor.setPrompt(prompt);
    this.#editor.write(null, { ctrl: true, name: 'u' });
  }

  close(): void {
    this.#editor.close();
  }
}
