import { isAscii } from 'node:buffer';
import type { BytesVector, IntVector, Vector } from '../core/batch.js';
import { integerAt } from '../core/cells.js';
import { decimalAsShortNumber } from '../core/decimal-text.js';
import { familyOf, type SqlType } from '../core/sql-type.js';
import { escapedText } from '../procedures/sandbox/escaped-text.js';
import { type DriverArgument, type InputCells, isCells } from '../procedures/sandbox/sandbox.js';
import { MessageWriter } from './message-writer.js';

const writer = new MessageWriter();

/** A list of values, for QuickJS to read. Cells with names become a list of objects, and others a list of columns. */
export function encodeArguments(values: readonly DriverArgument[]): ArrayBufferLike {
  writer.begin(values.flatMap((value) => (isCells(value) && value.names) || []));
  writer.array(values.length);
  for (const value of values) {
    if (typeof value === 'number') writer.number(value);
    else if (typeof value === 'string') writer.string(value);
    else if (value instanceof Int32Array) writer.typedArray(value);
    else if (isCells(value)) (value.names ? writeRows : writeColumns)(value);
    else {
      writer.array(value.length);
      for (const text of value) writer.string(text);
    }
  }
  return writer.end();
}

function writeRows({ columns, batch }: InputCells): void {
  const encoders = columns.map(({ type }, index) => new CellEncoder(batch.vectors[index]!, type));
  writer.array(batch.rows);
  for (let row = 0; row < batch.rows; row++) {
    writer.object(encoders.length);
    for (let column = 0; column < encoders.length; column++) {
      writer.property(column);
      encoders[column]!.write(row);
    }
  }
}

function writeColumns({ columns, batch }: InputCells): void {
  writer.array(columns.length);
  for (const [index, { type }] of columns.entries()) {
    const vector = batch.vectors[index]!;
    const numbers = vector.nulls.includes(1) ? undefined : numbersOf(vector, type);
    if (numbers) writer.typedArray(numbers);
    else {
      const encoder = new CellEncoder(vector, type);
      writer.array(batch.rows);
      for (let row = 0; row < batch.rows; row++) encoder.write(row);
    }
  }
}

class CellEncoder {
  readonly #vector: Vector;
  readonly #type: SqlType;
  readonly #isBinary: boolean;
  readonly #isAllAscii: boolean;

  constructor(vector: Vector, type: SqlType) {
    this.#vector = vector;
    this.#type = type;
    this.#isBinary = familyOf(type) === 'binary';
    this.#isAllAscii = vector.kind === 'bytes' && isAscii(vector.data);
  }

  write(row: number): void {
    const vector = this.#vector;
    if (vector.nulls[row]) writer.null();
    else if (vector.kind === 'bytes') this.#writeBytes(vector, row);
    else {
      const value = vector.kind === 'double' ? vector.values[row]! : integerAt(vector, row, this.#type.unsigned);
      if (typeof value === 'number') writer.number(value);
      else writer.bigint(value);
    }
  }

  #writeBytes({ offsets, data }: BytesVector, row: number): void {
    const start = offsets[row]!;
    const end = offsets[row + 1]!;
    const number = this.#type.name === 'DECIMAL' ? decimalAsShortNumber(data, start, end) : Number.NaN;
    if (!Number.isNaN(number)) writer.number(number);
    else if (this.#isBinary) writer.typedArray(data.subarray(start, end));
    else if (this.#isAllAscii || isAsciiPart(data, start, end)) writer.ascii(data, start, end);
    else writer.string(escapedText(data.subarray(start, end)));
  }
}

/** The cells of a column without NULLs, if they all are numbers of one kind. */
function numbersOf(vector: Vector, type: SqlType): Int32Array | Float64Array | undefined {
  if (vector.kind === 'double') return vector.values;
  if (vector.kind === 'int') return smallIntegersOf(vector, type);
  if (type.name !== 'DECIMAL') return undefined;
  const numbers = new Float64Array(vector.nulls.length);
  for (let row = 0; row < numbers.length; row++) {
    numbers[row] = decimalAsShortNumber(vector.data, vector.offsets[row]!, vector.offsets[row + 1]!);
    if (Number.isNaN(numbers[row])) return undefined;
  }
  return numbers;
}

function smallIntegersOf({ words }: IntVector, type: SqlType): Int32Array | undefined {
  const numbers = new Int32Array(words.length >> 1);
  for (let row = 0; row < numbers.length; row++) {
    const low = words[2 * row]!;
    if (words[2 * row + 1] !== low >> 31 || (low < 0 && type.unsigned)) return undefined;
    numbers[row] = low;
  }
  return numbers;
}

function isAsciiPart(data: Uint8Array, start: number, end: number): boolean {
  for (let i = start; i < end; i++) if (data[i]! >= 0x80) return false;
  return true;
}
