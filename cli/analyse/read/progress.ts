import { harmlessLine } from '../../output/harmless.js';
import { ProgressBar } from '../../output/progress-bar.js';
import { tell } from '../../output/streams.js';
import { formatCount } from '../report.js';

/** On standard error: a bar on a terminal, and in a log one line for each of a schema's tables. */
export class Progress {
  readonly #bar = process.stderr.isTTY ? new ProgressBar() : undefined;
  #label = 'Analysing';
  #done = 0;
  #tables = 1;

  beginTable(name: string, done: number, tables: number): void {
    this.#label = `[${done + 1}/${tables}] ${harmlessLine(name)}`;
    this.#done = done;
    this.#tables = tables;
    if (this.#bar) this.show(0, 1);
    else tell(this.#label);
  }

  /** `expected` is 0 if it is not known. */
  show(rows: number, expected: number): void {
    const share = expected > 0 ? Math.min(0.99, rows / expected) : 0;
    const isKnown = expected > 0 || this.#tables > 1;
    this.#bar?.show(
      `${this.#label}: ${formatCount(rows)} rows`,
      isKnown ? (this.#done + share) / this.#tables : undefined,
    );
  }

  clear(): void {
    this.#bar?.clear();
  }
}
