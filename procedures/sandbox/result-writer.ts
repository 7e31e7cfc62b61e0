import type { CellTarget } from '../../core/cell-writer.js';
import { SqlError } from '../../core/errors.js';
import { ScriptCellWriter } from './script-cell-writer.js';

/**
 * Takes a function's results. One that does not fit goes to `onMisfit`, because an exception would end the sandbox,
 * and with it the rows that follow.
 */
export class ResultWriter extends ScriptCellWriter {
  readonly #onMisfit: (error: SqlError) => void;
  /** What `onMisfit` has thrown. The methods call each other, and must pass it on. */
  #raised: unknown;

  constructor(target: CellTarget, onMisfit: (error: SqlError) => void) {
    super(target);
    this.#onMisfit = onMisfit;
  }

  override writeNumber(value: number): void {
    try {
      super.writeNumber(value);
    } catch (error) {
      this.#report(error);
    }
  }

  override writeBigInt(value: bigint): void {
    try {
      super.writeBigInt(value);
    } catch (error) {
      this.#report(error);
    }
  }

  override writeString(text: string): void {
    try {
      super.writeString(text);
    } catch (error) {
      this.#report(error);
    }
  }

  override writeBytes(data: Uint8Array, start = 0, end = data.length): void {
    try {
      super.writeBytes(data, start, end);
    } catch (error) {
      this.#report(error);
    }
  }

  override writeJson(json: string): void {
    try {
      super.writeJson(json);
    } catch (error) {
      this.#report(error);
    }
  }

  #report(error: unknown): void {
    if (error === this.#raised || !(error instanceof SqlError)) throw error;
    try {
      this.#onMisfit(error);
    } catch (raised) {
      this.#raised = raised;
      throw raised;
    }
  }
}
