import duckdb, { type DataChunk, type Vector as EngineVector } from '@duckdb/node-bindings';
import type { Batch, BytesVector, Vector } from '../../../core/batch.js';
import { formatScaled } from '../../../core/decimal-text.js';
import { sqlError } from '../../../core/errors.js';
import { BIGINT, DOUBLE, familyOf, LONGBLOB, LONGTEXT, type SqlType, sqlType } from '../../../core/sql-type.js';
import { DAY } from '../values/calendar.js';
import { printDate, printDecimal, printTime } from './print-cells.js';
import { readStrings } from './read-strings.js';

const { Type } = duckdb;
const TWO_32 = 2 ** 32;

interface ArrayKind {
  new (buffer: ArrayBufferLike, offset: number, length: number): ArrayLike<number>;
  readonly BYTES_PER_ELEMENT: number;
}

const NARROW_INTEGERS: Partial<Record<number, ArrayKind>> = {
  [Type.BOOLEAN]: Uint8Array,
  [Type.TINYINT]: Int8Array,
  [Type.UTINYINT]: Uint8Array,
  [Type.SMALLINT]: Int16Array,
  [Type.USMALLINT]: Uint16Array,
  [Type.INTEGER]: Int32Array,
  [Type.UINTEGER]: Uint32Array,
  [Type.DATE]: Int32Array,
  [Type.SQLNULL]: Int32Array,
};

/** Copies a chunk whose columns have the `storageType` of the given types. Integers may have any width. */
export function readChunk(chunk: DataChunk, types: readonly SqlType[]): Batch {
  const rows = duckdb.data_chunk_get_size(chunk);
  return { rows, vectors: types.map((type, i) => readVector(duckdb.data_chunk_get_vector(chunk, i), rows, type)) };
}

/** The MySQL types under which a chunk of numbers and strings reads as it is. */
export function plainTypes(chunk: DataChunk): SqlType[] {
  return Array.from({ length: duckdb.data_chunk_get_column_count(chunk) }, (_, index) => {
    const id = duckdb.get_type_id(duckdb.vector_get_column_type(duckdb.data_chunk_get_vector(chunk, index)));
    if (id === Type.VARCHAR) return LONGTEXT;
    if (id === Type.BLOB) return LONGBLOB;
    if (id === Type.DOUBLE || id === Type.FLOAT) return DOUBLE;
    if (id === Type.UBIGINT) return sqlType('BIGINT', { unsigned: true });
    if (id === Type.BIGINT || NARROW_INTEGERS[id]) return BIGINT;
    throw sqlError('unknown', `Cannot read DuckDB's type ${Type[id]} without a MySQL type`);
  });
}

function readVector(source: EngineVector, rows: number, type: SqlType): Vector {
  const nulls = readNulls(source, rows);
  const logical = duckdb.vector_get_column_type(source);
  const id = duckdb.get_type_id(logical);
  if (id === Type.VARCHAR || id === Type.BLOB) return readStrings(duckdb.vector_get_data(source, 16 * rows), nulls);
  if (id === Type.DOUBLE || id === Type.FLOAT) return readDoubles(source, nulls, id === Type.FLOAT);
  const inner = id === Type.DECIMAL ? duckdb.decimal_internal_type(logical) : id;
  if (inner === Type.HUGEINT) return printDecimals(view(source, Int32Array, 4 * rows), 4, nulls, type);
  const words = readWords(source, nulls, inner);
  if (familyOf(type) === 'integer') return { kind: 'int', nulls, words };
  if (type.name === 'DECIMAL') return printDecimals(words, 2, nulls, type);
  return type.name === 'BIT' ? printBits(words, nulls, type) : printTemporals(words, nulls, type);
}

function view(source: EngineVector, kind: ArrayKind, length: number): ArrayLike<number> {
  const memory = duckdb.vector_get_data(source, length * kind.BYTES_PER_ELEMENT);
  return new kind(memory.buffer, memory.byteOffset, length);
}

function readNulls(source: EngineVector, rows: number): Uint8Array {
  const nulls = new Uint8Array(rows);
  const validity: Uint8Array | null = duckdb.vector_get_validity(source, 8 * Math.ceil(rows / 64));
  if (!validity) return nulls;
  for (let row = 0; row < rows; row++) nulls[row] = ~(validity[row >> 3]! >> (row & 7)) & 1;
  return nulls;
}

