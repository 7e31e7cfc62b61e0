import { type Batch, type Vector, vectorKindOf } from './batch.js';
import { ByteCopier, SHORT_BYTES } from './byte-copier.js';
import type { SqlType } from './sql-type.js';

const NO_WORDS = new Int32Array(0);
const NO_VALUES = new Float64Array(0);
const NO_OFFSETS = new Uint32Array(0);
const NO_DATA = Buffer.alloc(0);
const TWO_32 = 2 ** 32;

/** Collects cells that are known to be right for their type. `CellWriter` is the one that checks and converts. */
export class VectorBuilder {
  readonly kind: Vector['kind'];
  /** The cells and the string bytes added since the last `finish`. */
  rows = 0;
  bytes = 0;
  #nulls = new Uint8Array(0);
  #words = NO_WORDS;
  #values = NO_VALUES;
  #offsets = NO_OFFSETS;
  #data = NO_DATA;
  readonly #copier = new ByteCopier();
  // Batches of one stream are alike, so the last one's size is the next one's first capacity.
  #expectedRows: number;
  #expectedBytes = 0;

  constructor(type: SqlType | Vector['kind'], expectedRows = 8) {
    this.kind = typeof type === 'string' ? type : vectorKindOf(type);
    this.#expectedRows = expectedRows;
  }

  addNull(): void {
    const row = this.#nextRow();
    this.#nulls[row] = 1;
    if (this.kind === 'bytes') this.#offsets[row + 1] = this.bytes;
  }

  addWords(low: number, high: number): void {
    const at = 2 * this.#nextRow();
    this.#words[at] = low;
    this.#words[at + 1] = high;
  }

  /** Takes a whole number of at most 64 bits. */
  addInteger(value: number): void {
    this.addWords(value | 0, Math.floor(value / TWO_32) | 0);
  }

  addBigInt(value: bigint): void {
    this.addWords(Number(BigInt.asIntN(32, value)), Number(BigInt.asIntN(32, value >> 32n)));
  }

  addDouble(value: number): void {
    const row = this.#nextRow();
    this.#values[row] = value;
  }

  addBytes(source: Uint8Array, start = 0, end = source.length): void {
    this.#copier.copy(source, start, end, this.reserve(end - start), this.bytes);
    this.commit(end - start);
  }

  /** Adds the cell only if it is short and ASCII, as most text is: one pass then both checks and copies it. */
  addIfAscii(source: Uint8Array, start: number, end: number): boolean {
    if (end - start > SHORT_BYTES) return false;
    const isAscii = this.#copier.copy(source, start, end, this.reserve(end - start), this.bytes);
    if (isAscii) this.commit(end - start);
    return isAscii;
  }

  addText(text: string): void {
    const data = this.reserve(text.length < 4096 ? 3 * text.length : Buffer.byteLength(text));
    this.commit(data.write(text, this.bytes));
  }

  /** Makes room for a cell of at most `size` bytes. Write it at `bytes` in the returned buffer, then `commit`. */
  reserve(size: number): Buffer {
    if (this.bytes + size > this.#data.length) this.#growData(this.bytes + size);
    return this.#data;
  }

  commit(size: number): void {
    const row = this.#nextRow();
    this.bytes += size;
    this.#offsets[row + 1] = this.bytes;
  }

  /** Copies a cell from a vector of the same kind. */
  addCell(vector: Vector, row: number): void {
    if (vector.nulls[row]) this.addNull();
    else if (vector.kind === 'int') this.addWords(vector.words[2 * row]!, vector.words[2 * row + 1]!);
    else if (vector.kind === 'double') this.addDouble(vector.values[row]!);
    else this.addBytes(vector.data, vector.offsets[row]!, vector.offsets[row + 1]!);
  }

  /** Hands over the cells and starts again, empty. */
  finish(): Vector {
    if (this.#nulls.length === 0) this.#grow();
    const vector = this.#view();
    this.#expectedRows = this.rows;
    this.#expectedBytes = this.bytes + (this.bytes >> 3);
    this.rows = 0;
    this.bytes = 0;
    this.#nulls = new Uint8Array(0);
    this.#words = NO_WORDS;
    this.#values = NO_VALUES;
    this.#offsets = NO_OFFSETS;
    this.#data = NO_DATA;
    return vector;
  }

  #view(): Vector {
    const { kind, rows } = this;
    const nulls = this.#nulls.subarray(0, rows);
    if (kind === 'int') return { kind, nulls, words: this.#words.subarray(0, 2 * rows) };
    if (kind === 'double') return { kind, nulls, values: this.#values.subarray(0, rows) };
    return { kind, nulls, offsets: this.#offsets.subarray(0, rows + 1), data: this.#data.subarray(0, this.bytes) };
  }

  #nextRow(): number {
    if (this.rows === this.#nulls.length) this.#grow();
    return this.rows++;
  }

  #growData(needed: number): void {
    const data = Buffer.allocUnsafe(Math.max(needed, 2 * this.#data.length, this.#expectedBytes));
    this.#data.copy(data, 0, 0, this.bytes);
    this.#data = data;
  }

  #grow(): void {
    const capacity = Math.max(2 * this.rows, this.#expectedRows, 1);
    this.#nulls = copiedInto(new Uint8Array(capacity), this.#nulls);
    if (this.kind === 'int') this.#words = copiedInto(new Int32Array(2 * capacity), this.#words);
    else if (this.kind === 'double') this.#values = copiedInto(new Float64Array(capacity), this.#values);
    else this.#offsets = copiedInto(new Uint32Array(capacity + 1), this.#offsets);
  }
}

function copiedInto<T extends { set(source: ArrayLike<number>): void }>(target: T, source: ArrayLike<number>): T {
  target.set(source);
  return target;
}

/** The given rows of a vector, in the given order. A negative row gives NULL. */
export function pickCells(vector: Vector, rows: ArrayLike<number>): Vector {
  const builder = new VectorBuilder(vector.kind, rows.length);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]!;
    if (row < 0) builder.addNull();
    else builder.addCell(vector, row);
  }
  return builder.finish();
}

export function pickRows(batch: Batch, rows: ArrayLike<number>): Batch {
  return { rows: rows.length, vectors: batch.vectors.map((vector) => pickCells(vector, rows)) };
}

/** Rows `start` up to `end`, sharing the batch's memory where it can. */
export function sliceBatch(batch: Batch, start: number, end: number): Batch {
  if (start === 0 && end === batch.rows) return batch;
  const vectors = batch.vectors.map((vector): Vector => {
    const nulls = vector.nulls.subarray(start, end);
    if (vector.kind === 'int') return { kind: 'int', nulls, words: vector.words.subarray(2 * start, 2 * end) };
    if (vector.kind === 'double') return { kind: 'double', nulls, values: vector.values.subarray(start, end) };
    const first = vector.offsets[start]!;
    const offsets = vector.offsets.subarray(start, end + 1).map((offset) => offset - first);
    return { kind: 'bytes', nulls, offsets, data: vector.data.subarray(first, vector.offsets[end]) };
  });
  return { rows: end - start, vectors };
}
