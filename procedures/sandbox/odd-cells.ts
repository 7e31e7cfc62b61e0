import { isUtf8 } from 'node:buffer';
import type { Batch, BytesVector, IntVector, Vector } from '../../core/batch.js';
import { bytesAt, valueAt } from '../../core/cells.js';
import type { Column } from '../../core/column.js';
import { familyOf, integerRange, type SqlType } from '../../core/sql-type.js';
import { formatType } from '../../core/type-text.js';
import { pickCells } from '../../core/vector-builder.js';
import { escapedText } from './escaped-text.js';
import { isPlainTemporal } from './plain-temporal.js';

/** Past this, the cells that were noted first are forgotten. */
const MAX_KEPT_BYTES = 16 << 20;
const BYTES_PER_ENTRY = 512;

/** One cell each, by the text of the value that a script gets for it. */
export type CellsByValue = Map<string, Vector>;

/**
 * Servers send cells that their own type forbids: 2021-02-30, text longer than the column says or not UTF-8, NaN. A
 * script cannot make such a value, but one that it emits unchanged must reach the client as it came, also from a
 * row that was kept. So they are noted on the way in, by a test that is cheap and errs towards noting.
 */
export class OddCells {
  readonly #byType = new Map<string, CellsByValue>();
  readonly #inputs: readonly { readonly type: SqlType; readonly cells: CellsByValue }[];
  #bytes = 0;

  constructor(inputs: readonly Column[]) {
    this.#inputs = inputs.map(({ type }) => ({ type, cells: this.of(type) }));
  }

  /** The map fills as batches are noted. */
  of(type: SqlType): CellsByValue {
    const key = formatType(type);
    const cells = this.#byType.get(key) ?? new Map();
    this.#byType.set(key, cells);
    return cells;
  }

  note(batch: Batch): void {
    this.#forgetOldest();
    for (const [index, { type, cells }] of this.#inputs.entries()) {
      const vector = batch.vectors[index]!;
      for (const row of suspectRows(vector, type)) {
        const isString = vector.kind === 'bytes' && type.name !== 'DECIMAL';
        const key = isString ? escapedText(bytesAt(vector, row)) : String(valueAt(vector, row, type));
        if (vector.nulls[row] || cells.has(key)) continue;
        cells.set(key, pickCells(vector, [row]));
        this.#bytes += weightOf(key);
      }
    }
  }

  #forgetOldest(): void {
    for (const cells of this.#byType.values()) {
      for (const key of cells.keys()) {
        if (this.#bytes <= MAX_KEPT_BYTES) return;
        cells.delete(key);
        this.#bytes -= weightOf(key);
      }
    }
  }
}

function weightOf(key: string): number {
  return BYTES_PER_ENTRY + 3 * key.length;
}

function suspectRows(vector: Vector, type: SqlType): number[] {
  if (vector.kind === 'int') return integersOutOfRange(vector, type);
  const rows: number[] = [];
  if (vector.kind === 'double') {
    const { values } = vector;
    for (let row = 0; row < values.length; row++) {
      const value = values[row]!;
      if (!Number.isFinite(value) || (value < 0 && type.unsigned)) rows.push(row);
    }
    return rows;
  }
  const isSuspect = suspicionOf(vector, type);
  const { nulls, offsets } = vector;
  for (let row = 0; row < nulls.length; row++) {
    if (!nulls[row] && isSuspect(offsets[row]!, offsets[row + 1]!)) rows.push(row);
  }
  return rows;
}

function integersOutOfRange({ words }: IntVector, type: SqlType): number[] {
  const rows: number[] = [];
  if (type.name === 'BIGINT') return rows;
  const [min = 0, max = 0] = integerRange(type).map(Number);
  for (let at = 0; at < words.length; at += 2) {
    const value = words[at + 1]! * 2 ** 32 + (words[at]! >>> 0);
    if (value < min || value > max) rows.push(at >> 1);
  }
  return rows;
}

function suspicionOf({ data }: BytesVector, type: SqlType): (start: number, end: number) => boolean {
  const { name, length, scale, members } = type;
  switch (familyOf(type)) {
    case 'temporal':
      return (start, end) => !isPlainTemporal(data, start, end, type);
    case 'decimal':
      return (start, end) => {
        const sign = data[start] === 0x2d ? 1 : 0;
        const digits = end - start - sign - (scale > 0 ? 1 : 0);
        const hasScale = scale === 0 || data[end - scale - 1] === 0x2e;
        return !hasScale || digits > length || (sign === 1 && (type.unsigned || isZero(data, start, end)));
      };
    case 'binary':
      if (name === 'BIT')
        return (start, end) => end - start !== (length + 7) >> 3 || data[start]! >> (length % 8 || 8) > 0;
      return (start, end) => (name === 'BINARY' ? end - start !== length : end - start > length);
    default: {
      // If the whole is UTF-8, only a cell that begins or ends inside a character is not.
      const isWhole = isUtf8(data);
      const isValid = (start: number, end: number): boolean =>
        isWhole ? !isContinuation(data[start]) && !isContinuation(data[end]) : isUtf8(data.subarray(start, end));
      return (start, end) =>
        !isValid(start, end) ||
        (start === end && (members !== undefined || name === 'JSON')) ||
        (end - start > length && charactersIn(data, start, end) > length);
    }
  }
}

function isContinuation(byte = 0): boolean {
  return (byte & 0xc0) === 0x80;
}

function charactersIn(data: Uint8Array, start: number, end: number): number {
  let count = 0;
  for (let i = start; i < end; i++) if (!isContinuation(data[i])) count++;
  return count;
}

function isZero(data: Uint8Array, start: number, end: number): boolean {
  for (let i = start; i < end; i++) if (data[i]! > 0x30) return false;
  return true;
}