function readDoubles(source: EngineVector, nulls: Uint8Array, isSingle: boolean): Vector {
  const values = new Float64Array(view(source, isSingle ? Float32Array : Float64Array, nulls.length));
  for (let row = 0; row < values.length; row++) {
    if (nulls[row]) values[row] = 0;
    else if (!Number.isFinite(values[row])) throw sqlError('expressionOutOfRange', 'DOUBLE value is out of range');
  }
  return { kind: 'double', nulls, values };
}

function readWords(source: EngineVector, nulls: Uint8Array, id: number): Int32Array {
  const rows = nulls.length;
  const narrow = NARROW_INTEGERS[id];
  if (!narrow) {
    const words = new Int32Array(view(source, Int32Array, 2 * rows));
    for (let row = nulls.indexOf(1); row >= 0 && row < rows; row++) {
      if (nulls[row]) words[2 * row] = words[2 * row + 1] = 0;
    }
    return words;
  }
  const values = narrow === Int32Array ? view(source, narrow, rows) : new Int32Array(view(source, narrow, rows));
  const signMask = narrow === Uint32Array ? 0 : -1;
  const words = new Int32Array(2 * rows);
  for (let row = 0; row < rows; row++) {
    if (nulls[row]) continue;
    words[2 * row] = values[row]!;
    words[2 * row + 1] = (values[row]! >> 31) & signMask;
  }
  return words;
}

function printed(
  nulls: Uint8Array,
  size: number,
  print: (data: Buffer, at: number, row: number) => number,
): BytesVector {
  const rows = nulls.length;
  const offsets = new Uint32Array(rows + 1);
  const data = Buffer.allocUnsafe(rows * size);
  let at = 0;
  for (let row = 0; row < rows; row++) {
    if (!nulls[row]) at = print(data, at, row);
    offsets[row + 1] = at;
  }
  return { kind: 'bytes', nulls, offsets, data: data.subarray(0, at) };
}

function printDecimals(words: ArrayLike<number>, stride: number, nulls: Uint8Array, type: SqlType): BytesVector {
  const { scale, zerofill, length } = type;
  return printed(nulls, Math.max(length, scale, 10 * stride) + 3, (data, at, row) => {
    const first = stride * row;
    const high = words[first + 1]!;
    const fitsLong = stride === 2 || (words[first + 2] === high >> 31 && words[first + 3] === high >> 31);
    if (fitsLong && Math.abs(high) < 1 << 19 && !zerofill) {
      return printDecimal(data, at, high * TWO_32 + (words[first]! >>> 0), scale);
    }
    let units = BigInt(words[first + stride - 1]!);
    for (let word = stride - 2; word >= 0; word--) units = (units << 32n) + BigInt(words[first + word]! >>> 0);
    const text = formatScaled(units, scale).padStart(zerofill ? length + Math.sign(scale) : 0, '0');
    return at + data.write(text, at, 'latin1');
  });
}

function printBits(words: Int32Array, nulls: Uint8Array, type: SqlType): BytesVector {
  const size = Math.ceil(type.length / 8);
  const bytes = new Uint8Array(words.buffer);
  return printed(nulls, size, (data, at, row) => {
    for (let i = 0; i < size; i++) data[at + i] = bytes[8 * row + size - 1 - i]!;
    return at + size;
  });
}

function printTemporals(words: Int32Array, nulls: Uint8Array, { name, scale }: SqlType): BytesVector {
  if (name === 'DATE') return printed(nulls, 10, (data, at, row) => printDate(data, at, words[2 * row]!));
  return printed(nulls, 20 + scale, (data, at, row) => {
    const high = words[2 * row + 1]!;
    const low = words[2 * row]! >>> 0;
    if (name === 'TIME') return printTime(data, at, high * TWO_32 + low, scale);
    // Microseconds since 1970 can pass 2^53, but a day is a multiple of 2^13 of them and the quotient cannot.
    const blocks = high * 2 ** 19 + (low >>> 13);
    const days = Math.floor(blocks / (DAY / 2 ** 13));
    data[printDate(data, at, days)] = 0x20;
    return printTime(data, at + 11, (blocks - days * (DAY / 2 ** 13)) * 2 ** 13 + (low & 0x1fff), scale);
  });
}
