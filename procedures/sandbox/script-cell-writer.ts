import { type CellTarget, CellWriter } from '../../core/cell-writer.js';
import { familyOf, type SqlType } from '../../core/sql-type.js';
import { escapedText } from './escaped-text.js';
import type { CellsByValue } from './odd-cells.js';
import { isPlainTemporal } from './plain-temporal.js';

/** A `CellWriter` that also gives back the input's odd cells, and takes dates without making a string of each. */
export class ScriptCellWriter extends CellWriter {
  readonly #odd: CellsByValue;
  readonly #temporalType: SqlType | undefined;

  constructor(target: CellTarget, odd: CellsByValue = new Map()) {
    super(target);
    this.#odd = odd;
    this.#temporalType = familyOf(target.type) === 'temporal' ? target.type : undefined;
  }

  override writeNumber(value: number): void {
    if (this.#odd.size === 0 || !this.#restore(String(value))) super.writeNumber(value);
  }

  override writeString(text: string): void {
    if (this.#odd.size === 0 || !this.#restore(text)) super.writeString(text);
  }

  override writeBytes(data: Uint8Array, start = 0, end = data.length): void {
    if (this.#temporalType && isPlainTemporal(data, start, end, this.#temporalType)) {
      this.builder.addBytes(data, start, end);
    } else if (this.#odd.size === 0 || !this.#restore(escapedText(Buffer.from(data.subarray(start, end))))) {
      super.writeBytes(data, start, end);
    }
  }

  #restore(value: string): boolean {
    const cell = this.#odd.get(value);
    if (cell) this.builder.addCell(cell, 0);
    return cell !== undefined;
  }
}
