import { SingleBar } from 'cli-progress';
import { harmlessLine } from './harmless.js';

const QUIET_MILLISECONDS = 500;

/** A bar on standard error that appears only when the work takes long. */
export class ProgressBar {
  readonly #startedAt = performance.now();
  #bar: SingleBar | undefined;

  /** Without a fraction, only the label is shown. */
  show(label: string, fraction?: number): void {
    if (performance.now() - this.#startedAt < QUIET_MILLISECONDS) return;
    const payload = { label: harmlessLine(label) };
    if (this.#bar) this.#bar.update(fraction ?? 0, payload);
    else {
      const format = fraction === undefined ? '{label}' : '{bar} {percentage}% {label}';
      this.#bar = new SingleBar({ format, barsize: 20, clearOnComplete: true, linewrap: true });
      this.#bar.start(1, fraction ?? 0, payload);
    }
  }

  clear(): void {
    this.#bar?.stop();
    this.#bar = undefined;
  }
}
