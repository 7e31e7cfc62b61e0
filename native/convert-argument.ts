// A UDF's arguments convert as in an expression, loosely and with warnings, unlike a declared parameter's.
import type { BytesVector, Vector } from '../core/batch.js';
import { bytesAt, integerAt, textAt } from '../core/cells.js';
import { roundHalfToEven } from '../core/convert-vector.js';
import { decimalAsDouble, decimalAsShortNumber, parseScaled } from '../core/decimal-text.js';
import { notSupported } from '../core/errors.js';
import { familyOf, type SqlType } from '../core/sql-type.js';
import type { Diagnostics } from '../procedures/diagnostics.js';
import type { FunctionArgument } from '../procedures/function.js';
import { inOwnCharset } from './argument-charset.js';
import { leadingDouble, leadingInteger } from './leading-number.js';
import { mapCells } from './map-cells.js';
import { ITEM_RESULT, type ItemResult } from './udf-layout.js';

const MIN_INTEGER = -(2n ** 63n);
const MAX_INTEGER = 2n ** 63n - 1n;
const NUMBER_LITERAL = /^(0x[\da-f]+|0b[01]+|b'[01]*')$/i;

/** Gives an `int` vector for INT, a `double` vector for REAL, and bytes for STRING and DECIMAL. */
export function convertArgument(
  vector: Vector,
  argument: FunctionArgument,
  wanted: ItemResult,
  diagnostics: Diagnostics,
): Vector {
  const { type } = argument;
  if (wanted === ITEM_RESULT.INT) {
    if (vector.kind === 'int') return vector;
    const read = integerReader(vector, argument, diagnostics);
    return mapCells(vector, 'int', (builder, row) => {
      const value = read(row);
      if (typeof value === 'number') builder.addInteger(value);
      else builder.addBigInt(value);
    });
  }
  if (wanted === ITEM_RESULT.REAL) {
    if (vector.kind === 'double') return vector;
    const read =
      vector.kind === 'int'
        ? (row: number) => Number(integerAt(vector, row, type.unsigned))
        : doubleReader(vector, argument, diagnostics);
    return mapCells(vector, 'double', (builder, row) => builder.addDouble(read(row)));
  }
  if (vector.kind === 'bytes') return familyOf(type) === 'text' ? inOwnCharset(vector, argument) : vector;
  return mapCells(vector, 'bytes', (builder, row) => builder.addText(textAt(vector, row, type)!));
}

function integerReader(
  vector: Exclude<Vector, { kind: 'int' }>,
  argument: FunctionArgument,
  diagnostics: Diagnostics,
): (row: number) => number | bigint {
  if (vector.kind === 'double') {
    return (row) => {
      const value = roundHalfToEven(vector.values[row]!);
      return Number.isSafeInteger(value) ? value : clamped(BigInt(value));
    };
  }
  const { type } = argument;
  if (type.name === 'DECIMAL') return (row) => roundedDecimal(vector, row, diagnostics);
  if (familyOf(type) === 'temporal') return (row) => Number.parseInt(temporalDigits(vector, row), 10);
  // The server reads a column's text as a signed integer, and lets any other text use the sign's bit too.
  const largest = argument.origin ? MAX_INTEGER : 2n * MAX_INTEGER + 1n;
  const readText = (row: number): bigint => leadingInteger(bytesAt(vector, row).toString(), largest, diagnostics);
  return codeReader(vector, argument) ?? readText;
}

function doubleReader(
  vector: BytesVector,
  argument: FunctionArgument,
  diagnostics: Diagnostics,
): (row: number) => number {
  const { type } = argument;
  const { data, offsets } = vector;
  if (type.name === 'DECIMAL') return (row) => decimalAsDouble(data, offsets[row]!, offsets[row + 1]!);
  if (familyOf(type) === 'temporal') return (row) => Number(temporalDigits(vector, row));
  const readCode = codeReader(vector, argument);
  if (!readCode) return (row) => leadingDouble(bytesAt(vector, row).toString(), diagnostics);
  return (row) => Number(type.name === 'BIT' ? BigInt.asIntN(64, readCode(row)) : readCode(row));
}

/** For the strings whose number is not what they spell: bits, and the members of an ENUM or SET. */
function codeReader(vector: BytesVector, argument: FunctionArgument): ((row: number) => bigint) | undefined {
  const { type, name, constant } = argument;
  if (type.name === 'BIT' || (constant && familyOf(type) === 'binary' && NUMBER_LITERAL.test(name))) {
    return (row) => BigInt(`0x0${bytesAt(vector, row).subarray(-8).toString('hex')}`);
  }
  if (type.name !== 'ENUM' && type.name !== 'SET') return undefined;
  if (!type.members) throw notSupported(`an ${type.name} that a C UDF reads as a number`, `pass ${name} + 0`);
  return (row) => memberCode(bytesAt(vector, row).toString(), type);
}

function memberCode(text: string, { name, members = [] }: SqlType): bigint {
  if (name === 'ENUM') return BigInt(members.indexOf(text) + 1);
  const present = text.split(',');
  return members.reduce((bits, member, index) => (present.includes(member) ? bits | (1n << BigInt(index)) : bits), 0n);
}

function roundedDecimal(vector: BytesVector, row: number, diagnostics: Diagnostics): number | bigint {
  const value = decimalAsShortNumber(vector.data, vector.offsets[row]!, vector.offsets[row + 1]!);
  if (Math.abs(value) < 1e15) return Math.sign(value) * Math.round(Math.abs(value));
  const text = bytesAt(vector, row).toString();
  const { units } = parseScaled(text, 0)!;
  if (clamped(units) !== units) diagnostics.warn(`Got overflow when converting '${text}' to INT. Value truncated`);
  return clamped(units);
}

function clamped(value: bigint): bigint {
  if (value < MIN_INTEGER) return MIN_INTEGER;
  return value > MAX_INTEGER ? MAX_INTEGER : value;
}

function temporalDigits(vector: BytesVector, row: number): string {
  const text = bytesAt(vector, row).toString();
  return text.replace(/(?!^)[-: ]/g, '');
}
