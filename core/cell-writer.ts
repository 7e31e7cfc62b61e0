import { isUtf8 } from 'node:buffer';
import type { Vector } from './batch.js';
import { formatScaled, parseScaled } from './decimal-text.js';
import { type ErrorKind, type SqlError, sqlError } from './errors.js';
import { formatDouble } from './float-text.js';
import { isJson } from './json-scanner.js';
import { FLOATING_SCALE, familyOf, integerRange, type SqlType, type TypeFamily } from './sql-type.js';
import { normalizeTemporal } from './temporal-text.js';
import { formatType } from './type-text.js';
import { VectorBuilder } from './vector-builder.js';
import { shortened } from './wording.js';

const MAX_FLOAT = 3.4028234663852886e38;
const QUOTED_CHARACTERS = 40;
export const MAX_CELL_BYTES = 256 << 20;

export interface CellTarget {
  readonly type: SqlType;
  /** Names the routine and the column in an error, such as `column 'total' of procedure 'pivot'`. */
  readonly label: string;
  /** Set for arguments, which convert as in MySQL: a fraction rounds into an integer, a DATETIME cuts to a DATE. */
  readonly rounds?: boolean;
}

/** Builds a vector from a routine's values. One that does not fit the type is an error, never a wrap or a cut. */
export class CellWriter {
  readonly builder: VectorBuilder;
  readonly #target: CellTarget;
  readonly #type: SqlType;
  readonly #family: TypeFamily;
  /** The range of an integer, a BIT or a DECIMAL's units, and the part of it that a number holds exactly. */
  readonly #range: readonly [bigint, bigint];
  readonly #safeMin: number;
  readonly #safeMax: number;
  readonly #unitsPerOne: number;
  /** The length up to which the type takes any text, or -1. */
  readonly #freeTextLength: number;

  constructor(target: CellTarget, expectedRows?: number) {
    const { type } = target;
    this.builder = new VectorBuilder(type, expectedRows);
    this.#target = target;
    this.#type = type;
    this.#family = familyOf(type);
    this.#range = rangeOf(type);
    this.#safeMin = Math.max(Number(this.#range[0]), Number.MIN_SAFE_INTEGER);
    this.#safeMax = Math.min(Number(this.#range[1]), Number.MAX_SAFE_INTEGER);
    this.#unitsPerOne = Number(`1e${type.scale}`);
    this.#freeTextLength = this.#family === 'text' && !type.members && type.name !== 'JSON' ? type.length : -1;
  }

  write(value: unknown): void {
    if (value === null || value === undefined) this.builder.addNull();
    else if (typeof value === 'number') this.writeNumber(value);
    else if (typeof value === 'string') this.writeString(value);
    else if (typeof value === 'bigint') this.writeBigInt(value);
    else if (typeof value === 'boolean') this.writeBoolean(value);
    else if (value instanceof Uint8Array) this.writeBytes(value);
    else if (typeof value === 'object') this.writeJson(JSON.stringify(value));
    else throw this.#misfit('wrongColumnValue', `A ${typeof value}`);
  }

  writeNull(): void {
    this.builder.addNull();
  }

