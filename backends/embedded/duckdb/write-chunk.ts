import duckdb, { type DataChunk, type Vector as EngineVector, type LogicalType } from '@duckdb/node-bindings';
import type { Batch, BytesVector, Vector } from '../../../core/batch.js';
import { notSupported, sqlError } from '../../../core/errors.js';
import type { SqlType } from '../../../core/sql-type.js';
import { daysIn } from '../../../core/temporal-text.js';
import { DAY, dayNumber } from '../values/calendar.js';
import { timeMicros, zeroDateError } from '../values/temporal.js';
import { INLINE_BYTES } from './read-strings.js';
import { MAX_DECIMAL_DIGITS } from './storage-type.js';

const { Type } = duckdb;
export const CHUNK_ROWS = duckdb.vector_size();
const TWO_32 = 2 ** 32;
const DECIMAL_BOUND = 10n ** BigInt(MAX_DECIMAL_DIGITS);

const WIDTHS: Partial<Record<number, number>> = {
  ...{ [Type.TINYINT]: 1, [Type.UTINYINT]: 1, [Type.SMALLINT]: 2, [Type.USMALLINT]: 2 },
  ...{ [Type.INTEGER]: 4, [Type.UINTEGER]: 4, [Type.DATE]: 4, [Type.HUGEINT]: 16 },
};

/** Makes a chunk of at most `CHUNK_ROWS` rows. `logical` holds the `storageType` of each of `types`. */
export function writeChunk(batch: Batch, types: readonly SqlType[], logical: readonly LogicalType[]): DataChunk {
  const chunk = duckdb.create_data_chunk(logical);
  batch.vectors.forEach((vector, index) => {
    writeVector(duckdb.data_chunk_get_vector(chunk, index), vector, types[index]!);
  });
  duckdb.data_chunk_set_size(chunk, batch.rows);
  return chunk;
}

export function writeVector(target: EngineVector, vector: Vector, type: SqlType): void {
  const logical = duckdb.vector_get_column_type(target);
  const id = duckdb.get_type_id(logical);
  if (vector.kind === 'double') copyTo(target, id === Type.FLOAT ? new Float32Array(vector.values) : vector.values);
  else if (vector.kind === 'int') copyTo(target, narrowed(vector.words, WIDTHS[id] ?? 8));
  else if (id === Type.VARCHAR || id === Type.BLOB) writeStrings(target, vector);
  else {
    const width = WIDTHS[id === Type.DECIMAL ? duckdb.decimal_internal_type(logical) : id] ?? 8;
    copyTo(target, narrowed(parseCells(vector, type, width === 16 ? 4 : 2), width));
  }
  if (!vector.nulls.includes(1)) return;
  const validity = new Uint8Array(8 * Math.ceil(vector.nulls.length / 64)).fill(0xff);
  for (let row = 0; row < vector.nulls.length; row++) validity[row >> 3]! ^= vector.nulls[row]! << (row & 7);
  duckdb.vector_ensure_validity_writable(target);
  duckdb.copy_data_to_vector_validity(target, 0, validity.buffer, 0, validity.length);
}

function copyTo(target: EngineVector, source: ArrayBufferView): void {
  if (source.buffer instanceof ArrayBuffer) {
    duckdb.copy_data_to_vector(target, 0, source.buffer, source.byteOffset, source.byteLength);
  } else copyTo(target, new Uint8Array(source.buffer, source.byteOffset, source.byteLength).slice());
}

function narrowed(words: Int32Array, width: number): ArrayBufferView {
  if (width >= 8) return words;
  const values = new Int32Array(words.length / 2);
  for (let row = 0; row < values.length; row++) values[row] = words[2 * row]!;
  if (width === 4) return values;
  return width === 2 ? new Int16Array(values) : new Int8Array(values);
}

