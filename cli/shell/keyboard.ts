import { PassThrough } from 'node:stream';

const CTRL_C = '\x03';
const FIRST_LINE = /^[^\r\n]*(?:\r\n?|\n|$)/;

/**
 * The terminal's input, let through one line at a time. What is pasted or typed ahead waits for its prompt, so its echo
 * does not mix with results, while Ctrl-C is still seen at once.
 */
export class Keyboard extends PassThrough {
  #waiting = '';
  #isOpen = false;

  /** `onInterrupt` is called for a Ctrl-C that comes while the input is held back. */
  constructor(onInterrupt: () => void) {
    super();
    process.stdin.setEncoding('utf8').on('end', () => this.end());
    process.stdin.on('data', (keys: string) => {
      this.#waiting += keys;
      if (this.#isOpen) this.#release();
      else if (keys.includes(CTRL_C)) {
        this.#waiting = keys.slice(keys.lastIndexOf(CTRL_C) + 1);
        onInterrupt();
      }
    });
    this.on('resume', () => this.#release()).on('close', () => process.stdin.destroy());
  }

  /** For the line editor, which takes this stream for the terminal. */
  setRawMode(isRaw: boolean): void {
    process.stdin.setRawMode(isRaw);
  }

  letThrough(): void {
    this.#isOpen = true;
    this.#release();
  }

  holdBack(): void {
    this.#isOpen = false;
  }

  #release(): void {
    if (!this.#isOpen || this.#waiting === '' || this.isPaused() || !this.writable) return;
    const [line] = FIRST_LINE.exec(this.#waiting)!;
    this.#waiting = this.#waiting.slice(line.length);
    this.write(line);
    setImmediate(() => this.#release());
  }
}
