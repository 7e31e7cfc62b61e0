import { QuietExit } from '../failure.js';
import { harmless } from './harmless.js';

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const;

export type Style = keyof typeof STYLES;

/** The reader of standard output has gone, as `head` does when it has enough. */
export class OutputClosed extends QuietExit {
  constructor() {
    super(0);
  }
}

/** Writes to standard output, and waits until the reader has taken it. */
export function writeOut(data: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(data, (error?: NodeJS.ErrnoException | null) => {
      if (!error) resolve();
      else if (error.code === 'EPIPE' || error.code === 'ECONNRESET') reject(new OutputClosed());
      else reject(new Error(`Cannot write to standard output: ${error.message}`));
    });
  });
}

/** Writes a message to standard error. */
export function tell(message: string, style?: Style): void {
  const text = harmless(message);
  process.stderr.write(`${style ? paint(process.stderr, style, text) : text}\n`);
}

/** The text in a colour, if the stream is a terminal that wants colours. */
export function paint(stream: NodeJS.WriteStream, style: Style, text: string): string {
  const wantsColour = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return wantsColour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}