/** Hands DuckDB all the bytes as one string, which the vector then owns, and points each long cell into it. */
function writeStrings(target: EngineVector, { offsets, data, nulls }: BytesVector): void {
  const memory = new Uint8Array(16 * nulls.length);
  const words = new Uint32Array(memory.buffer);
  if (data.length > INLINE_BYTES) {
    copyTo(target, memory.subarray(0, 16));
    duckdb.vector_assign_string_element_len(target, 0, data);
    memory.set(duckdb.vector_get_data(target, 16));
    if (words[0] !== data.length) throw sqlError('invalidText', 'Invalid utf8mb4 character string');
  }
  const baseLow = words[2]!;
  const baseHigh = words[3]!;
  words.fill(0, 0, 4);
  for (let row = 0; row < nulls.length; row++) {
    const start = offsets[row]!;
    const length = offsets[row + 1]! - start;
    words[4 * row] = length;
    const kept = length > INLINE_BYTES ? 4 : length;
    for (let i = 0; i < kept; i++) memory[16 * row + 4 + i] = data[start + i]!;
    if (length <= INLINE_BYTES) continue;
    words[4 * row + 2] = baseLow + start;
    words[4 * row + 3] = baseHigh + (baseLow + start >= TWO_32 ? 1 : 0);
  }
  copyTo(target, memory);
}

/** DECIMAL, BIT, dates and times as integers of `stride` words each. */
function parseCells({ offsets, data, nulls }: BytesVector, type: SqlType, stride: number): Int32Array {
  const words = new Int32Array(stride * nulls.length);
  for (let row = 0; row < nulls.length; row++) {
    if (nulls[row]) continue;
    let value = parseCell(data, offsets[row]!, offsets[row + 1]!, type);
    for (let word = stride * row; word < stride * (row + 1); word++) {
      words[word] = typeof value === 'number' ? value : Number(BigInt.asIntN(32, value));
      value = typeof value === 'number' ? Math.floor(value / TWO_32) : value >> 32n;
    }
  }
  return words;
}

function parseCell(data: Buffer, start: number, end: number, type: SqlType): number | bigint {
  if (type.name === 'DECIMAL') return decimalUnits(data, start, end, type.scale);
  if (type.name === 'BIT') return BigInt(`0x0${data.toString('hex', start, end)}`);
  if (type.name === 'TIME') return timeMicros(data.toString('latin1', start, end));
  const year = digits(data, start, start + 4);
  const month = digits(data, start + 5, start + 7);
  const day = digits(data, start + 8, start + 10);
  if (month === 0 || day === 0 || (day > 28 && day > daysIn(year, month))) {
    throw zeroDateError(data.toString('latin1', start, end));
  }
  const days = dayNumber(year, month, day);
  if (type.name === 'DATE') return days;
  const minutes = digits(data, start + 11, start + 13) * 60 + digits(data, start + 14, start + 16);
  const fraction = end > start + 20 ? digits(data, start + 20, end) * 10 ** (start + 26 - end) : 0;
  const clock = (minutes * 60 + digits(data, start + 17, start + 19)) * 1e6 + fraction;
  return Math.abs(days) < 100_000 ? days * DAY + clock : BigInt(days) * BigInt(DAY) + BigInt(clock);
}

function decimalUnits(data: Buffer, start: number, end: number, scale: number): number | bigint {
  const isNegative = data[start] === 0x2d;
  if (end - start <= 15 && scale > 0 && data[end - scale - 1] === 0x2e) {
    const whole = digits(data, isNegative ? start + 1 : start, end - scale - 1);
    return (isNegative ? -1 : 1) * (whole * 10 ** scale + digits(data, end - scale, end));
  }
  const text = data.toString('latin1', start, end);
  const [whole, fraction = ''] = text.split('.');
  const units = BigInt(whole + fraction.padEnd(scale, '0').slice(0, scale));
  if (units < DECIMAL_BOUND && units > -DECIMAL_BOUND) return units;
  throw notSupported(`a DECIMAL of over ${MAX_DECIMAL_DIGITS} digits (${text}) on the embedded database`, 'use DOUBLE');
}

function digits(data: Buffer, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) value = value * 10 + (data[at]! - 0x30);
  return value;
}
