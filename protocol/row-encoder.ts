import { isAscii } from 'node:buffer';
import { type Batch, type BytesVector, batchBytes, type IntVector, type Vector } from '../core/batch.js';
import { ByteCopier } from '../core/byte-copier.js';
import { bytesAt, integerAt, textAt } from '../core/cells.js';
import { type Charset, UTF8 } from '../core/charset.js';
import type { Column } from '../core/column.js';
import { familyOf, type SqlType, type TypeName } from '../core/sql-type.js';
import { VectorBuilder } from '../core/vector-builder.js';
import { packDateTime, packTime } from './binary-temporal.js';
import { NULL_CELL } from './constants.js';
import type { PacketWriter } from './packet-writer.js';

/** More than a cell takes beyond its bytes in the vector, and a row beyond its cells. */
const CELL_SLACK = 16;
const ROW_SLACK = 16;
const INTEGER_SIZES: Partial<Record<TypeName, number>> = { TINYINT: 1, SMALLINT: 2, YEAR: 2, MEDIUMINT: 4, INT: 4 };

/** Writes the cell, which is not NULL, at `at`, and returns where it ends. */
type CellEncoder = (row: number, data: Buffer, at: number) => number;

export function writeTextRows(out: PacketWriter, batch: Batch, columns: readonly Column[], charset: Charset): void {
  const vectors = batch.vectors.map((vector, index) => {
    const { type, printsMinusZero } = columns[index]!;
    if (vector.kind === 'bytes') return inCharset(vector, type, charset);
    return vector.kind === 'int' && !type.zerofill && type.name !== 'YEAR'
      ? vector
      : printed(vector, type, printsMinusZero);
  });
  const data = reserveFor(out, { rows: batch.rows, vectors });
  const copiers = vectors.map(() => new ByteCopier());
  for (let row = 0; row < batch.rows; row++) {
    let at = out.begin().size;
    for (let index = 0; index < vectors.length; index++) {
      const vector = vectors[index]!;
      if (vector.nulls[row]) data[at++] = NULL_CELL;
      else if (vector.kind === 'bytes') at = putSized(vector, row, data, at, copiers[index]!);
      else if (vector.kind === 'int') at = putDigits(vector, row, columns[index]!.type.unsigned, data, at);
    }
    out.size = at;
    out.end();
  }
}

export function writeBinaryRows(out: PacketWriter, batch: Batch, columns: readonly Column[], charset: Charset): void {
  const vectors = batch.vectors.map((vector, index) =>
    vector.kind === 'bytes' ? inCharset(vector, columns[index]!.type, charset) : vector,
  );
  const encoders = vectors.map((vector, index) => binaryEncoder(vector, columns[index]!.type));
  const data = reserveFor(out, { rows: batch.rows, vectors });
  const bitmapSize = (vectors.length + 9) >> 3;
  for (let row = 0; row < batch.rows; row++) {
    const bitmap = out.begin().size + 1;
    let at = bitmap - 1;
    while (at < bitmap + bitmapSize) data[at++] = 0;
    for (let index = 0; index < vectors.length; index++) {
      if (vectors[index]!.nulls[row]) data[bitmap + ((index + 2) >> 3)]! |= 1 << ((index + 2) & 7);
      else at = encoders[index]!(row, data, at);
    }
    out.size = at;
    out.end();
  }
}

/** Makes all the room at once, so that the buffer stays the same while the rows are written. */
function reserveFor(out: PacketWriter, batch: Batch): Buffer {
  const bytes = batchBytes(batch) + batch.rows * (ROW_SLACK + CELL_SLACK * batch.vectors.length);
  return out.reserve(bytes + Math.ceil(bytes / 2 ** 20));
}

function binaryEncoder(vector: Vector, { name }: SqlType): CellEncoder {
  if (vector.kind === 'int') {
    const size = INTEGER_SIZES[name] ?? 8;
    return (row, data, at) => {
      for (let i = 0; i < size; i++) data[at + i] = vector.words[2 * row + (i >> 2)]! >> (8 * (i & 3));
      return at + size;
    };
  }
  if (vector.kind === 'double') {
    if (name === 'FLOAT') return (row, data, at) => data.writeFloatLE(vector.values[row]!, at);
    return (row, data, at) => data.writeDoubleLE(vector.values[row]!, at);
  }
  if (!['DATE', 'DATETIME', 'TIMESTAMP', 'TIME'].includes(name)) {
    const copier = new ByteCopier();
    return (row, data, at) => putSized(vector, row, data, at, copier);
  }
  const pack = name === 'TIME' ? packTime : packDateTime;
  return (row, data, at) => pack(vector.data, vector.offsets[row]!, vector.offsets[row + 1]!, data, at);
}

function putSized(vector: BytesVector, row: number, data: Buffer, start: number, copier: ByteCopier): number {
  const from = vector.offsets[row]!;
  const size = vector.offsets[row + 1]! - from;
  let at = start + 1;
  if (size < NULL_CELL) data[start] = size;
  else at = putLongSize(size, data, start);
  copier.copy(vector.data, from, from + size, data, at);
  return at + size;
}

function putLongSize(size: number, data: Buffer, at: number): number {
  if (size > 0xffffff) {
    data[at] = 0xfe;
    return data.writeBigUInt64LE(BigInt(size), at + 1);
  }
  const width = size <= 0xffff ? 2 : 3;
  data[at] = 0xfa + width;
  return data.writeUIntLE(size, at + 1, width);
}

function putDigits(vector: IntVector, row: number, unsigned: boolean, data: Buffer, start: number): number {
  let rest = vector.words[2 * row]!;
  if (rest < 0 || vector.words[2 * row + 1] !== 0) {
    const text = String(integerAt(vector, row, unsigned));
    data[start] = text.length;
    for (let i = 0; i < text.length; i++) data[start + 1 + i] = text.charCodeAt(i);
    return start + 1 + text.length;
  }
  let size = 1;
  for (let bound = 10; rest >= bound; bound *= 10) size++;
  data[start] = size;
  for (let at = start + size; at > start; at--) {
    const next = (rest / 10) | 0;
    data[at] = 0x30 + rest - 10 * next;
    rest = next;
  }
  return start + 1 + size;
}

function printed(vector: Vector, type: SqlType, printsMinusZero = false): Vector {
  const builder = new VectorBuilder('bytes', vector.nulls.length);
  for (let row = 0; row < vector.nulls.length; row++) {
    const isMinusZero = printsMinusZero && vector.kind === 'double' && Object.is(vector.values[row], -0);
    const text = isMinusZero ? `-${textAt(vector, row, type)}` : textAt(vector, row, type);
    if (text === null) builder.addNull();
    else {
      const data = builder.reserve(text.length);
      for (let i = 0; i < text.length; i++) data[builder.bytes + i] = text.charCodeAt(i);
      builder.commit(text.length);
    }
  }
  return builder.finish();
}

function inCharset(vector: BytesVector, type: SqlType, charset: Charset): Vector {
  if (charset === UTF8 || familyOf(type) !== 'text' || isAscii(vector.data)) return vector;
  const builder = new VectorBuilder('bytes', vector.nulls.length);
  for (let row = 0; row < vector.nulls.length; row++) {
    if (vector.nulls[row]) builder.addNull();
    else builder.addBytes(charset.fromUtf8(bytesAt(vector, row)));
  }
  return builder.finish();
}
