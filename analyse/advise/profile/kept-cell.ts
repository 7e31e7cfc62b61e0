import type { Vector } from '../../../core/batch.js';
import { textAt } from '../../../core/cells.js';
import { familyOf, type SqlType } from '../../../core/sql-type.js';
import { KEPT_BYTES } from './limits.js';

const NOT_NULL = new Uint8Array(1);

/** A copy of one cell that outlives its batch. */
export class KeptCell<V extends Vector = Vector> {
  /** Holds one cell. */
  readonly vector: V;
  readonly isCut: boolean;
  readonly #type: SqlType;

  constructor(source: V, row: number, type: SqlType) {
    this.#type = type;
    this.isCut = source.kind === 'bytes' && source.offsets[row + 1]! - source.offsets[row]! > KEPT_BYTES;
    this.vector = { ...source, ...copyOf(source, row, familyOf(type) === 'text') };
  }

  /** As the server prints it, but binary strings in hexadecimal, and with `...` where it was cut. */
  get text(): string {
    const { vector } = this;
    const isBinary = vector.kind === 'bytes' && familyOf(this.#type) === 'binary';
    const text = isBinary ? `0x${vector.data.toString('hex').toUpperCase()}` : textAt(vector, 0, this.#type)!;
    return this.isCut ? `${text}...` : text;
  }
}

function copyOf(source: Vector, row: number, isText: boolean): Vector {
  const nulls = NOT_NULL;
  if (source.kind === 'int') return { kind: 'int', nulls, words: source.words.slice(2 * row, 2 * row + 2) };
  if (source.kind === 'double') return { kind: 'double', nulls, values: source.values.slice(row, row + 1) };
  const start = source.offsets[row]!;
  const wholeEnd = source.offsets[row + 1]!;
  let end = Math.min(wholeEnd, start + KEPT_BYTES);
  while (isText && end < wholeEnd && (source.data[end]! & 0xc0) === 0x80) end--;
  const data = Buffer.from(source.data.subarray(start, end));
  return { kind: 'bytes', nulls, offsets: Uint32Array.of(0, data.length), data };
}