  writeBoolean(value: boolean): void {
    if (this.#type.name === 'JSON') this.builder.addText(String(value));
    else this.writeNumber(value ? 1 : 0);
  }

  writeNumber(value: number): void {
    if (this.#family === 'integer' && Number.isInteger(value) && value >= this.#safeMin && value <= this.#safeMax) {
      this.builder.addInteger(value);
    } else if (!Number.isFinite(value)) throw this.#misfit('outOfRange', String(value));
    else if (this.#family === 'float') this.#writeFloat(value);
    else if (this.#family === 'decimal') this.#writeDecimalNumber(value);
    else if (this.#family === 'integer' || this.#type.name === 'BIT') {
      this.#writeUnits(Number.isInteger(value) ? BigInt(value).toString() : String(value));
    } else this.writeString(Number.isSafeInteger(value) ? String(value) : formatDouble(value));
  }

  writeBigInt(value: bigint): void {
    if (this.#type.name === 'BIT') this.#writeUnits(value.toString());
    else this.writeString(value.toString());
  }

  writeString(text: string): void {
    if (this.#family === 'integer' || this.#family === 'decimal') this.#writeUnits(text);
    else if (this.#family === 'float') {
      if (!parseScaled(text, 0)) throw this.#misfit('wrongColumnValue', quoted(text));
      this.writeNumber(Number(text));
    } else if (this.#family === 'temporal') {
      const normal = normalizeTemporal(text, this.#type, this.#target.rounds ?? false);
      if (!normal) throw this.#misfit('wrongValue', quoted(text));
      this.builder.addText(normal);
    } else if (text.isWellFormed()) this.writeBytes(Buffer.from(text));
    else throw this.#misfit('wrongColumnValue', 'A string with half of a surrogate pair');
  }

  /** Takes a binary string, or text as UTF-8. */
  writeBytes(data: Uint8Array, start = 0, end = data.length): void {
    if (end - start <= this.#freeTextLength && this.builder.addIfAscii(data, start, end)) return;
    if (end - start > MAX_CELL_BYTES) throw this.#misfit('tooLong', `A value of over ${MAX_CELL_BYTES >> 20} MiB`);
    if (this.#family === 'text') this.#writeText(data, start, end);
    else if (this.#family === 'binary') this.#writeBinary(data, start, end);
    else this.writeString(decode(data, start, end));
  }

  /** Takes a table or an object that has been encoded as JSON. */
  writeJson(json: string): void {
    // MariaDB reports its JSON columns as LONGTEXT.
    if (this.#type.name !== 'JSON' && !(this.#type.name === 'TEXT' && this.#type.length > 0xffffff)) {
      throw this.#misfit('wrongColumnValue', 'A table or object, which needs the type JSON,');
    }
    this.builder.addText(json);
  }

  finish(): Vector {
    return this.builder.finish();
  }

  #writeFloat(value: number): void {
    const { name, unsigned, scale, length } = this.#type;
    const limit = name === 'FLOAT' ? MAX_FLOAT : Number.MAX_VALUE;
    if (Math.abs(value) > limit || (unsigned && value < 0)) throw this.#misfit('outOfRange', formatDouble(value));
    const rounded = this.#target.rounds && scale !== FLOATING_SCALE && length > scale ? +value.toFixed(scale) : value;
    this.builder.addDouble(name === 'FLOAT' ? Math.fround(rounded) : rounded);
  }

  #writeDecimalNumber(value: number): void {
    const { scale, zerofill } = this.#type;
    const units = Math.round(value * this.#unitsPerOne);
    const isShort = Math.abs(units) < 1e15 && scale <= 22 && units / this.#unitsPerOne === value;
    if (!isShort || zerofill || units < this.#safeMin || units > this.#safeMax) {
      this.#writeUnits(String(value));
      return;
    }
    let rest = Math.abs(units);
    let digits = scale + 1;
    for (let bound = 10 * this.#unitsPerOne; rest >= bound; bound *= 10) digits++;
    const size = digits + (scale > 0 ? 1 : 0) + (units < 0 ? 1 : 0);
    const data = this.builder.reserve(size);
    let at = this.builder.bytes + size;
    for (let digit = 0; digit < digits; digit++) {
      if (digit === scale && scale > 0) data[--at] = 0x2e;
      const next = Math.floor(rest / 10);
      data[--at] = 0x30 + (rest - 10 * next);
      rest = next;
    }
    if (units < 0) data[at - 1] = 0x2d;
    this.builder.commit(size);
  }

  #writeUnits(text: string): void {
    const { name, length, zerofill } = this.#type;
    const scale = name === 'DECIMAL' ? this.#type.scale : 0;
    const number = parseScaled(text, scale);
    if (!number) throw this.#misfit('wrongColumnValue', quoted(text));
    if (!number.isExact && name !== 'DECIMAL' && !this.#target.rounds) throw this.#misfit('wrongColumnValue', text);
    const { units } = number;
    if (units < this.#range[0] || units > this.#range[1])
      throw this.#misfit('outOfRange', shortened(text, QUOTED_CHARACTERS));
    if (name === 'DECIMAL') {
      this.builder.addText(formatScaled(units, scale).padStart(zerofill ? length + Math.sign(scale) : 0, '0'));
    } else if (name === 'BIT') {
      this.builder.addBytes(Buffer.from(units.toString(16).padStart(2 * Math.ceil(length / 8), '0'), 'hex'));
    } else this.builder.addBigInt(units);
  }

  #writeText(data: Uint8Array, start: number, end: number): void {
    const { name, length, members } = this.#type;
    let characters = 0;
    let allBits = 0;
    for (let i = start; i < end; i++) {
      const byte = data[i]!;
      allBits |= byte;
      if ((byte & 0xc0) !== 0x80) characters++;
    }
    if (allBits >= 0x80 && !isUtf8(data.subarray(start, end))) {
      throw this.#misfit('wrongColumnValue', 'A string that is not UTF-8');
    }
    // A TEXT's limit is in bytes of its own character set, so only the count of characters is a sure bound.
    if (characters > length) throw this.#misfit('tooLong', `A string of ${characters} characters`);
    if (members || name === 'JSON') {
      const text = decode(data, start, end);
      const parts = name === 'SET' ? text.split(',').filter((part) => part !== '') : [text];
      const fits = members ? parts.every((part) => members.includes(part)) : isJson(text);
      if (!fits) throw this.#misfit('wrongColumnValue', quoted(text));
    }
    this.builder.addBytes(data, start, end);
  }

  #writeBinary(data: Uint8Array, start: number, end: number): void {
    const { name, length } = this.#type;
    if (name === 'BIT') {
      this.#writeUnits(BigInt(`0x0${Buffer.from(data.subarray(start, end)).toString('hex')}`).toString());
    } else if (end - start > length || name === 'NULL') {
      throw this.#misfit('tooLong', `A string of ${end - start} bytes`);
    } else if (name === 'BINARY') this.builder.addBytes(Buffer.concat([data.subarray(start, end)], length));
    else this.builder.addBytes(data, start, end);
  }

  #misfit(kind: ErrorKind, what: string): SqlError {
    return sqlError(kind, `${what} does not fit ${formatType(this.#type)}, the type of ${this.#target.label}`);
  }
}

function rangeOf(type: SqlType): readonly [bigint, bigint] {
  if (familyOf(type) === 'integer') return integerRange(type);
  if (type.name === 'BIT') return [0n, (1n << BigInt(type.length)) - 1n];
  if (type.name !== 'DECIMAL') return [0n, 0n];
  const largest = 10n ** BigInt(type.length) - 1n;
  return [type.unsigned ? 0n : -largest, largest];
}

function decode(data: Uint8Array, start: number, end: number): string {
  return Buffer.from(data.buffer, data.byteOffset + start, end - start).toString();
}

function quoted(text: string): string {
  return `'${shortened(text, QUOTED_CHARACTERS)}'`;
}
