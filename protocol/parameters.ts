import { MAX_TEMPORAL_TEXT, printDate, printDateTime, printTime } from './binary-temporal.js';
import { type ByteReader, malformedPacket } from './byte-reader.js';
import { FIELD_TYPE } from './constants.js';

const UNSIGNED = 0x8000;
const FRACTION_IF_ANY = 7;

/** The value that a client binds to a `?`. */
export type Parameter =
  | { readonly kind: 'NULL' | 'DEFAULT' }
  | { readonly kind: 'integer'; readonly value: bigint }
  | { readonly kind: 'double'; readonly value: number }
  | { readonly kind: 'decimal' | 'DATE' | 'TIME' | 'TIMESTAMP'; readonly text: string }
  | { readonly kind: 'text' | 'binary'; readonly bytes: Buffer };

const INTEGER_SIZES: Readonly<Record<number, number>> = {
  ...{ [FIELD_TYPE.tiny]: 1, [FIELD_TYPE.short]: 2, [FIELD_TYPE.year]: 2 },
  ...{ [FIELD_TYPE.int24]: 4, [FIELD_TYPE.long]: 4, [FIELD_TYPE.longLong]: 8 },
};

/** A field type in the low byte, and the sign in the high one. */
export function readParameterTypes(reader: ByteReader, count: number): number[] {
  return Array.from({ length: count }, () => reader.uint(2));
}

export function readParameter(reader: ByteReader, type: number): Parameter {
  const fieldType = type & 0xff;
  const size = INTEGER_SIZES[fieldType];
  if (size) {
    const bits = size === 8 ? reader.bytes(8).readBigUInt64LE() : BigInt(reader.uint(size));
    return { kind: 'integer', value: type & UNSIGNED ? bits : BigInt.asIntN(8 * size, bits) };
  }
  switch (fieldType) {
    case FIELD_TYPE.null:
      return { kind: 'NULL' };
    case FIELD_TYPE.float:
      return { kind: 'double', value: reader.bytes(4).readFloatLE() };
    case FIELD_TYPE.double:
      return { kind: 'double', value: reader.bytes(8).readDoubleLE() };
    case FIELD_TYPE.oldDecimal:
    case FIELD_TYPE.decimal:
      return { kind: 'decimal', text: reader.sized().toString('latin1') };
    case FIELD_TYPE.date:
      return { kind: 'DATE', text: readTemporal(reader, printDate) };
    case FIELD_TYPE.time:
      return { kind: 'TIME', text: readTemporal(reader, printTime) };
    case FIELD_TYPE.dateTime:
    case FIELD_TYPE.timestamp:
      return { kind: 'TIMESTAMP', text: readTemporal(reader, printDateTime) };
    default:
      return stringParameter(reader.sized(), type);
  }
}

export function stringParameter(bytes: Buffer, type: number): Parameter {
  const fieldType = type & 0xff;
  return { kind: fieldType >= FIELD_TYPE.tinyBlob && fieldType <= FIELD_TYPE.blob ? 'binary' : 'text', bytes };
}

function readTemporal(reader: ByteReader, print: typeof printTime): string {
  const size = reader.uint(1);
  const text = Buffer.alloc(MAX_TEMPORAL_TEXT);
  const end = print(Buffer.concat([Buffer.of(size), reader.bytes(size)]), 0, text, 0, FRACTION_IF_ANY);
  const printed = text.toString('latin1', 0, end);
  // A field above 99 prints as something else than digits.
  if (!/^-?\d\d+[-:]\d\d[-:]\d\d(?: \d\d:\d\d:\d\d)?(?:\.\d{6})?$/.test(printed)) throw malformedPacket();
  return printed;
}
