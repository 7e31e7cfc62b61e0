import type { Vector } from '../core/batch.js';
import { MAX_CELL_BYTES } from '../core/cell-writer.js';
import { formatScaled } from '../core/decimal-text.js';
import { sqlError } from '../core/errors.js';
import { BIGINT, FLOATING_SCALE, LONG_LENGTH, type SqlType, sqlType } from '../core/sql-type.js';
import { VectorBuilder } from '../core/vector-builder.js';
import type { Diagnostics } from '../procedures/diagnostics.js';
import { leadingDecimal } from './leading-number.js';
import { NativeBlock } from './native-block.js';
import { MAX_FIXED_DECIMALS, type ResultShape } from './server-presets.js';
import { RESULT_BUFFER_BYTES } from './udf-layout.js';
import type { Udf } from './udf-symbols.js';

const REAL_WIDTH = 53;
const DECIMAL_DIGITS = 65;
const DECIMAL_UNITS_LIMIT = 10n ** BigInt(DECIMAL_DIGITS);
const BLOB_LENGTH = 0xffff;

/** Collects what a function returns, as cells of the type that the server would give them. */
export class UdfResults {
  readonly type: SqlType;
  /** Lent to a function that returns a string. */
  readonly buffer = new NativeBlock(RESULT_BUFFER_BYTES);
  readonly #name: string;
  readonly #diagnostics: Diagnostics;
  readonly #builder: VectorBuilder;
  #fetched = new NativeBlock(RESULT_BUFFER_BYTES);

  constructor(udf: Udf, shape: ResultShape, diagnostics: Diagnostics) {
    this.type = resultType(udf, shape);
    this.#name = udf.name;
    this.#diagnostics = diagnostics;
    this.#builder = new VectorBuilder(this.type);
  }

  addNull(): void {
    this.#builder.addNull();
  }

  addNumber(value: number | bigint): void {
    if (typeof value === 'bigint') this.#builder.addBigInt(value);
    else if (this.#builder.kind === 'int') this.#builder.addInteger(value);
    else if (Number.isFinite(value)) this.#builder.addDouble(value);
    else if (Number.isNaN(value)) {
      this.#diagnostics.warn(`'${this.#name}' returned NaN, which reads as 0`);
      this.#builder.addDouble(0);
    } else throw sqlError('expressionOutOfRange', `DOUBLE value is out of range: '${this.#name}' returned ${value}`);
  }

  addString(address: number, length: number): void {
    if (length > MAX_CELL_BYTES) {
      throw sqlError('tooLong', `'${this.#name}' returned ${length} bytes; the limit is ${MAX_CELL_BYTES >> 20} MiB`);
    }
    let source = this.buffer;
    if (address !== source.address || length > RESULT_BUFFER_BYTES) {
      source = this.#fetched = this.#fetched.fitting(length);
      source.fetch(address, length);
    }
    const { bytes } = source;
    if (this.type.name !== 'DECIMAL' || isAsPrinted(bytes, length, this.type.scale)) {
      this.#builder.addBytes(bytes, 0, length);
    } else this.#addDecimal(bytes.toString('latin1', 0, length));
  }

  take(): Vector {
    return this.#builder.finish();
  }

  #addDecimal(text: string): void {
    const { scale } = this.type;
    const units = leadingDecimal(text, scale, this.#diagnostics);
    if (units === undefined || units >= DECIMAL_UNITS_LIMIT || -units >= DECIMAL_UNITS_LIMIT) {
      const type = `DECIMAL(${DECIMAL_DIGITS},${scale})`;
      throw sqlError('outOfRange', `'${this.#name}' returned ${text.slice(0, 80)}, which does not fit ${type}`);
    }
    this.#builder.addText(formatScaled(units, scale));
  }
}

/** Whether the text is surely a DECIMAL as the server prints it, so that it need not be parsed. */
function isAsPrinted(bytes: Buffer, length: number, scale: number): boolean {
  const first = bytes[0] === 0x2d ? 1 : 0;
  const point = scale > 0 ? length - scale - 1 : length;
  if (point <= first || length > DECIMAL_DIGITS) return false;
  if (bytes[first] === 0x30 && (first > 0 || point > 1)) return false;
  for (let i = first; i < length; i++) {
    const byte = bytes[i]!;
    if (i === point ? byte !== 0x2e : byte < 0x30 || byte > 0x39) return false;
  }
  return true;
}

function resultType({ returns }: Udf, { decimals, maxLength }: ResultShape): SqlType {
  switch (returns) {
    case 'INTEGER':
      return BIGINT;
    case 'REAL':
      return sqlType('DOUBLE', {
        length: REAL_WIDTH,
        scale: decimals > MAX_FIXED_DECIMALS ? FLOATING_SCALE : decimals,
      });
    case 'DECIMAL':
      return sqlType('DECIMAL', { length: DECIMAL_DIGITS, scale: Math.min(decimals, FLOATING_SCALE) });
    case 'STRING':
      // As in the server, max_length picks the type and does not bound the values.
      return sqlType(maxLength < BLOB_LENGTH ? 'VARBINARY' : 'BLOB', { length: Math.min(maxLength, LONG_LENGTH) });
  }
}
