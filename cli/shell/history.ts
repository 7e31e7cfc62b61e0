import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { describeSystemError } from '../failure.js';
import { tell } from '../output/streams.js';

export const MAX_ENTRIES = 1000;
const MAX_ENTRY_CHARACTERS = 1 << 16;
const HOLDS_SECRET = /\bIDENTIFIED\b|PASSWORD/i;
/** Stands for a line break, since the line editor takes only single lines. */
export const LINE_BREAK = '␤';

/** Earlier input, kept in a file with one entry on each line. */
export class History {
  /** The newest is first. */
  readonly entries: string[] = [];
  #path: string | undefined;

  constructor(path = join(homedir(), '.rowhook_history')) {
    this.#path = path;
    this.#withFile(() => {
      const lines = existsSync(path) ? readFileSync(path, 'utf8').split(/\r?\n/).filter(Boolean) : [];
      const kept = lines.slice(-MAX_ENTRIES);
      this.entries.push(...kept.toReversed());
      if (lines.length > 2 * MAX_ENTRIES) writeFileSync(path, `${kept.join('\n')}\n`);
    });
  }

  add(input: string): void {
    const entry = input.trim().replaceAll('\n', LINE_BREAK);
    const fits = entry !== '' && entry.length <= MAX_ENTRY_CHARACTERS && !input.includes(LINE_BREAK);
    if (!fits || entry === this.entries[0]) return;
    this.entries.unshift(entry);
    this.entries.splice(MAX_ENTRIES);
    if (!HOLDS_SECRET.test(entry)) this.#withFile((path) => appendFileSync(path, `${entry}\n`, { mode: 0o600 }));
  }

  #withFile(work: (path: string) => void): void {
    try {
      if (this.#path !== undefined) work(this.#path);
    } catch (error) {
      tell(`Note: the history is not kept in ${this.#path}: ${describeSystemError(error)}`);
      this.#path = undefined;
    }
  }
}
