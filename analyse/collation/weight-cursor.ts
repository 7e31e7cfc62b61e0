import { notSupported } from '../../core/errors.js';
import { codePointAt, entryOf, sequenceLength, type WeightLevel, type WeightTable } from './weight-table.js';

export const END = -1;

/** Reads the sort key of a UTF-8 text at one level, byte by byte, without building it. */
export class WeightCursor {
  readonly #table: WeightTable;
  readonly #offsets: Uint32Array;
  readonly #weights: Uint8Array;
  #data: Uint8Array = new Uint8Array(0);
  #at = 0;
  #end = 0;
  #weightAt = 0;
  #weightEnd = 0;

  constructor(table: WeightTable, level: WeightLevel) {
    this.#table = table;
    this.#offsets = level.offsets;
    this.#weights = level.weights;
  }

  reset(data: Uint8Array, start: number, end: number): void {
    this.#data = data;
    this.#at = start;
    this.#end = end;
    this.#weightAt = 0;
    this.#weightEnd = 0;
  }

  next(): number {
    while (this.#weightAt === this.#weightEnd) {
      if (this.#at >= this.#end) return END;
      const entry = this.#nextEntry();
      this.#weightAt = this.#offsets[entry]!;
      this.#weightEnd = this.#offsets[entry + 1]!;
    }
    return this.#weights[this.#weightAt++]!;
  }

  #nextEntry(): number {
    const table = this.#table;
    const codePoint = codePointAt(this.#data, this.#at);
    if (codePoint < table.joinsNext.length && table.joinsNext[codePoint]) {
      for (const { bytes, entry } of table.contractions.get(codePoint) ?? []) {
        if (!this.#startsWith(bytes)) continue;
        this.#at += bytes.length;
        return entry;
      }
    }
    this.#at += sequenceLength(this.#data[this.#at]!);
    const entry = entryOf(table, codePoint);
    if (entry >= 0) return entry;
    throw notSupported(
      `sorting the unassigned or private character U+${codePoint.toString(16).toUpperCase()} in ${table.collation}`,
      'select the column with COLLATE utf8mb4_bin',
    );
  }

  #startsWith(bytes: Uint8Array): boolean {
    if (this.#at + bytes.length > this.#end) return false;
    for (let i = 0; i < bytes.length; i++) if (this.#data[this.#at + i] !== bytes[i]) return false;
    return true;
  }
}
